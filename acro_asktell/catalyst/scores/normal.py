"""Two functions of the normal distribution, from tables: importing SciPy costs 100 asks."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from acro_asktell.space import Array

EDGE = 20.0  # of the tables; past it, the leading term of each function serves
POINTS = 2001


@cache
def _tables() -> tuple[Array, Array]:
    z = np.linspace(-EDGE, EDGE, POINTS)
    cdf = np.array([math.erfc(-value / math.sqrt(2)) / 2 for value in z.tolist()])
    return np.log(cdf), np.log(z * cdf + np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


def _look_up(table: Array, z: Array) -> Array:
    """Linear interpolation. `np.interp` would search a grid that is known to be even."""
    position = (np.minimum(np.maximum(z, -EDGE), EDGE - 1e-9) + EDGE) * ((POINTS - 1) / (2 * EDGE))
    below = position.astype(np.intp)
    low = table[below]
    return np.asarray(low + (position - below) * (table[below + 1] - low))


def _tail(z: Array) -> Array:
    return np.asarray((np.minimum(z, -EDGE) ** 2 - EDGE**2) / 2)


def log_cdf(z: Array) -> Array:
    return np.asarray(_look_up(_tables()[0], z) - _tail(z))


def log_improvement(z: Array) -> Array:
    """log E[max(z - N, 0)] for a standard normal N."""
    return np.asarray(_look_up(_tables()[1], z) - _tail(z) + np.log(np.maximum(z / EDGE, 1)))
