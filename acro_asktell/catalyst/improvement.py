"""The catalyst for few results: expected improvement, times the chance of being feasible."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from acro_asktell.catalyst import gaussian
from acro_asktell.catalyst.evidence import Evidence, limits, warp
from acro_asktell.catalyst.features import CHOICE_DISTANCE, Features
from acro_asktell.catalyst.kernel import Distances
from acro_asktell.catalyst.normal import log_cdf, log_improvement
from acro_asktell.space import Array, Space

OPEN_WINDOW = 32  # open candidates in a model
FAR_SHARE = 0.35  # of a full window goes to distant results, lest bad regions be tried again
LINEAR_SHARES = 0.2, 0.45, 0.8  # of the losses that a warp leaves linear; the likeliest is used
COLD_STEPS = 6  # Newton steps for a model that has no shape yet
OBJECTIVE = -2  # its key among the shapes, beside those of the constraints
FAILURE_WEIGHT = 3.0  # a failure teaches less than a bad value, so its chance counts more
BOLDNESS = 0.8  # on the deviation; plain expected improvement explores too much for 100 trials
HOMESICKNESS = 1.0  # the score lost for each e-fold of distance from an unbounded axis' start
RULED_OUT = 1e6  # the score that a point loses by being known, or beyond a local model's reach


@dataclass(slots=True)
class Fitting:
    """Where the models' fitting stands. Each ask takes it a step further."""

    shapes: dict[int, Array] = field(default_factory=dict)
    linear_share: float = LINEAR_SHARES[1]


class Improvement:
    """Scores points; higher is better.

    The models see `window` results. With a `reach` these are the nearest to `centre`, and only
    that share of their squared radius is searched.
    """

    def __init__(
        self,
        space: Space,
        evidence: Evidence,
        pending: Array,
        centre: Array,
        fitting: Fitting,
        window: int,
        reach: float | None,
    ) -> None:
        self._space, self._fitting, self._centre = space, fitting, centre
        lengths = fitting.shapes.get(OBJECTIVE, np.zeros(space.size + 2))[:-2]
        self._relevance, self._reach = np.exp(-2 * lengths), np.inf
        if len(evidence.points) > window:
            evidence = evidence.take(self._window(evidence.points, window, reach))
        if len(pending) > OPEN_WINDOW:
            pending = pending[np.argsort(self._distances(pending), kind="stable")[:OPEN_WINDOW]]
        self._features = Features(space, np.vstack([evidence.points, pending]))
        known, waiting = self._features(evidence.points), self._features(pending)
        self._visited = Distances(np.vstack([known, waiting]))
        self._limits = []
        for key, targets in limits(evidence).items():
            told = ~np.isnan(targets)
            weight = FAILURE_WEIGHT if key < 0 else 1.0
            self._limits.append((self._fit(key, known[told], targets[told]), weight))
        self._objective, self._best = self._model_losses(evidence, known, waiting)

    def _distances(self, points: Array) -> Array:
        """Squared, from the centre, with each parameter weighted by how much it matters."""
        gaps = points - self._centre
        gaps = np.where(self._space.categorical, (np.abs(gaps) > 1e-9) * CHOICE_DISTANCE, gaps)
        one_inactive = np.isnan(points) != np.isnan(self._centre)
        gaps = np.where(np.isnan(gaps), one_inactive / 2, gaps)
        return np.asarray((gaps * gaps) @ self._relevance)

    def _window(self, points: Array, size: int, reach: float | None) -> NDArray[np.intp]:
        distances = self._distances(points)
        order = np.argsort(distances, kind="stable")
        if reach:
            self._reach = reach * distances[order[size - 1]]
            return order[:size]
        near = int(size * (1 - FAR_SHARE))
        far = np.linspace(near, len(order) - 1, size - near).astype(int)
        return np.append(order[:near], order[far])

    def _fit(self, key: int, features: Array, y: Array) -> gaussian.Posterior:
        # Taken out meanwhile, so that a shape which made the model fail is not used again.
        shape, steps, axes = self._fitting.shapes.pop(key, None), 1, self._features.axes
        if shape is None:
            shape, steps = gaussian.prior_shape(self._space.size), COLD_STEPS
        shape = self._fitting.shapes[key] = gaussian.refine(shape, features, axes, y, steps)
        return gaussian.Posterior(shape, features, axes, y)

    def _model_losses(
        self, evidence: Evidence, known: Array, waiting: Array
    ) -> tuple[gaussian.Posterior | None, float]:
        """The model, if there is a loss to improve on, and that loss as the model sees it."""
        valued, fitting = ~np.isnan(evidence.losses), self._fitting
        losses, standard = evidence.losses[valued], evidence.standard()
        if not standard.any() or losses.min() == losses.max():
            return None, 0.0
        y = warp(losses, fitting.linear_share)[0]
        y = (y - y.mean()) / y.std()
        best = float(y[standard[valued]].min())
        model = self._fit(OBJECTIVE, known[valued], y)
        fitting.linear_share = min(LINEAR_SHARES, key=lambda share: _misfit(model, losses, share))
        # Take open and failed points as no gain, so that there seems little to find near them.
        if len(unvalued := np.vstack([known[~valued], waiting])):
            y = np.append(y, np.maximum(model(unvalued)[0], best))
            features = np.vstack([known[valued], unvalued])
            model = gaussian.Posterior(fitting.shapes[OBJECTIVE], features, self._features.axes, y)
        return model, best

    def __call__(self, points: Array) -> Array:
        features, on_grid = self._features(points), self._space.discrete.all()
        if self._objective is None:  # keep away from known points
            scores = np.log(self._visited(features).min(1) + 1e-300)
        else:
            mean, deviation = self._objective(features)
            if on_grid:  # what the model calls noise belongs to each new cell, and can be won
                deviation = np.sqrt(deviation**2 + self._objective.noise)
            deviation *= BOLDNESS
            scores = np.log(deviation) + log_improvement((self._best - mean) / deviation)
            if on_grid:
                scores -= RULED_OUT * (self._visited(features).min(1) < 1e-12)
        for model, weight in self._limits:
            mean, deviation = model(features)
            scores += weight * log_cdf(-mean / deviation)
        if self._space.unbounded.any():  # or a parameter that does not matter would drift off
            away = np.abs(points[:, self._space.unbounded] - 0.5)
            scores -= HOMESICKNESS * np.log(np.fmax(2 * away, 1)).sum(1)
        if self._reach < np.inf:  # beyond its window the model would mistake ignorance for hope
            scores -= RULED_OUT * (self._distances(points) > self._reach)
        return np.asarray(scores)


def _misfit(model: gaussian.Posterior, losses: Array, share: float) -> float:
    """How unlikely the losses are under a warp. The last two terms are its Jacobian."""
    y, unit = warp(losses, share)
    return model.misfit(y) + float(y.sum() + (len(y) - 1) * np.log(unit))
