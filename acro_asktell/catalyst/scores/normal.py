"""Two functions of the normal distribution, from tables: importing SciPy costs 100 asks."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from acro_asktell.space import Array

EDGE = 20.0  # of the tables; past it, the leading term of each function serves


@cache
def _tables() -> tuple[Array, Array, Array]:
    z = np.linspace(-EDGE, EDGE, 2001)
    cdf = np.array([math.erfc(-value / math.sqrt(2)) / 2 for value in z.tolist()])
    return z, np.log(cdf), np.log(z * cdf + np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


def _tail(z: Array) -> Array:
    return np.asarray((np.minimum(z, -EDGE) ** 2 - EDGE**2) / 2)


def log_cdf(z: Array) -> Array:
    grid, table, _ = _tables()
    return np.asarray(np.interp(z, grid, table) - _tail(z))


def log_improvement(z: Array) -> Array:
    """log E[max(z - N, 0)] for a standard normal N."""
    grid, _, table = _tables()
    return np.asarray(np.interp(z, grid, table) - _tail(z) + np.log(np.maximum(z / EDGE, 1)))
