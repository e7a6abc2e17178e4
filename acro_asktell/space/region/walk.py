"""A random walk that spreads allowed structures from a region's boundary over its inside."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from acro_asktell.space.region.formula import Mask
from acro_asktell.space.space import Array, Space

STEPS = 80
AXIS_SHARE = 0.4  # of moves that go along one axis


def walk(
    space: Space,
    allows: Callable[[Array, Array], Mask],
    structures: Array,
    rng: np.random.Generator,
) -> Array:
    """Each move is a share of the difference between two of the structures.

    So it takes the region's own shape and size, and keeps linear equalities. Some moves go along
    one axis instead, to leave a flat start.
    """
    count, size = structures.shape
    low = np.where(structures.min(0) < 0, np.maximum(structures.min(0) - 1, space.lower), 0.0)
    high = np.where(structures.max(0) > 1, np.minimum(structures.max(0) + 1, space.upper), 1.0)
    for step in range(STEPS):
        first, second = rng.integers(count, size=(2, count))
        moves = (structures[first] - structures[second]) * rng.random((count, 1)) ** 2
        if not step:  # from a corner, hardly any other direction leads inside
            moves = (structures.mean(0) - structures) * rng.uniform(0, 0.7, (count, 1))
        moves[:, space.categorical] = 0.0
        rows = np.flatnonzero(rng.random(count) < (AXIS_SHARE if step else 0))
        moves[rows] = 0.0
        lengths = rng.standard_normal(len(rows)) * 1e-3 ** (rng.random(len(rows)) ** 2)
        moves[rows, rng.integers(size, size=len(rows))] = lengths
        moved = structures + moves
        inside = ((moved >= low) & (moved <= high)).all(1) & allows(structures, moved)
        structures = np.where(inside[:, None], moved, structures)
    return structures
