"""The separate pieces that cheap constraints may leave of a space.

The search learns where the constraints fail from the candidates that they reject, and so keeps to
the piece where it began. But they cost nothing to check, so the other pieces can be found for free.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from acro_asktell import ACRO, Categorical
from acro_nevergrad.flat_space import FlatSpace
from acro_nevergrad.leaves import Array

DRAWS, DRAWN_NUMBERS = 1000, 100_000  # the most random points that are checked, and their size
SAMPLE = 32  # feasible points that are enough
MOST_PIECES = 6  # each costs an evaluation at every visit
STOPS = (0.5, 0.27, 0.81, 0.63, 0.11, 0.93, 0.38)  # along a line; uneven, as pieces may be regular
BLOCKS = 16  # of parameters, which move toward the best point together


class Pieces:
    """Two points are in one piece if the line between them is feasible.

    So a convex region is one piece, and gets no visits.
    """

    def __init__(self, flat: FlatSpace, seed: int) -> None:
        self._flat = flat
        parameters = flat.space.values()
        self._choices = np.array([isinstance(p, Categorical) for p in parameters])
        self._whole = np.array([bool(getattr(p, "step", None)) for p in parameters])
        self._pieces: list[list[Array]] = []
        for point in self._sample(seed):
            piece = next((p for p in self._pieces if self._joined(p[0], point)), None)
            if piece is not None:
                piece.append(point)
            elif len(self._pieces) < MOST_PIECES:
                self._pieces.append([point])

    def visits(self, turn: int, best: Array | None) -> list[Array]:
        """A new point in each piece but the best point's, and otherwise as like it as may be."""
        points = [piece[turn] for piece in self._pieces if turn < len(piece)]
        if best is None:
            return points if len(self._pieces) > 1 else []
        pairs = ((point, np.where(np.isnan(best), point, best)) for point in points)
        return [self._toward(*pair) for pair in pairs if not self._joined(*pair)]

    def _sample(self, seed: int) -> list[Array]:
        space = {name: replace(p, when=None) for name, p in self._flat.space.items()}
        dice, sample = ACRO(space, seed=seed, history=False), []
        for _ in range(min(DRAWS, DRAWN_NUMBERS // len(space))):
            dice.enqueue({})  # what a guess leaves out is drawn at random
            drawn = dice.ask()
            dice.abandon(drawn)
            if self._allows(point := np.array(drawn.x, float)):
                sample.append(point)
            if len(sample) == SAMPLE:
                break
        return sample

    def _allows(self, point: Array) -> bool:
        return bool(self._flat.candidate(point).satisfies_constraints())

    def _joined(self, start: Array, end: Array) -> bool:
        for share in STOPS:
            between = np.clip((1 - share) * start + share * end, *np.sort([start, end], axis=0))
            between = np.where(self._whole, np.rint(between), between)
            if not self._allows(np.where(self._choices, start if share < 0.5 else end, between)):
                return False
        return True

    def _toward(self, point: Array, best: Array) -> Array:
        """Take over the best point's values, as far as the point then stays in its own piece."""
        for block in np.array_split(np.arange(len(point)), min(len(point), BLOCKS)):
            moved = point.copy()
            moved[block] = best[block]
            if self._allows(moved) and not self._joined(moved, best):
                point = moved
        return point
