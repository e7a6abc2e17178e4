"""Trials as flat records, which a campaign and an Optuna study can both supply."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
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
    entries = list(campaign.archive)
    space, shown = _domains(campaign, [*(point for point, _ in entries), *campaign.open.values()])
    rows = [_told(point, shown(point), told) for point, told in entries]
    rows += [
        Trial(point.id, "open", shown(point), unknown, asked_at=point.asked_at)
        for point in campaign.open.values()
    ]
    return Trials(space, campaign.objectives.names, rows)


def _domains(
    campaign: Campaign, points: list[Point]
) -> tuple[dict[str, Domain], Callable[[Point], Values]]:
    """The space, and after it what was dropped from it; and a point's values in that."""
    space = {name: Domain.of(p) for name, p in campaign.space.parameters.items()}
    dropped: dict[str, dict[Any, Any]] = {}  # by name, the distinct values by their text
    for point in points:
        for name, value in (point.dropped or {}).items():
            dropped.setdefault(name, {})[repr(value)] = value
    places: dict[str, dict[str, int]] = {}
    for name, found in dropped.items():
        seen, domain = list(found.values()), space.get(name)
        numbers = all(type(value) in (int, float) for value in seen)
        if domain is None and numbers:
            whole = all(type(value) is int for value in seen)
            space[name] = Domain((), min(seen), max(seen), False, whole)
        elif domain is None or domain.choices:
            listed = domain.choices if domain else ()
            known = set(map(repr, listed))
            space[name] = Domain([*listed, *(c for c in seen if repr(c) not in known)])
            places[name] = {repr(c): i for i, c in enumerate(space[name].choices)}
    names = list(space)

    def shown(point: Point) -> Values:
        values: Values = [*point.values(), *[None] * (len(names) - point.space.size)]
        for name, value in (point.dropped or {}).items():
            if name in places or type(value) in (int, float):
                values[names.index(name)] = places[name][repr(value)] if name in places else value
        return values

    return space, shown


def _told(point: Point, values: Values, told: Observation) -> Trial:
    return Trial(
        point.id,
        told.status,
        values,
        told.values,
        told.errors,
        told.constraints,
        told.curve,
        told.cost,
        told.metrics,
        told.reason,
        point.asked_at,
        told.told_at,
    )
