"""Results as the models get them, and the targets that they are fitted to."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space import Array

SPREAD_LIMIT = 1e6  # a value this many typical spreads away is an outlier
OUTLIER = 2.0  # which counts as this many times the worst ordinary one
ABSURD = 1e30  # a gap this many times the smallest is a penalty, however many share it


class Evidence(NamedTuple):
    points: Array  # canonical structures, a row each
    losses: Array  # NaN after a failure
    constraints: Array  # a column each; NaN where none was told
    counted: NDArray[np.bool_]  # whether the loss is a real, feasible result

    def take(self, rows: Any) -> Evidence:
        return Evidence(*(column[rows] for column in self))

    def is_flat(self) -> bool:
        """Whether nothing tells the results apart: all failed, or all are feasible and equal."""
        if np.isnan(self.losses).all():
            return True
        return bool((self.losses == self.losses[0]).all() and not (self.constraints > 0).any())

    def standard(self) -> NDArray[np.bool_]:
        """The rows to improve on: those that count or, until there is one, feasible estimates."""
        if self.counted.any():
            return self.counted
        return np.asarray(~np.isnan(self.losses) & ~(self.constraints > 0).any(1))

    def order(self) -> NDArray[np.intp]:
        """Rows from best to worst: feasible by loss, infeasible by violation, then failures."""
        violation = np.fmax(self.constraints, 0).sum(1)
        return np.lexsort((self.losses, violation, np.isnan(self.losses)))


def quantile(values: Array, share: float) -> float:
    """`np.quantile`, at a tenth of its cost on a short array."""
    ordered, position = np.sort(values), share * (len(values) - 1)
    below = int(position)
    above = min(below + 1, len(values) - 1)
    return float(ordered[below] + (position - below) * (ordered[above] - ordered[below]))


def warp(losses: Array, share: float, stretch: float = 1.0) -> tuple[Array, float]:
    """Linear among the best `share` of the losses and logarithmic above, in any unit or offset.

    Returns log(1 + gap / unit), and the unit.
    """
    gaps: Array = losses - losses.min()
    if not gaps.any():
        return gaps, 1.0
    positive = gaps[gaps > 0]
    unit = quantile(positive[positive / ABSURD < positive.min()], share) * stretch
    ordinary = gaps[gaps / SPREAD_LIMIT < unit]
    return np.log1p(np.minimum(gaps, max(ordinary.max(), unit) * OUTLIER) / unit), unit


def limits(evidence: Evidence) -> dict[int, Array]:
    """For each constraint that some point violates: targets that are above 0 where it does.

    Failing is one more constraint, under the key -1.
    """
    found = {}
    failed = np.isnan(evidence.losses)
    if failed.any():
        found[-1] = np.where(failed, 1.0, -1.0)
    for index, column in enumerate(evidence.constraints.T):
        if (column > 0).any():
            unit = quantile(np.abs(column[np.abs(column) > 0]), 0.75)
            reach = min(unit * SPREAD_LIMIT, 1e308)
            found[index] = np.arcsinh(np.clip(column, -reach, reach) / unit)
    return found
