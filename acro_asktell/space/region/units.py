"""Many structures at once as points in the user's units, to the last bit, and back."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import lcm

import numpy as np

from acro_asktell.space.axes import Axis
from acro_asktell.space.region.formula import EXACT
from acro_asktell.space.space import Array, Space, among

ZERO = 1e-15  # times a range's lower end: the nearest that a coordinate is sure to come to 0


class Units:
    def __init__(self, space: Space) -> None:
        self.space, self._unconditional = space, unconditional(space)

        def column(name: str) -> Array:
            return np.array([getattr(axis, name) for axis in space.axes], float)

        self.step, self._anchor = column("step"), column("anchor")
        self._first, self._last = column("first"), column("last")
        self._origin, self._span = column("origin"), column("span")
        self._log, self._grid = column("log") > 0, np.flatnonzero(space.discrete)
        self._any_log = bool(self._log.any())
        self._stride = np.where(space.discrete, self.step, 1.0)
        crossing = ~space.discrete & (self._first <= 0) & (self._last >= 0)
        self._zero = np.where(crossing, ZERO * np.abs(self._origin), 0.0)
        self._any_zero = bool(self._zero.any())
        self._value = [lru_cache(4096)(axis.value) for axis in space.axes]
        self._start, self._rise, self._divisor = np.array([_ratio(a) for a in space.axes]).T
        self._slow = np.flatnonzero(np.isnan(self._divisor))
        self.low, self.high = self._from_codes(np.array([self._first, self._last]))

    def points(self, structures: Array) -> Array:
        """What `space.values` gives for each row, but that a hair from 0 is 0."""
        return self._points(self.space.codes(structures))

    def latent(self, structures: Array) -> Array:
        """The same, with a value for inactive parameters too."""
        return self._points(self._unconditional.codes(structures))

    def _points(self, codes: Array) -> Array:
        points = self._from_codes(codes)
        return np.where(np.abs(points) < self._zero, 0.0, points) if self._any_zero else points

    def structures(self, points: Array) -> Array:
        t = np.where(self.space.discrete, (points - self._anchor) / self._stride, points)
        if self._any_log:
            t[..., self._log] = np.log(points[..., self._log])
        structures = self.space.clip((t - self._origin) / self._span)
        structures = np.where(points <= self.low, self.space.lower, structures)
        return np.where(points >= self.high, self.space.upper, structures)

    def clip(self, points: Array) -> Array:
        return np.asarray(np.minimum(np.maximum(points, self.low), self.high))

    def nearest(self, points: Array) -> Array:
        """The nearest values that the parameters can take."""
        points = self.clip(points)
        if not self._grid.size:
            return points
        steps = np.rint((points - self._anchor) / self._stride)
        return self._from_codes(np.where(self.space.discrete, steps, points))

    def rounded(self, points: Array, digits: int) -> Array:
        """Continuous values off their bounds, to so many digits of their range."""
        with np.errstate(all="ignore"):
            scale = 10 ** (digits - np.floor(np.log10(self.widths(points))))
            rounded = np.rint(points * scale) / scale
        inner = (points > self.low) & (points < self.high) & np.isfinite(rounded)
        return np.where(inner & ~self.space.discrete, self.clip(rounded), points)

    def widths(self, points: Array) -> Array:
        """How far each value would move for a step of 1 in its coordinate."""
        widths = self.space.widths
        return np.where(self._log, points * widths, widths) if self._any_log else widths

    def active(self, points: Array) -> Array:
        """The points with NaN for what their conditions switch off."""
        if self.space.conditions:
            points = points.copy()
        for child, parent, wanted in self.space.conditions:
            codes = np.rint((points[:, parent] - self._anchor[parent]) / self.step[parent])
            points[~among(codes, wanted), child] = np.nan
        return points

    def _from_codes(self, codes: Array) -> Array:
        if not self._grid.size:
            return codes
        points: Array = (self._start + codes * self._rise) / self._divisor
        for i in self._slow:
            value = self._value[i]
            points[:, i] = [value(c) if abs(c) < np.inf else c for c in codes[:, i].tolist()]
        return points


def unconditional(space: Space) -> Space:
    """The same space, with every parameter always active."""
    if not space.conditions:
        return space
    return Space({name: replace(p, when=None) for name, p in space.parameters.items()})


def _ratio(axis: Axis) -> tuple[float, float, float]:
    """Whole a, b and c for which (a + b * code) / c is just `axis.value`, or else NaN."""
    if not axis.step:
        return 0.0, 1.0, 1.0
    anchor, step = Fraction(str(axis.anchor)), Fraction(str(axis.step))
    c = lcm(anchor.denominator, step.denominator)
    a, b, reach = int(anchor * c), int(step * c), max(-axis.first, axis.last)
    fits = max(b, c, abs(a)) < EXACT and abs(a) + b * reach < EXACT
    if fits and (a + b * axis.last) / c == axis.value(axis.last):
        return float(a), float(b), float(c)
    return np.nan, np.nan, np.nan
