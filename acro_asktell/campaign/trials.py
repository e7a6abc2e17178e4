"""Trials as flat records, which a campaign and an Optuna study can both supply."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from acro_asktell.campaign.campaign import Campaign
from acro_asktell.campaign.point import Point
from acro_asktell.observations.observation import Metric, Observation
from acro_asktell.space import Categorical, Int, Parameter, Values


class Domain(NamedTuple):
    """As much of a parameter as it takes to show its values."""

    choices: Sequence[Any] = ()
    low: float = -math.inf
    high: float = math.inf
    log: bool = False
    whole: bool = False

    @classmethod
    def of(cls, parameter: Parameter) -> Domain:
        if isinstance(parameter, Categorical):
            return cls(parameter.choices)
        return cls((), parameter.low, parameter.high, parameter.log, isinstance(parameter, Int))


class Trial(NamedTuple):
    """An unknown number is NaN."""

    id: int
    status: str  # a result's, or "open"
    point: Values  # an entry for each parameter: a choice as its index, None where unused
    values: Sequence[float]
    errors: Sequence[float] = ()
    constraints: Sequence[float] = ()
    curve: Any = None  # a row for each report: its step, then the values
    cost: float = math.nan
    metrics: Mapping[str, Metric] | None = None
    reason: str | None = None
    asked_at: float = math.nan
    told_at: float = math.nan


class Trials(NamedTuple):
    space: dict[str, Domain]
    objectives: list[str]
    rows: list[Trial]  # the results in the order told, and then what is open


def trials_of(campaign: Campaign) -> Trials:
    if not campaign.options.history:
        raise ValueError(
            "there are no results to show: the optimizer was made with history=False, "
            "and keeps only its .best or .front"
        )
    unknown = (math.nan,) * campaign.objectives.count
    rows = [_told(*entry) for entry in campaign.archive]
    rows += [
        Trial(point.id, "open", point.values(), unknown, asked_at=point.asked_at)
        for point in campaign.open.values()
    ]
    space = {name: Domain.of(p) for name, p in campaign.space.parameters.items()}
    return Trials(space, campaign.objectives.names, rows)


def _told(point: Point, told: Observation) -> Trial:
    result = told.values, told.errors, told.constraints, told.curve
    record = told.cost, told.metrics, told.reason, point.asked_at, told.told_at
    return Trial(point.id, told.status, point.values(), *result, *record)
