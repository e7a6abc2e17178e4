"""A history as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from acro_asktell.campaign.candidate import Result
from acro_asktell.checks import unknown
from acro_asktell.observations.pareto import Mask, dominates, on_front
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.plot.style import LIMIT, MAX_PANELS, short
from acro_asktell.running.outcome import Outcome
from acro_asktell.space import Array

CROWD = 2_000  # above this many points, they are drawn small, and as pixels in a vector file


@dataclass(frozen=True)
class Objective:
    name: str
    sign: float  # a value times this is a loss
    limit: float  # in the user's units; infinite if there is none
    values: Array  # of each result; NaN where there is no finite one

    @property
    def label(self) -> str:
        return f"{short(self.name)} ({'lower' if self.sign > 0 else 'higher'} is better)"


class Data:
    def __init__(self, run: ACRO | Outcome) -> None:
        self.optimizer = optimizer = run.optimizer if isinstance(run, Outcome) else run
        if not isinstance(optimizer, ACRO):
            raise TypeError(f"expected an ACRO, or what minimize returned; got {run!r}")
        self.results: list[Result] = list(optimizer.history)
        if not self.results:
            cure = "it was made with history=False" if optimizer.told else "tell a result first"
            raise ValueError(f"there are no results to plot; {cure}")
        campaign = campaign_of(optimizer)
        self.space, goals = campaign.space, campaign.objectives
        self.order = np.arange(1, len(self.results) + 1)
        self.status = np.array([result.status for result in self.results])
        self.ok, self.failed = self.status == "ok", self.status == "failed"
        told = np.array([list(result.values.values()) for result in self.results])
        values = np.where(np.isfinite(told), told.clip(-LIMIT, LIMIT), np.nan)
        self.losses = values * goals.signs
        self.objectives = [
            Objective(name, sign, sign * limit, column)
            for name, sign, limit, column in zip(
                goals.names, goals.signs, goals.limits, values.T, strict=True
            )
        ]
        self.several = len(self.objectives) > 1
        crowded = len(self.results) > CROWD
        self.dots: dict[str, Any] = {"s": 4 if crowded else 16, "rasterized": crowded}

    @cached_property
    def gains(self) -> Mask:
        """The results that were the best, or on the front, when they came."""
        if not self.several:
            lowest = np.minimum.accumulate(np.where(self.ok, self.losses[:, 0], np.inf))
            return np.asarray(lowest < np.append(np.inf, lowest[:-1]))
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
        return np.array([result.x for result in self.results])

    def objective(self, name: str | None) -> Objective:
        """The one that is named, or the first."""
        known = {objective.name: objective for objective in self.objectives}
        if name is not None and name not in known:
            raise unknown("objective", name, known)
        return self.objectives[0] if name is None else known[name]

    def parameters(self, wanted: list[str] | None) -> list[str]:
        names = [wanted] if isinstance(wanted, str) else list(wanted or self.space.names)
        for name in names:
            if name not in self.space.parameters:
                raise unknown("parameter", name, self.space.names)
        return names[:MAX_PANELS]
