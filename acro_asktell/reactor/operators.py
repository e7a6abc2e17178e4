"""The paper's operators on structures: two rules for bounds, and two ways to synthesise."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from acro_asktell.space import Array

BLX_ALPHA = 0.5  # how far a blend may reach past its parents, as a share of their distance

# (coordinate outside its bounds, lower, upper, uniform random number) -> coordinate inside
Bounds = Callable[[float, float, float, float], float]
Synthesis = Callable[[Array, Array, "np.random.Generator"], Array]  # quoted: a slow import


def mirror(coordinate: float, lower: float, upper: float, _coin: float) -> float:
    """Reflect at the walls as often as it takes."""
    width = upper - lower
    excess = max(lower - coordinate, coordinate - upper) % (2 * width)
    depth = min(excess, 2 * width - excess)
    return min(lower + depth, upper) if coordinate < lower else max(upper - depth, lower)


def hybrid(coordinate: float, lower: float, upper: float, coin: float) -> float:
    """Stop at the wall half of the time, and otherwise mirror."""
    if coin < 0.5:
        return lower if coordinate < lower else upper
    return mirror(coordinate, lower, upper, coin)


def probabilistic_select(first: Array, second: Array, rng: np.random.Generator) -> Array:
    return np.where(rng.random(len(first)) < 0.5, first, second)


def blend(first: Array, second: Array, rng: np.random.Generator) -> Array:
    """BLX-0.5."""
    return first + rng.uniform(-BLX_ALPHA, 1 + BLX_ALPHA, len(first)) * (second - first)
