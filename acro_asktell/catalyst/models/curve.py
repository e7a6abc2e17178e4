"""A forecast of where a learning curve ends.

Curves are read at a few steps, the *rungs*. For each rung, a small Gaussian process learns what a
curve gains by the next, from its value, its last gain and its parameters. It learns from every
curve that got that far, finished or not. A forecast chains these links to the last rung, and a
straight line leads from there to the result, which may be another metric.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from acro_asktell.catalyst.evidence import Mask
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.models.kernel import Distances, matern
from acro_asktell.catalyst.models.warp import SPREAD_LIMIT, fit_warp
from acro_asktell.space import Array

RUNG_RATIO, MOST_RUNGS = 1.5, 9
LINK_CURVES = 40  # that one link learns from: those that were best at its end
LINEAR_SHARE = 0.25
# Prior variances in a link, as shares of its scale: of a line and of a smooth function in the value
# and the last gain, of a smooth function of the parameters, and of noise. The scale is learned.
LINEAR, SHAPE, SMOOTH, NOISE = 0.3, 1.0, 1.0, 0.15
PRIOR_SCALE = 0.1
SHAPE_LENGTH = 0.5  # in deviations of the curves' ends
LENGTH = 0.4  # for the parameters, times the root of their number


class Link(NamedTuple):
    curves: Array  # the value and the last gain of each curve that it learned from
    points: Distances
    inverse: Array
    weights: Array
    scale: float
    correlation: float  # of the values at its two ends, less its standard error


class CurveModel:
    """`curves` are rows of (step, loss). `results` is NaN for those that were stopped.

    Calling it predicts the result after `warp`.
    """

    def __init__(
        self, features: Features, points: Array, curves: list[Array], results: Array
    ) -> None:
        done = ~np.isnan(results)
        finished = [curve for curve, whole in zip(curves, done, strict=True) if whole]
        self._features, self.rungs = features, _rungs(finished)
        self._length = LENGTH * np.sqrt(len(np.unique(features.axes)))
        warp = fit_warp(results[done], LINEAR_SHARE)
        self.warp = replace(warp, cap=warp.unit * 1e250)  # no cap, short of an overflow
        self._sign, self._running_best = _reading(finished, self.warp(results[done]))
        table = self._at_rungs(curves, done)
        self._best = table[done][results[done].argmin()]
        warp = fit_warp(table[done, -1], LINEAR_SHARE)
        self._curve_warp = replace(warp, cap=min(warp.unit * SPREAD_LIMIT, 1e300))
        ends = self._curve_warp(table[done, -1])
        self._unit, self._centre = float(ends.std()) or 1.0, ends.mean()
        table = self._warped(table)
        placed = features(points) / self._length
        self._links = [self._learn(table, placed, k) for k in range(len(self.rungs) - 1)]
        self._line = _line(table[done, -1], self.warp(results[done]))

    def _warped(self, table: Array) -> Array:
        return np.asarray((self._curve_warp(table) - self._centre) / self._unit)

    def leads(self, curve: Array) -> bool:
        """Whether a curve is ahead of the best result's, at its last rung."""
        rung = self.rung(curve[-1, 0])
        return bool(self._at_rungs([curve], np.zeros(1, bool))[0, rung] < self._best[rung])

    def rung(self, step: float) -> int:
        """The last rung that a curve has reached at this step, or -1."""
        return int(np.searchsorted(self.rungs, step, side="right")) - 1

    def reliability(self, rung: int) -> float:
        """A cautious correlation between the values at a rung and the results."""
        return float(np.prod([link.correlation for link in self._links[rung:]]) * self._line[3])

    def _at_rungs(self, curves: list[Array], done: Mask) -> Array:
        """A row for each curve. One that finished early stays level, and a stopped one is NaN."""
        table = np.empty((len(curves), len(self.rungs)))
        for row, (curve, whole) in enumerate(zip(curves, done.tolist(), strict=True)):
            losses = curve[:, 1] * self._sign
            losses = np.minimum.accumulate(losses) if self._running_best else losses
            table[row] = np.interp(self.rungs, curve[:, 0], losses, right=None if whole else np.nan)
            table[row, 0] = losses[0] if np.isnan(table[row, 0]) else table[row, 0]
        return table

    def _learn(self, table: Array, placed: Array, rung: int) -> Link:
        reached = np.flatnonzero(~np.isnan(table[:, rung + 1]))
        correlation = _correlation(table[reached, rung], table[reached, rung + 1])
        rows = reached[np.argsort(table[reached, rung + 1], kind="stable")[:LINK_CURVES]]
        curves, points = _state(table[rows], rung), Distances(placed[rows])
        gains = table[rows, rung + 1] - table[rows, rung]
        covariance = _kernel(curves, curves, points(placed[rows]))
        inverse = np.linalg.inv(covariance + NOISE * np.eye(len(rows)))
        weights: Array = inverse @ gains
        scale = (gains @ weights + PRIOR_SCALE) / (len(rows) + 1)
        return Link(curves, points, np.asarray(inverse, float), weights, float(scale), correlation)

    def __call__(self, points: Array, curves: list[Array]) -> Normal:
        table = self._at_rungs(curves, np.zeros(len(curves), bool))
        table = self._warped(table)
        placed, variance = self._features(points) / self._length, np.zeros(len(curves))
        for rung, link in enumerate(self._links):
            if (rows := np.isnan(table[:, rung + 1])).any():
                state = _state(table[rows], rung)
                k = _kernel(state, link.curves, link.points(placed[rows]))
                prior = 1 + LINEAR * (state * state).sum(1) + SMOOTH + SHAPE + NOISE
                variance[rows] += link.scale * (prior - (k @ link.inverse * k).sum(1))
                table[rows, rung + 1] = table[rows, rung] + k @ link.weights
        slope, offset, residual, _ = self._line
        return Normal(
            offset + slope * table[:, -1], np.sqrt(slope**2 * variance + residual + 1e-12)
        )


def _rungs(finished: list[Array]) -> Array:
    """Steps that the longest curve has, each about half as far again as the one before."""
    steps = max(finished, key=lambda curve: curve[-1, 0])[:, 0]
    start = steps[0] - (np.diff(steps).min() if len(steps) > 1 else 1)
    wanted = start + (steps[-1] - start) / RUNG_RATIO ** np.arange(MOST_RUNGS)
    return np.asarray(np.unique(steps[np.abs(steps - wanted[:, None]).argmin(1)]))


def _reading(finished: list[Array], results: Array) -> tuple[float, bool]:
    """The sign under which lower reports are better, and whether the lowest counts or the last."""

    def agreement(reading: tuple[float, bool]) -> float:
        sign, running_best = reading
        ends = np.array(
            [(sign * c[:, 1]).min() if running_best else sign * c[-1, 1] for c in finished]
        )
        warped = fit_warp(ends, LINEAR_SHARE)(ends)
        return round(_pearson(warped, results), 9)

    return max([(1.0, False), (1.0, True), (-1.0, False), (-1.0, True)], key=agreement)


def _kernel(states: Array, known: Array, squares: Array) -> Array:
    shapes = matern(Distances(known / SHAPE_LENGTH)(states / SHAPE_LENGTH))
    return np.asarray(1 + LINEAR * states @ known.T + SHAPE * shapes + SMOOTH * matern(squares))


def _state(table: Array, rung: int) -> Array:
    return np.column_stack([table[:, rung], 2 * (table[:, rung] - table[:, max(rung - 1, 0)])])


def _line(ends: Array, results: Array) -> tuple[float, float, float, float]:
    """Least squares: the slope, the offset, the residual variance, and a cautious correlation."""
    slope = _pearson(ends, results) * results.std() / ends.std() if ends.std() else 1.0
    offset = results.mean() - slope * ends.mean()
    residual = ((results - offset - slope * ends) ** 2).sum() / max(len(ends) - 2, 1)
    # The best of four readings of a few curves agrees by chance, so this bound is a strict one:
    # two standard errors below, in Fisher's z = atanh r.
    z = np.arctanh(np.clip(_pearson(ends, results), 0, 1 - 1e-15))
    bound = np.tanh(max(z - 2 / np.sqrt(max(len(ends) - 3, 0.25)), 0.0))
    return float(slope), float(offset), float(residual), float(bound)


def _pearson(a: Array, b: Array) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float(a @ b / (np.sqrt((a @ a) * (b @ b)) + 1e-300))


def _correlation(a: Array, b: Array) -> float:
    r = _pearson(a, b)
    return max(r - (1 - r * r) / float(np.sqrt(max(len(a) - 2, 1))), 0.0)
