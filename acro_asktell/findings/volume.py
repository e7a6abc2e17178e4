"""How the volume that a front dominates has grown."""

from __future__ import annotations

from typing import Any

import numpy as np

from acro_asktell.findings.data import Data
from acro_asktell.observations.pareto import hypervolume
from acro_asktell.space import Array

FEWEST_MOMENTS, MOST_MOMENTS = 8, 50  # at which the hypervolume is computed
WORK = 20_000  # moments times the size of the front, which keeps it to seconds
MARGIN = 0.1  # of an objective's span, by which the corner lies beyond it


def growth(data: Data) -> tuple[Any, list[float], Array]:
    """Positions of results, the share of the box that was dominated after each, and the box's far
    corner. It needs a feasible result.
    """
    ideal, corner = data.losses[data.front].min(0), _corner(data)
    gains = np.flatnonzero(data.gains)
    count = min(max(WORK // len(data.front), FEWEST_MOMENTS), MOST_MOMENTS)
    moments = gains[np.unique(np.linspace(0, len(gains) - 1, count).round().astype(int))]
    if not (ideal < corner).all():
        return moments, [0.0] * len(moments), corner
    scaled, ones = (data.losses - ideal) / (corner - ideal), np.ones(len(corner))
    return moments, [hypervolume(scaled[gains[gains <= m]], ones) for m in moments], corner


def _corner(data: Data) -> Array:
    """Each objective's limit, or a little beyond the worst on the front and the median result.

    The worst of all results would not do: one outlier would make every front look the same.
    """
    front = data.losses[data.front]
    ideal, far = front.min(0), np.maximum(front.max(0), np.median(data.losses[data.ok], axis=0))
    span = np.where(far > ideal, far - ideal, np.maximum(np.abs(ideal), 1))
    limits = [o.sign * o.limit for o in data.objectives]
    beyond = np.where(far < 0, np.minimum(far + MARGIN * span, 0), far + MARGIN * span)  # same sign
    return np.where(np.isfinite(limits), limits, beyond)
