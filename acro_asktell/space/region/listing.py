"""Every allowed point of a grid, where there are few enough to list."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space.region.formula import Mask
from acro_asktell.space.space import Array, Space, among

MAX_LISTED = 100_000  # points
MAX_TRIED = 2_000_000  # points tried for each parameter
MAX_CELLS = 25_000_000  # the same, times the parameters or the steps of the rules
CHUNK = 200_000  # cells at a time


def list_grid(
    space: Space, keeps: Callable[[Array, set[int]], Mask], first: list[int], cost: int
) -> Array | None:
    """Vary one parameter after the other, from `first` on, and drop what `keeps` rules out.

    `keeps` gets structures, and the columns that are settled in them. A structure costs `cost`.
    """
    children = dict.fromkeys(condition.child for condition in space.conditions)
    order = [i for i in dict.fromkeys([*first, *range(space.size)]) if i not in children]
    structures, settled, cost = np.zeros((1, space.size)), set(), max(cost, space.size)
    if not space.discrete[order].all():
        return None
    for i in [*order, *children]:
        settled.add(i)
        active = np.ones(len(structures), bool)
        for child, parent, wanted in space.conditions:
            if child == i:
                active &= among(space.codes(structures)[:, parent], wanted)
        varied, idle = structures[active], structures[~active]
        found = [idle[keeps(idle, settled)]]
        tries = len(varied) * space.levels[i] if len(varied) else 0
        if tries > min(MAX_TRIED, MAX_CELLS / cost):
            return None
        for start in range(0, int(tries), CHUNK // space.size):
            stop = min(start + CHUNK // space.size, int(tries))
            rows, codes = np.divmod(np.arange(start, stop), int(space.levels[i]))
            chunk = varied[rows]
            chunk[:, i] = _coordinates(space, i, codes)
            found.append(chunk[keeps(chunk, settled)])
        structures = np.vstack(found)
    return space.canonical(structures) if len(structures) <= MAX_LISTED else None


def _coordinates(space: Space, i: int, codes: NDArray[np.intp]) -> Array:
    axis = space.axes[i]
    t = np.log(float(axis.anchor) + codes * float(axis.step)) if axis.log else codes
    return np.asarray((t - axis.origin) / axis.span, float)
