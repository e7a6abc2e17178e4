"""The Matérn-5/2 kernel that every model uses.

The textbook writes it in √5 d / l, for a distance d and a length scale l. Here the √5 is part of
the length scale, so each of ours is the textbook's divided by √5.
"""

from __future__ import annotations

import numpy as np

from acro_asktell.space import Array


class Distances:
    """Squared distances from any points to fixed ones, in a single matrix product."""

    def __init__(self, points: Array) -> None:
        self._right = np.vstack([-2 * points.T, np.ones(len(points)), (points * points).sum(1)])

    def __call__(self, points: Array) -> Array:
        left = np.ones((len(points), points.shape[1] + 2))
        left[:, :-2], left[:, -2] = points, np.einsum("ij,ij->i", points, points)
        squares: Array = left @ self._right
        np.abs(squares, out=squares)
        return squares


def matern(squares: Array) -> Array:
    """(1 + r + r²/3) exp(-r), from r². Overwrites its argument: allocation is most of its cost."""
    r = np.sqrt(squares)
    squares *= 1 / 3
    squares += r
    squares += 1
    squares *= np.exp(np.negative(r, out=r), out=r)
    return squares


def matern_slope(squares: Array) -> Array:
    """How fast the kernel falls with r²."""
    r = np.sqrt(squares)
    return np.asarray((1 + r) * np.exp(-r) / 6)
