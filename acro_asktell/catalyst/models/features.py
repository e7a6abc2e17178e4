"""Points of a mixed space as vectors whose distances mean something."""

from __future__ import annotations

import numpy as np

from acro_asktell.catalyst.evidence import Mask
from acro_asktell.space import Array, Space

CHOICE_DISTANCE = 0.7  # between two choices, where a number's whole range is 1


class Features:
    """An embedding of the `used` parameters, fitted to some known points.

    `axes` tells each column's parameter.
    A number is one column. A choice gets a column for each option that is known. A number that
    is sometimes inactive lies on an arc, and at the arc's centre when inactive, which makes
    "inactive" equally far from all of its values. With `compress`, an unbounded axis turns
    logarithmic outside its starting region, so that one far excursion blurs nothing.
    """

    def __init__(
        self,
        space: Space,
        known: Array,
        used: Mask | None = None,
        *,
        compress: bool = True,
        extent: tuple[Array, Array] | None = None,
    ) -> None:
        whole: tuple[Array, Array] = np.full(space.size, 0.5), np.ones(space.size)
        self._middle, self._width = extent or whole
        used = np.ones(space.size, bool) if used is None else used
        numbers, optional = used & ~space.categorical, np.asarray(np.isnan(known).any(0))
        self._plain = np.flatnonzero(numbers & ~optional)
        self._arcs = np.flatnonzero(numbers & optional)
        self._choices = choices = np.flatnonzero(used & space.categorical)
        self._counts = space.levels[choices]
        present = [np.unique(column) for column in self._options(known).T]
        self._owner = np.repeat(np.arange(len(present)), [len(options) for options in present])
        self._option = np.concatenate([np.empty(0), *present])
        self._open = np.flatnonzero(space.unbounded & compress)
        self.axes = np.concatenate(
            [self._plain, self._arcs, self._arcs, choices[self._owner], choices]
        )

    def _options(self, points: Array) -> Array:
        """Each choice's index, or -1 if it is inactive."""
        return np.fmax(np.floor(points[:, self._choices] * self._counts), -1)

    def __call__(self, points: Array) -> Array:
        centred = (points - self._middle) / self._width
        if self._open.size:
            centred[:, self._open] = np.arcsinh(2 * centred[:, self._open]) / 2
        columns = [centred[:, self._plain]]
        columns[0][np.isnan(columns[0])] = 0.0  # inactive, where no known point is
        if self._arcs.size:
            angles = 2 * centred[:, self._arcs]
            arcs = np.hstack([np.sin(angles), np.cos(angles)]) / 2
            columns.append(np.where(np.isnan(arcs), 0.0, arcs))
        if self._choices.size:
            hot = self._options(points)[:, self._owner] == self._option
            starts = np.searchsorted(self._owner, np.arange(self._choices.size))
            untried = ~np.logical_or.reduceat(hot, starts, axis=1)
            columns.append(np.hstack([hot, untried]) * (CHOICE_DISTANCE / np.sqrt(2)))
        return np.hstack(columns)


def squared_distances(space: Space, points: Array, centre: Array, weights: Array) -> Array:
    """From one structure to many, with a weight for each parameter."""
    gaps = points - centre
    if space.categorical.any():
        gaps = np.where(space.categorical, (np.abs(gaps) > 1e-9) * CHOICE_DISTANCE, gaps)
    if (missing := np.isnan(gaps)).any():
        gaps = np.where(missing, (np.isnan(points) != np.isnan(centre)) / 2, gaps)
    return np.asarray((gaps * gaps) @ weights)
