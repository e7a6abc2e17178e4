"""The rows of a pool that lie near a batch of structures, found at a bounded cost."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space.space import Array, Space

SCANNED = 2_000_000  # numbers read to find the rows near a batch's middle; a larger pool is sampled
SHORTLIST = 512  # that many of them, and as many random rows, are compared with each structure
RANDOM_SHARE = 0.1  # random rows that come back too, for each structure
CHOICE_WIDTH = 8  # numbers that stand for a choice, at most
CHOICE_DISTANCE = 0.5  # between two choices, where a number's whole range is 1


class Neighbours:
    def __init__(self, space: Space, structures: Array) -> None:
        rng = np.random.default_rng(0)
        self._space, self._numeric = space, np.flatnonzero(~space.categorical)
        self._corners = {
            int(i): _corners(int(space.levels[i]), rng) for i in np.flatnonzero(space.categorical)
        }
        self._rows = rng.permutation(len(structures))  # so that any stretch is a fair sample
        # Distances count from the pool's middle, where single precision is finest.
        self._middle = np.median(np.nan_to_num(structures[self._rows[:101]], nan=0.5), 0)
        self._places = self._place(structures[self._rows])
        self._squares = np.einsum("nk,nk->n", self._places, self._places)

    def _place(self, structures: Array) -> NDArray[np.float32]:
        """Positions between which straight distances mean something, for choices too."""
        numbers = np.nan_to_num((structures - self._middle)[:, self._numeric])
        blocks = [np.clip(numbers, -1e6, 1e6)]
        for i, corners in self._corners.items():
            choices = np.nan_to_num(structures[:, i] * (len(corners) - 1), nan=-1)
            blocks.append(corners[np.minimum(choices.astype(int), len(corners) - 2)])
        return np.hstack(blocks, dtype=np.float32)

    def near(self, structures: Array, rng: np.random.Generator) -> NDArray[np.intp]:
        """Each structure's nearest row, then rows near their middle, then random ones; all once."""
        places, total = self._place(structures), len(self._rows)
        scanned = min(total, max(SCANNED // places.shape[1], SHORTLIST))
        start = int(np.clip(rng.integers(-scanned, total), 0, total - scanned))
        stretch = slice(start, start + scanned)
        # |row - x|^2 = |row|^2 - 2 row.x, and a term that is the same for all rows
        distances = self._squares[stretch] - self._places[stretch] @ (2 * places.mean(0))
        close = np.argpartition(distances, min(SHORTLIST, scanned) - 1)[:SHORTLIST]
        close = start + close[np.argsort(distances[close])]
        shortlist = np.append(
            close, rng.integers(total, size=SHORTLIST if total > SHORTLIST else 0)
        )
        distances = self._squares[shortlist] - (2 * places) @ self._places[shortlist].T
        nearest = _once(np.append(shortlist[distances.argmin(1)], close[: len(places)]))
        random = rng.integers(total, size=int(RANDOM_SHARE * len(places)) + 1)
        return self._rows[_once(np.append(nearest[: len(places)], random))]


def _corners(count: int, rng: np.random.Generator) -> Array:
    """A position for each choice, all about equally far apart, and a last one for inactive."""
    if count <= CHOICE_WIDTH:
        corners = np.eye(count)
    else:
        corners = rng.standard_normal((count, CHOICE_WIDTH))
        corners /= np.linalg.norm(corners, axis=1, keepdims=True)
    return np.vstack([corners * CHOICE_DISTANCE / np.sqrt(2), np.zeros(corners.shape[1])])


def _once(rows: NDArray[np.intp]) -> NDArray[np.intp]:
    return rows[np.sort(np.unique(rows, return_index=True)[1])]
