"""A search's results as arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from acro_asktell.campaign.trials import Trial
from acro_asktell.checks import unknown
from acro_asktell.findings.sources import read
from acro_asktell.observations.pareto import Mask, dominates, on_front
from acro_asktell.optimizer import ACRO
from acro_asktell.space import Array

LIMIT = 1e100  # larger sizes are shown here, since a chart's margins would overflow
LOG_RATIO = 100  # positive values that span this factor get a logarithmic axis
LABEL_LENGTH = 24


def short(value: Any) -> str:
    text = "".join(c if c.isprintable() else " " for c in str(value))
    return text if len(text) <= LABEL_LENGTH else text[: LABEL_LENGTH - 3] + "..."


def drawable(numbers: Any) -> Array:
    numbers = np.array(numbers, float)
    return np.where(np.isfinite(numbers), numbers.clip(-LIMIT, LIMIT), np.nan)


def spans_decades(values: Array) -> bool:
    sizes = values[values > 1 / LIMIT]
    return bool(sizes.size and np.nanmin(values) > 0 and sizes.max() / LOG_RATIO > sizes.min())


@dataclass(frozen=True, eq=False)
class Objective:
    name: str
    sign: float  # a value times this is a loss
    limit: float  # in the user's units; infinite if there is none
    values: Array  # of each result; NaN where there is no finite one

    @property
    def label(self) -> str:
        return f"{short(self.name)} ({'lower' if self.sign > 0 else 'higher'} is better)"


class Data:
    """Each array has a row for each result, in the order told."""

    def __init__(self, run: Any) -> None:
        self.source = source = read(run)
        self.space, names, rows = source.trials
        self.names = list(self.space)
        self.results = [row for row in rows if row.status != "open"]
        self.open = rows[len(self.results) :]
        self.order = np.arange(1, len(self.results) + 1)
        self.status = np.array([result.status for result in self.results], str)
        self.ok, self.failed = self.status == "ok", self.status == "failed"
        self.costs = np.array([result.cost for result in self.results], float)
        values = drawable([result.values for result in self.results]).reshape(-1, len(names))
        self.losses = values * source.signs
        self.objectives = [
            Objective(name, sign, sign * limit, column)
            for name, sign, limit, column in zip(
                names, source.signs, source.limits, values.T, strict=True
            )
        ]
        self.several = len(self.objectives) > 1

    @cached_property
    def _model(self) -> tuple[ACRO | None, set[str]]:
        return self.source.model()

    @property
    def optimizer(self) -> ACRO:
        """It answers for the results. Of a study, it lacks the parameters that do not vary."""
        if (optimizer := self._model[0]) is None:
            raise ValueError("there is no model, as no parameter varies; run more trials")
        return optimizer

    @property
    def relative(self) -> set[str]:
        """The parameters that the optimizer knows only by their position in a range that moves."""
        return self._model[1]

    @cached_property
    def gains(self) -> Mask:
        """The results that were the best, or on the front, when they came."""
        if not self.several:
            lowest = np.minimum.accumulate(np.where(self.ok, self.losses[:, 0], np.inf))
            return np.asarray(lowest < np.append(np.inf, lowest)[:-1])
        gains, front = np.zeros(len(self.results), bool), self.losses[:0]
        for row in np.flatnonzero(self.ok):
            losses = self.losses[row]
            if not (front <= losses).all(1).any():
                gains[row], front = True, np.vstack([front[~dominates(losses, front)], losses])
        return gains

    @cached_property
    def front(self) -> Any:
        """The positions of the results that are on the front now, or that of the best."""
        if not self.several:
            return np.flatnonzero(self.gains)[-1:]
        return np.flatnonzero(self.ok)[on_front(self.losses[self.ok])]

    @cached_property
    def points(self) -> Array:
        shape = len(self.results), len(self.names)
        return np.array([result.point for result in self.results], float).reshape(shape)

    @cached_property
    def spent(self) -> Array:
        """The cost so far, after each result. An unknown one adds nothing."""
        return drawable(np.nancumsum(self.costs.clip(max=LIMIT)))

    @property
    def has_costs(self) -> bool:
        return bool(self.spent[-1:].any())

    @property
    def cost_label(self) -> str:
        unit = self.source.cost_unit
        return f"cost spent ({short(unit)})" if unit else "cost spent"

    def best_so_far(self, objective: Objective) -> Array:
        losses = np.where(self.ok, objective.sign * objective.values, math.nan)
        return np.asarray(objective.sign * np.fmin.accumulate(losses))

    def column(self, name: str) -> Array:
        return self.points[:, self.names.index(name)]

    def params(self, trial: Trial) -> dict[str, Any]:
        return {
            name: domain.choices[int(value)] if domain.choices else value
            for (name, domain), value in zip(self.space.items(), trial.point, strict=True)
            if value is not None
        }

    def objective(self, name: str | None) -> Objective:
        """The one that is named, or the first."""
        known = {objective.name: objective for objective in self.objectives}
        if name is not None and name not in known:
            raise unknown("objective", name, known)
        return self.objectives[0] if name is None else known[name]

    def parameters(self, wanted: Iterable[str] | None) -> list[str]:
        """Those that are named, or all."""
        names = [wanted] if isinstance(wanted, str) else list(wanted or self.names)
        for name in names:
            if name not in self.space:
                raise unknown("parameter", name, self.names)
        return names
