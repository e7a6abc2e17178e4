"""The catalyst for many results: a smooth kernel model of the recent ones.

It works in coordinates whitened by the better of those results, where a narrow, rotated valley
looks round. So it needs no fitting of length scales, and costs one linear solve.
"""

from __future__ import annotations

import numpy as np

from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.kernel import Distances, matern, matern_slope
from acro_asktell.catalyst.models.warp import fit_warp, violations
from acro_asktell.space import Array, Space

LENGTH = 5.0  # in radii of the better results: so long that the model is nearly a polynomial
SHARPEN = 0.3  # the power of its steepness by which a direction is stretched, at full trust
LINEAR_SHARE, STRETCH = 0.75, 3.0  # only outliers are warped, so that a bowl stays a bowl
MARGIN = 0.02  # a point is taken to fail this share of the way from one that works to a failure
FLATTEST = 1e-14  # variance of the thinnest axis, relative to the widest


def principal_axes(points: Array, floor: Array | float = 0.0) -> tuple[Array, Array]:
    """The axes of a cloud of points, a column each, and its deviation along them."""
    centred = points - points.mean(0)
    covariance = centred.T @ centred / len(points)
    covariance.flat[:: len(covariance) + 1] += floor
    variances, axes = np.linalg.eigh(covariance)
    return axes, np.sqrt(np.maximum(variances, variances[-1] * FLATTEST) + 1e-200)


class Interpolant:
    """Scores points; higher is better, and any that look feasible come before those that do not.

    `slopes` is the covariance of a model's gradients. Given those of the last one, a model
    stretches the steep directions as far as it has `trust`: the population lags behind a valley.
    """

    def __init__(
        self, space: Space, evidence: Evidence, nugget: float, slopes: Array | None, trust: float
    ) -> None:
        self._features = Features(space, evidence.points, compress=False)  # bowls stay bowls
        known = self._features(evidence.points)
        count, width = known.shape
        good = known[evidence.order()[: max(count // 2, 2 * width)]]
        # A grid's spacing is the least spread that its axis can have.
        spacing = np.where(space.categorical, 0.5, 1 / space.levels)[self._features.axes]
        axes, deviations = principal_axes(good, (spacing / 2) ** 2)
        self._centre, self._whiten = good.mean(0), axes / (deviations * LENGTH * np.sqrt(width))
        frame = axes * deviations
        if slopes is not None and slopes.shape == frame.shape:
            steepness, directions = np.linalg.eigh(frame.T @ slopes @ frame)
            stretch = (np.abs(steepness) / (steepness.mean() + 1e-300) + 1e-3) ** (SHARPEN * trust)
            self._whiten = self._whiten @ (directions * stretch / np.sqrt((stretch**2).mean()))
        whitened = (known - self._centre) @ self._whiten
        self._distances = Distances(whitened)
        self._weights = _solve(matern(self._distances(whitened)), nugget, evidence)
        at = (good[: 4 * width] - self._centre) @ self._whiten
        # gradient at x ∝ Σ_j weight_j slope(x, x_j) (x - x_j)
        terms = matern_slope(self._distances(at)) * self._weights[:, 0]
        gradients = (terms.sum(1)[:, None] * at - terms @ whitened) @ self._whiten.T
        gradients /= np.linalg.norm(gradients @ frame, axis=1)[:, None] + 1e-100
        self.slopes = gradients.T @ gradients

    def __call__(self, points: Array) -> Array:
        whitened = (self._features(points) - self._centre) @ self._whiten
        predicted = matern(self._distances(whitened)) @ self._weights
        if predicted.shape[1] == 1:
            return np.asarray(-predicted[:, 0])
        violation = np.maximum(predicted[:, 1:], 0).sum(1)
        return np.where(violation > 0, -np.abs(predicted[:, 0]).max() - violation, -predicted[:, 0])


def _solve(matrix: Array, nugget: float, evidence: Evidence) -> Array:
    """Weights of the results: a column for the loss, and one for each constraint."""
    matrix.flat[:: len(matrix) + 1] += nugget
    valued = ~evidence.failed
    losses = evidence.losses[valued, 0]
    y = fit_warp(losses, LINEAR_SHARE, STRETCH)(losses) if valued.any() else losses
    # Far from all results the model returns to 0, which is to mean the worst of them.
    models = [(valued, y - y.max(initial=0))]
    if not valued.all():  # failing is one more constraint
        models.append((np.ones_like(valued), np.where(valued, -MARGIN, 1.0)))
    models += [(~np.isnan(t), t[~np.isnan(t)]) for t in violations(evidence).values()]
    weights = np.zeros((len(matrix), len(models)))
    for column, (rows, targets) in enumerate(models):
        part = matrix if rows.all() else matrix[np.ix_(rows, rows)]
        weights[rows, column] = np.linalg.solve(part, targets)
    return weights
