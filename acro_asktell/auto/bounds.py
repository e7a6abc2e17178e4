"""Which bounds hold the search back: good results crowd them, and the model falls toward them.

Past its results, a Gaussian process returns to its mean. So it is the slope with which the model
reaches a bound that promises a gain beyond it.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from acro_asktell.auto.answers import FEWEST, Answers
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.observations.pareto import on_front
from acro_asktell.space import Array, Space

Wall = tuple[int, int]  # a parameter's position, and -1 for its low end or 1 for its high end

GOOD = 5  # the best results, or points of a front, of which most must lie at a wall
# These were chosen on seeds 0 to 299 of benchmarks/narrow_ranges.py.
NEAR, LAST_STRETCH = 0.02, 0.15  # as shares of the range: at the wall, and where the fall is taken
STEEP = 0.2  # the least fall, as a share of the gap between the median result and the best
CLEAR = 0.25  # and as a share of the 90% interval of a result at the wall


def pressed(space: Space, told: Evidence, answers: Answers, walls: Iterable[Wall]) -> list[Wall]:
    """Those of the walls past which a gain is expected. It fits no model unless one is crowded."""
    told = told.take(told.counted)
    if told.count < 2 * FEWEST:
        return []
    several = told.losses.shape[1] > 1
    good = told.points[on_front(told.losses) if several else told.order()[:GOOD]]
    steep = STEEP * (np.median(told.losses, axis=0) - told.losses.min(0))
    found = []
    for i, side in walls:
        axis = space.axes[i]
        wall = axis.coordinate(axis.value(axis.last if side > 0 else axis.first))
        crowd = good[np.abs(good[:, i] - wall) <= NEAR]
        if 2 * len(crowd) <= len(good):
            continue
        crowd = crowd[:: -(-len(crowd) // GOOD)]
        fall, interval = _fall(answers, crowd, i, wall, side)
        least = np.maximum(steep, CLEAR * interval)
        gaining = np.flatnonzero(fall > least).tolist()
        # A gain in one objective at the price of another is no more than the front's end.
        if not (fall < -least / 2).any() and any(answers.importance(k)[i] for k in gaining):
            found.append((i, side))
    return found


def _fall(answers: Answers, crowd: Array, i: int, wall: float, side: int) -> tuple[Array, Array]:
    """For each objective: its fall over the last stretch, and the interval's width at the wall."""
    probes = np.repeat(crowd[None], 2, axis=0)
    # A hair off the tried points, so that their own luck does not count as a slope.
    probes[..., i] = wall - side * np.array([[LAST_STRETCH], [1e-3]])
    within, at = (np.mean([answers.predict(point) for point in row], axis=0) for row in probes)
    return within[:, 0] - at[:, 0], at[:, 2] - at[:, 1]
