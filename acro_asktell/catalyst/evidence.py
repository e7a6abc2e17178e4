"""Results as the models get them, and the targets that they are fitted to."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space import Array

SPREAD_LIMIT = 1e6  # a value this many typical spreads away counts as no further


class Evidence(NamedTuple):
    points: Array  # canonical structures, a row each
    losses: Array  # NaN after a failure
    constraints: Array  # a column each; NaN where none was told
    counted: NDArray[np.bool_]  # whether the loss is a real, feasible result

    def take(self, rows: Any) -> Evidence:
        return Evidence(*(column[rows] for column in self))  # type: ignore[arg-type]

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


def warp(losses: Array, share: float, stretch: float = 1.0) -> Array:
    """Linear among the best `share` of the losses and logarithmic above, in any unit or offset."""
    gaps = losses - losses.min()
    if not gaps.any():
        return gaps
    unit = quantile(gaps[gaps > 0], share) * stretch
    return np.log1p(np.minimum(gaps, min(unit * SPREAD_LIMIT, 1e308)) / unit)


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
