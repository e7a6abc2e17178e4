"""The catalyst for few results: expected improvement, times the chance of being feasible."""

from __future__ import annotations

import numpy as np

from acro_asktell.catalyst import gaussian
from acro_asktell.catalyst.evidence import Evidence, limits, warp
from acro_asktell.catalyst.features import CHOICE_DISTANCE, Features
from acro_asktell.catalyst.kernel import Distances
from acro_asktell.catalyst.normal import log_cdf, log_improvement
from acro_asktell.space import Array, Space

OUT_OF_REACH = 1e6  # the score that a point loses beyond a local model's reach
OPEN_WINDOW = 32  # open candidates in a model
LINEAR_SHARE = 0.25  # of the losses, the best, whose differences the model sees undistorted
COLD_STEPS = 6  # Newton steps for a model that has no shape yet
OBJECTIVE = -2  # its key among the shapes, beside those of the constraints
FAILURE_WEIGHT = 3.0  # a failure teaches less than a bad value, so its chance counts more
BOLDNESS = 0.85  # on the deviation; plain expected improvement explores too much for 100 trials


class Improvement:
    """Scores points near `centre`; higher is better. Updates `shapes`, the models' memory.

    The models see the `window` nearest results, and trust the share `reach` of their extent.
    """

    def __init__(
        self,
        space: Space,
        evidence: Evidence,
        pending: Array,
        centre: Array,
        shapes: dict[int, Array],
        window: int,
        reach: float | None,
    ) -> None:
        self._space, self._shapes, self._centre = space, shapes, centre
        lengths = shapes.get(OBJECTIVE, np.zeros(space.size + 2))[:-2]
        self._relevance, self._reach = np.exp(-2 * lengths), np.inf
        if len(evidence.points) > window:
            distances = self._distances(evidence.points)
            nearest = np.argsort(distances, kind="stable")[:window]
            evidence = evidence.take(nearest)
            self._reach = reach * distances[nearest[-1]] if reach else np.inf
        if len(pending) > OPEN_WINDOW:
            pending = pending[np.argsort(self._distances(pending), kind="stable")[:OPEN_WINDOW]]
        self._features = Features(space, np.vstack([evidence.points, pending]))
        known, waiting = self._features(evidence.points), self._features(pending)
        self._limits = []
        for key, targets in limits(evidence).items():
            told = ~np.isnan(targets)
            weight = FAILURE_WEIGHT if key < 0 else 1.0
            self._limits.append((self._fit(key, known[told], targets[told]), weight))
        self._objective: gaussian.Posterior | None = None
        self._visited = Distances(np.vstack([known, waiting]))
        valued = ~np.isnan(evidence.losses)
        if evidence.counted.any() and (y := warp(evidence.losses[valued], LINEAR_SHARE)).any():
            y = (y - y.mean()) / y.std()
            self._best = float(y[evidence.counted[valued]].min())
            self._objective = self._fit(OBJECTIVE, known[valued], y)
            self._pretend(known[valued], y, np.vstack([known[~valued], waiting]))

    def _distances(self, points: Array) -> Array:
        """Squared, from the centre, with each parameter weighted by how much it matters."""
        gaps = points - self._centre
        gaps = np.where(self._space.categorical, (np.abs(gaps) > 1e-9) * CHOICE_DISTANCE, gaps)
        one_inactive = np.isnan(points) != np.isnan(self._centre)
        gaps = np.where(np.isnan(gaps), one_inactive / 2, gaps)
        return np.asarray((gaps * gaps) @ self._relevance)

    def _fit(self, key: int, features: Array, y: Array) -> gaussian.Posterior:
        shape, steps, axes = self._shapes.pop(key, None), 1, self._features.axes
        if shape is None:
            shape, steps = gaussian.prior_shape(self._space.size), COLD_STEPS
        shape = self._shapes[key] = gaussian.refine(shape, features, axes, y, steps)
        return gaussian.Posterior(shape, features, axes, y)

    def _pretend(self, known: Array, y: Array, unvalued: Array) -> None:
        """Take open and failed points as no gain, so that there seems little to find near them."""
        if self._objective is None or not len(unvalued):
            return
        pretended = np.maximum(self._objective(unvalued)[0], self._best)
        features, shape = np.vstack([known, unvalued]), self._shapes[OBJECTIVE]
        y = np.append(y, pretended)
        self._objective = gaussian.Posterior(shape, features, self._features.axes, y)

    def __call__(self, points: Array) -> Array:
        features = self._features(points)
        if self._objective is None:  # no loss to improve on yet: keep away from known points
            scores = np.log(self._visited(features).min(1) + 1e-300)
        else:
            mean, deviation = self._objective(features)
            # On a grid, what the model calls noise belongs to each cell, and can be won.
            luck = self._objective.noise if self._space.discrete.all() else 0.0
            deviation = BOLDNESS * np.sqrt(deviation**2 + luck)
            scores = np.log(deviation) + log_improvement((self._best - mean) / deviation)
        for model, weight in self._limits:
            mean, deviation = model(features)
            scores += weight * log_cdf(-mean / deviation)
        if self._reach < np.inf:  # beyond its window the model would mistake ignorance for hope
            scores -= OUT_OF_REACH * (self._distances(points) > self._reach)
        return np.asarray(scores)
