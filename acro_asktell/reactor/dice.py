"""Randomness keyed by (seed, candidate id), so that no generator's state is ever stored."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import lru_cache
from itertools import starmap

import numpy as np

BLOCK = 128  # ids whose dice are thrown at once; seeding a generator costs more than an ask
# Streams of random numbers that one candidate may draw on. Runs depend on these values.
DICE, MOVE, FILLER, DESIGN, RESERVE = range(5)


@dataclass(slots=True)
class Dice:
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
    rng = np.random.default_rng([DICE, index, seed])
    rows = np.hstack([rng.random((BLOCK, len(fields(Dice)) - 2)), rng.standard_normal((BLOCK, 2))])
    return list(starmap(Dice, rows.tolist()))


def throw(seed: int, id: int) -> Dice:
    return _block(seed, id // BLOCK)[id % BLOCK]


def generator(seed: int, id: int, stream: int = MOVE) -> np.random.Generator:
    """For a candidate that needs more than its dice."""
    return np.random.default_rng([stream, id, seed])
