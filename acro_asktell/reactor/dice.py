"""Randomness keyed by (seed, candidate id), so that no generator's state is ever stored."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

BLOCK = 128  # ids whose dice are thrown at once; seeding a generator costs more than an ask


class Dice(NamedTuple):
    """The numbers that one candidate may need. All are uniform in [0, 1), but for the last two."""

    resize: float
    collide: float
    first: float
    second: float
    axis: float
    wall: float
    share: float
    credit: float
    credit_again: float
    move: float  # standard normal
    loss: float  # standard normal


@lru_cache(maxsize=16)
def _block(seed: int, index: int) -> list[Dice]:
    rng = np.random.default_rng([0, index, seed])
    rows = np.hstack([rng.random((BLOCK, len(Dice._fields) - 2)), rng.standard_normal((BLOCK, 2))])
    return list(map(Dice._make, rows.tolist()))


def throw(seed: int, id: int) -> Dice:
    return _block(seed, id // BLOCK)[id % BLOCK]


def generator(seed: int, id: int, purpose: int = 1) -> np.random.Generator:
    """For a candidate that needs more than its dice. Each `purpose` has a stream of its own."""
    return np.random.default_rng([purpose, id, seed])
