"""The reports of a candidate that is being evaluated."""

from __future__ import annotations

import math
from array import array
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from acro_asktell.space import Array

OUTLINE = 40  # reports of a curve that the models see


class Curve:
    """Reports in the order of their steps. One more at the end costs the same at any length."""

    def __init__(self, objectives: int, rows: Array | None = None) -> None:
        self._width = objectives
        self.restarts = 0  # how often a report has changed the past
        self.steps = array("d", b"" if rows is None else rows[:, 0].tobytes())
        self._values = array("d", b"" if rows is None else rows[:, 1:].tobytes())

    def add(self, step: float, values: tuple[float, ...]) -> None:
        """A step that comes again starts the curve afresh from there, as in a repeated training.

        At the latest step, objectives that are left out keep what they had.
        """
        place, width = bisect_left(self.steps, step), self._width
        if place < len(self.steps) and self.steps[place] == step:
            if width > 1 and place == len(self.steps) - 1:
                pairs = zip(self._values[-width:], values, strict=True)
                values = tuple(old if math.isnan(new) else new for old, new in pairs)
            del self.steps[place:], self._values[place * width :]
        elif place == len(self.steps):
            self.steps.append(step)
            self._values.extend(values)
            return
        self.restarts += 1
        self.steps.insert(place, step)
        self._values[place * width : place * width] = array("d", values)

    def rows(self) -> Array:
        return np.column_stack([self.steps, np.reshape(self._values, (-1, self._width))])

    def last(self) -> tuple[float, ...]:
        """The latest value of each objective."""
        width = self._width
        if not any(map(math.isfinite, self.latest())):  # it has diverged
            return tuple(self.latest())
        columns = (reversed(self._values[i::width]) for i in range(width))
        return tuple(next((v for v in column if v == v), math.nan) for column in columns)

    def latest(self) -> Sequence[float]:
        """The values at the latest step."""
        return self._values[-self._width :]

    def outline(self) -> Array:
        """What `outline` makes of the rows, at a cost that does not grow with them."""
        places, width = _outline_places(len(self.steps)), self._width
        return np.array(
            [[self.steps[i], *self._values[i * width : (i + 1) * width]] for i in places]
        )


def outline(rows: Array) -> Array:
    """A few of a curve's reports: closer together at its start, and with both ends."""
    return rows[_outline_places(len(rows))]


def _outline_places(count: int) -> list[int]:
    if count <= OUTLINE:
        return list(range(count))
    return sorted({round((count - 1) * (i / (OUTLINE - 1)) ** 2) for i in range(OUTLINE)})
