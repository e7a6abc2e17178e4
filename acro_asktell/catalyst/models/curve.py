"""A forecast of where a learning curve ends.

Curves are read at a few steps, the *rungs*. For each rung, a small Gaussian process learns what a
curve gains by the next, from its value, its last gain and its parameters. It learns from every
curve that got that far, finished or not. A forecast chains these links to the last rung, and a
straight line leads from there to the result, which may be another metric.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from acro_asktell.catalyst.evidence import Mask
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.gaussian import Normal, whitener
from acro_asktell.catalyst.models.kernel import Distances, matern
from acro_asktell.catalyst.models.warp import SPREAD_LIMIT, fit_warp
from acro_asktell.space import Array

RUNG_RATIO, RUNGS = 2.0, 5
LINK_CURVES = 40  # that one link learns from, which bounds its cost: those best at its end
LINEAR_SHARE = 0.25  # of the losses, which the warps leave linear
NOISE = 0.15  # its variance in a link, where each of the kernel's three terms has 1
# The length scale: of a value, in deviations of the curves' ends; of the parameters, times the
# root of their number.
LENGTH = 0.5
GAIN_WEIGHT = 2.0  # of a curve's last gain, beside its value


class Link(NamedTuple):
    states: Distances  # to the curves that it learned from
    points: Distances
    whitening: Array  # L⁻¹, where L L' is the covariance K of their gains
    gains: Array  # whitened
    scale: float  # of the kernel, at its likeliest


class CurveModel:
    """`curves` are rows of (step, loss). `results` is NaN for those that were stopped.

    Calling it predicts the result after `warp`.
    """

    def __init__(
        self, features: Features, points: Array, curves: list[Array], results: Array
    ) -> None:
        self._done = done = ~np.isnan(results)
        finished = [curve for curve, whole in zip(curves, done, strict=True) if whole]
        self._features, self.rungs = features, _rungs(finished)
        self._length = LENGTH * np.sqrt(len(np.unique(features.axes)))
        self._placed = features(points) / self._length
        self._last_steps = np.array([curve[-1, 0] for curve in finished])
        warp = fit_warp(results[done], LINEAR_SHARE)
        self.warp = replace(warp, cap=warp.unit * 1e250)  # no cap, short of an overflow
        self._results, self._best = self.warp(results[done]), results[done].argmin()
        self._sign, self._running_best = _reading(finished, results[done], self._results)
        table = self._at_rungs(curves, done)
        self._best_curve = table[done][self._best]
        warp = fit_warp(table[done, -1], LINEAR_SHARE)
        self._curve_warp = replace(warp, cap=min(warp.unit * SPREAD_LIMIT, 1e300))
        ends = self._curve_warp(table[done, -1])
        self._unit = float(ends.std()) or 1.0
        self._table = self._warped(table)
        self._line = _line(self._table[done, -1], self._results)
        self._links: dict[int, Link] = {}

    def rung(self, step: float) -> int:
        """The last rung that a curve has reached at this step, or -1."""
        return int(np.searchsorted(self.rungs, step, side="right")) - 1

    # Reasons not to act on a forecast.

    def is_reliable(self, rung: int) -> bool:
        """Whether the finished curves that were ahead at this rung have ended ahead.

        The same must hold at the rung before: where slow starters were still catching up there,
        a slower one may do so here.
        """
        return rung > 0 and bool(self._agreement[rung - 1 : rung + 1].all())

    @cached_property
    def _agreement(self) -> Mask:
        """For each rung, whether its correlation r with the n results is above chance, 1 / √n."""
        count = len(self._results)
        r = np.array([_pearson(values, self._results) for values in self._table[self._done].T])
        # At the end, the best of four readings, tried after every result, agrees by chance. So
        # there r must be three standard errors above 0, in Fisher's z = atanh r.
        related = r[-1] > np.tanh(3 / np.sqrt(max(count - 3, 0.5)))
        return np.asarray(related & (r > 1 / np.sqrt(count)))

    def leads(self, curve: Array) -> bool:
        """Whether a curve is ahead of the best result's, at its last rung."""
        rung = self.rung(curve[-1, 0])
        return bool(self._at_rungs([curve], np.zeros(1, bool))[0, rung] < self._best_curve[rung])

    def outlasts(self, point: Array) -> bool:
        """Whether a point's training is clearly expected to be longer than the best result's.

        Its schedule is then stretched, so it lags at every step without being worse.
        """
        if not np.ptp(self._last_steps):
            return False
        # last step = a plane in the parameters, by least squares
        known, lengths = self._placed[self._done], self._last_steps - self._last_steps.mean()
        centred = known - known.mean(0)
        slopes = np.linalg.lstsq(centred, lengths, rcond=None)[0]
        excess = (self._features(point[None])[0] / self._length - known[self._best]) @ slopes
        return bool(excess > (lengths - centred @ slopes).std() + 1e-9 * np.ptp(lengths))

    # The forecast.

    def _warped(self, table: Array) -> Array:
        return self._curve_warp(table) / self._unit

    def _at_rungs(self, curves: list[Array], done: Mask) -> Array:
        """A row for each curve. One that finished early stays level, and a stopped one is NaN."""
        table = np.empty((len(curves), len(self.rungs)))
        for row, (curve, whole) in enumerate(zip(curves, done.tolist(), strict=True)):
            losses = curve[:, 1] * self._sign
            losses = np.minimum.accumulate(losses) if self._running_best else losses
            table[row] = np.interp(self.rungs, curve[:, 0], losses, right=None if whole else np.nan)
            if curve[-1, 0] < self.rungs[0] and not whole:
                table[row, 0] = losses[-1]
        return table

    def _link(self, rung: int) -> Link:
        if rung not in self._links:
            before, after = self._table[:, rung], self._table[:, rung + 1]
            reached = np.flatnonzero(~np.isnan(after))
            rows = reached[np.argsort(after[reached], kind="stable")[:LINK_CURVES]]
            states, placed = _states(self._table[rows], rung), self._placed[rows]
            to_states, to_points = Distances(states), Distances(placed)
            covariance = _kernel(to_states(states), to_points(placed))
            whitening = whitener(covariance + NOISE * np.eye(len(rows)))
            gains = whitening @ (after - before)[rows]
            scale = float(gains @ gains) / len(rows)
            self._links[rung] = Link(to_states, to_points, whitening, gains, scale)
        return self._links[rung]

    def __call__(self, points: Array, curves: list[Array]) -> Normal:
        table = self._warped(self._at_rungs(curves, np.zeros(len(curves), bool)))
        placed, variance = self._features(points) / self._length, np.zeros(len(curves))
        for rung in range(len(self.rungs) - 1):
            if (rows := np.isnan(table[:, rung + 1])).any():
                link, states = self._link(rung), _states(table[rows], rung)
                # gain = k' K⁻¹ gains, with the variance scale * (k(x, x) + noise - k' K⁻¹ k)
                k = _kernel(link.states(states), link.points(placed[rows])) @ link.whitening.T
                variance[rows] += link.scale * (3 + NOISE - (k * k).sum(1))
                table[rows, rung + 1] = table[rows, rung] + k @ link.gains
        slope, offset, residual = self._line
        return Normal(
            offset + slope * table[:, -1], np.sqrt(slope**2 * variance + residual + 1e-12)
        )


def _states(table: Array, rung: int) -> Array:
    """Each curve's value at a rung, and its last gain."""
    values, earlier = table[:, rung], table[:, max(rung - 1, 0)]
    return np.column_stack([values, GAIN_WEIGHT * (values - earlier)]) / LENGTH


def _kernel(state_squares: Array, point_squares: Array) -> Array:
    return 1 + matern(state_squares) + matern(point_squares)


def _rungs(finished: list[Array]) -> Array:
    """Steps that the longest curve has, each about twice as far as the one before."""
    steps = max(finished, key=lambda curve: curve[-1, 0])[:, 0]
    start = steps[0] - (np.diff(steps).min() if len(steps) > 1 else 1)
    wanted = start + (steps[-1] - start) / RUNG_RATIO ** np.arange(RUNGS)
    return np.asarray(np.unique(steps[np.abs(steps - wanted[:, None]).argmin(1)]))


def _reading(finished: list[Array], results: Array, warped: Array) -> tuple[float, bool]:
    """The sign under which lower reports are better, and whether the lowest counts or the last."""
    if [curve[-1, 1] for curve in finished] == results.tolist():
        return 1.0, False

    def agreement(reading: tuple[float, bool]) -> float:
        sign, running_best = reading
        ends = np.array(
            [(sign * c[:, 1]).min() if running_best else sign * c[-1, 1] for c in finished]
        )
        return round(_pearson(fit_warp(ends, LINEAR_SHARE)(ends), warped), 9)

    return max([(1.0, False), (1.0, True), (-1.0, False), (-1.0, True)], key=agreement)


def _line(ends: Array, results: Array) -> tuple[float, float, float]:
    """Least squares: the slope, the offset, and the residual variance."""
    slope = _pearson(ends, results) * results.std() / ends.std() if ends.std() else 1.0
    offset = results.mean() - slope * ends.mean()
    residual = ((results - offset - slope * ends) ** 2).sum() / max(len(ends) - 2, 1)
    return float(slope), float(offset), float(residual)


def _pearson(a: Array, b: Array) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float(a @ b / (np.sqrt((a @ a) * (b @ b)) + 1e-300))
