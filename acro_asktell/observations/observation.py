"""The one record that travels from `tell` to the history and to the models."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from acro_asktell.space import Array

Status = Literal["ok", "failed", "infeasible", "estimate", "stopped"]
# What the values are: what an evaluation gave, the user's guess, or a curve's last report.
# What an evaluation gave outside the space counts as a guess, for as long as it lies there.
Basis = Literal["measured", "estimate", "stopped", "outside"]
Metric = float | int | bool | str


@dataclass(slots=True, eq=False)
class Observation:
    values: tuple[float, ...]  # one for each objective, in the user's units
    constraints: tuple[float, ...] = ()
    basis: Basis = "measured"
    errors: tuple[float, ...] = ()  # standard errors of the values; NaN where unknown
    curve: Array | None = None  # a row for each report: its step, then the values
    cost: float = math.nan  # in the user's unit; NaN where unknown
    # The rest is kept for the user, and steers nothing.
    metrics: dict[str, Metric] | None = None
    reason: str | None = None  # why it failed, or was stopped
    told_at: float = math.nan  # by time.time(); NaN where unknown

    def fields(self) -> tuple[Any, ...]:
        """In the order of the constructor, in which checkpoints and pickles hold them."""
        result = self.values, self.constraints, self.basis, self.errors, self.curve
        return *result, self.cost, self.metrics, self.reason, self.told_at

    def place(self, outside: bool) -> None:
        """Say whether its point lies outside the space."""
        if self.basis in ("measured", "outside"):
            self.basis = "outside" if outside else "measured"

    @property
    def status(self) -> Status:
        if self.basis == "stopped":
            return "stopped"
        for value in self.values:
            if not math.isfinite(value):
                return "failed"
        for excess in self.constraints:
            if not excess <= 0:
                return "infeasible"
        return "ok" if self.basis == "measured" else "estimate"

    def __eq__(self, other: object) -> bool:
        """Whether the result is the same. The curve, the cost and what follows are left out."""
        if not isinstance(other, Observation):
            return NotImplemented
        mine, theirs = ((o.values, o.constraints, o.errors) for o in (self, other))
        pairs = zip(mine, theirs, strict=True)
        return self.status == other.status and all(np.array_equal(a, b, True) for a, b in pairs)
