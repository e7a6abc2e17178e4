"""Never the same point twice, until a finite space is used up. Then another round of it begins."""

from __future__ import annotations

import numpy as np

from acro_asktell.auto.memory import Taken, point_key, point_keys
from acro_asktell.space import Array, Space
from acro_asktell.space.space import among

RANDOM_TRIES = 64  # before a space is searched in order


def first_free(space: Space, taken: Taken, structures: Array) -> Array | None:
    """The first row that is not taken."""
    if len(structures) and point_key(space, structures[0]) not in taken:
        return np.asarray(structures[0])
    keys = enumerate(point_keys(space, structures))
    return next((structures[row] for row, key in keys if key not in taken), None)


def any_free(space: Space, taken: Taken, rng: np.random.Generator) -> Array | None:
    """Some point that is not taken, or None if there is none."""
    found = first_free(space, taken, space.canonical(rng.random((RANDOM_TRIES, space.size))))
    if found is None:
        listing = _distinct(space, len(taken.told) + len(taken.held) + 1, rng)
        found = first_free(space, taken, rng.permutation(space.canonical(listing)))
    return found


def is_used_up(space: Space, taken: Taken) -> bool:
    if len(taken.told) + len(taken.held) < space.fewest_points:
        return False
    return any_free(space, taken, np.random.default_rng(0)) is None


def _distinct(space: Space, count: int, rng: np.random.Generator) -> Array:
    """`count` different points, or all that there are."""
    children = dict.fromkeys(condition.child for condition in space.conditions)
    points = np.zeros((1, space.size))
    for i in [*(i for i in range(space.size) if i not in children), *children]:
        axis, codes, active = space.axes[i], space.codes(points), np.ones(len(points), bool)
        for child, parent, wanted in space.conditions:
            if child == i:
                active &= among(codes[:, parent], wanted)
        options = int(min(space.levels[i], count // max(active.sum(), 1) + 1))
        coordinates = rng.random(options)
        if space.discrete[i]:
            first = int(max(axis.first, min(0, axis.last - options + 1)))
            coordinates[:] = [axis.coordinate(axis.value(first + k)) for k in range(options)]
        varied = np.repeat(points[active], options, axis=0)
        varied[:, i] = np.tile(coordinates, active.sum())
        points = np.vstack([points[~active], varied])[:count]
    return space.clip(points)
