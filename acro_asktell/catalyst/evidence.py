"""Observations as the models get them: a table with one row for each."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acro_asktell.observations.pareto import on_front
from acro_asktell.space import Array

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]

# A row's status. UNCOUNTED is a failure, an estimate or infeasible. Files hold these numbers.
OK, UNCOUNTED, STOPPED = 0.0, 1.0, 2.0


class Evidence(NamedTuple):
    ids: Array
    status: Array
    constraints: Array  # a column each; NaN where none was told
    losses: Array  # a column for each objective; NaN after a failure
    errors: Array  # the losses' standard errors; NaN where unknown
    points: Array  # canonical structures
    costs: Array  # NaN where unknown

    @classmethod
    def of(cls, points: Array, losses: Array) -> Evidence:
        """Plain results, with no constraints and no standard errors."""
        count, losses = len(points), losses.reshape(len(points), -1)
        status = np.where(np.isnan(losses).any(1), UNCOUNTED, OK)
        ids = np.arange(count, dtype=float)
        return cls(ids, status, np.empty((count, 0)), losses, losses * np.nan, points, ids * np.nan)

    @property
    def count(self) -> int:  # type: ignore[override]
        return len(self.ids)

    @property
    def counted(self) -> Mask:
        """The rows that are real, feasible results."""
        return np.asarray(self.status == OK)

    @property
    def failed(self) -> Mask:
        return np.asarray(np.isnan(self.losses).any(1))

    @property
    def stopped(self) -> Mask:
        return np.asarray(self.status == STOPPED)

    def take(self, rows: Any) -> Evidence:
        return Evidence(*(column[rows] for column in self))

    def is_flat(self) -> bool:
        """Whether nothing tells the results apart: all failed, or all are feasible and equal."""
        if self.failed.all():
            return True
        return bool((self.losses == self.losses[0]).all() and not (self.constraints > 0).any())

    def on_plateau(self) -> Mask:
        """The worst rows, if most are equally bad, as when most trainings learn nothing."""
        worst = (self.losses == np.fmax.reduce(self.losses)).all(1)
        return np.asarray(worst & (2 * worst.sum() > self.count))

    def incumbents(self) -> Mask:
        """The rows to improve on: those that count or, until there is one, feasible estimates."""
        if (counted := self.counted).any():
            return counted
        return np.asarray(~self.failed & ~(self.constraints > 0).any(1))

    def leaders(self) -> Rows:
        """The incumbents that no other dominates, without repeats of a single objective's best."""
        rows = np.flatnonzero(self.incumbents())
        if not len(rows):
            return self.order()[:1]
        if self.losses.shape[1] == 1:
            return rows[[self.losses[rows, 0].argmin()]]
        return rows[on_front(self.losses[rows])]

    def best(self) -> Evidence:
        """The best so far: one row, or the front."""
        return self.take(self.leaders())

    def order(self) -> Rows:
        """Rows from best to worst: feasible by first loss, infeasible by violation, failures."""
        violation = np.fmax(self.constraints, 0).sum(1)
        return np.lexsort((self.losses[:, 0], violation, self.failed))
