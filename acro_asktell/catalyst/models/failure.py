"""Where evaluations fail: a Gaussian process classifier, by Laplace's approximation.

Failures often begin at a sharp edge, such as a batch that no longer fits in memory. A smooth
function with a steep slope draws such an edge, where a regression would need length scales so short
that it forgets the rest. So the length scale is fixed and the steepness is chosen by the evidence.
Failures that strike at random choose none, and repel from nowhere.
"""

from __future__ import annotations

import numpy as np

from acro_asktell.catalyst.evidence import Mask
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.kernel import Distances, matern
from acro_asktell.space import Array

VARIANCES = 0.1, 10.0, 1e3, 1e5  # of the log odds; the likeliest is used
LINEAR = 4.0  # the variance of a slope, as a multiple of that
LENGTH = 0.2  # times the root of the number of parameters
OFFSET_VARIANCE = 4.0
NEWTON_STEPS = 5  # for each variance, from where the one before ended


class FailureModel:
    """Calling it gives the log of the chance that an evaluation works."""

    def __init__(self, features: Features, points: Array, failed: Mask) -> None:
        self._features, self._known = features, features(points)
        self._length = LENGTH * np.sqrt(max(len(np.unique(features.axes)), 1))
        self._distances = Distances(self._known / self._length)
        kernel, odds, best = self._kernel(self._known), np.zeros(len(points)), -np.inf
        for variance in VARIANCES:
            weights, odds, evidence = _laplace(variance * kernel + OFFSET_VARIANCE, failed, odds)
            if evidence > best:
                self._variance, self._weights, best = variance, weights, evidence

    def _kernel(self, features: Array) -> Array:
        return matern(self._distances(features / self._length)) + LINEAR * features @ self._known.T

    def __call__(self, points: Array) -> Array:
        kernel = self._variance * self._kernel(self._features(points)) + OFFSET_VARIANCE
        return np.asarray(-np.logaddexp(0, kernel @ self._weights))


def _laplace(covariance: Array, failed: Mask, odds: Array) -> tuple[Array, Array, float]:
    """K⁻¹ f, the likeliest log odds f, and the log evidence (Rasmussen and Williams, alg. 3.1)."""
    for _ in range(NEWTON_STEPS):
        chance = (1 + np.tanh(odds / 2)) / 2
        root = np.sqrt(chance * (1 - chance))  # of W, the likelihood's curvature
        # B = I + W^½ K W^½,  b = W f + gradient,  a = b - W^½ B⁻¹ W^½ K b,  f = K a
        balanced = np.eye(len(odds)) + root[:, None] * covariance * root
        b = root * root * odds + failed - chance
        weights = b - root * np.linalg.solve(balanced, root * (covariance @ b))
        odds = covariance @ weights
    misfit = np.logaddexp(0, np.where(failed, -odds, odds)).sum()
    return weights, odds, float(-weights @ odds / 2 - misfit - np.linalg.slogdet(balanced)[1] / 2)
