"""Fit the models for one ask, and add their scores up."""

from __future__ import annotations

import numpy as np

from acro_asktell.auto.vessel import Task
from acro_asktell.catalyst.evidence import Evidence, Rows
from acro_asktell.catalyst.models import gaussian
from acro_asktell.catalyst.models.features import CHOICE_DISTANCE, Features
from acro_asktell.catalyst.models.kernel import Distances
from acro_asktell.catalyst.models.objective import Fit, fit_objective
from acro_asktell.catalyst.models.warp import FAILURE, violations
from acro_asktell.catalyst.scores.improvement import feasibility, improvement
from acro_asktell.space import Array

RULED_OUT = 1e6  # the score that a point loses by being known, or beyond a local model's reach


class Acquisition:
    """Scores points; higher is better. `fits` is where the next ask's models may start."""

    def __init__(
        self,
        task: Task,
        evidence: Evidence,
        pending: Array,
        centre: Array,
        starts: dict[str, Fit],
        local: bool,
    ) -> None:
        self._space, self._constants, self._centre = task.space, task.constants, centre
        self.fits: dict[str, Fit] = {}
        constants, view = task.constants, "local " * local
        start = starts.get(view + "loss")
        lengths = start.hyperparameters[:-2] if start else np.zeros(task.space.size)
        self._relevance, self._reach = np.exp(-2 * lengths), np.inf
        window = constants.local_window if local else constants.window
        if evidence.count > window:
            evidence = evidence.take(self._window(evidence.points, window, local))
        if len(pending) > constants.open_window:
            order = np.argsort(self._distances(pending), kind="stable")
            pending = pending[order[: constants.open_window]]
        self._features = Features(task.space, np.vstack([evidence.points, pending]))
        known, waiting = self._features(evidence.points), self._features(pending)
        self._visited = Distances(np.vstack([known, waiting]))
        self._limits = []
        for name, targets in violations(evidence).items():
            told, last = ~np.isnan(targets), starts.get(view + name)
            noise = np.zeros(told.sum())
            sample = gaussian.Sample(known[told], self._features.axes, targets[told], noise)
            model = gaussian.fit(sample, last.hyperparameters if last else None)
            self.fits[view + name] = Fit(model.hyperparameters)
            self._limits.append((model, constants.failure_weight if name == FAILURE else 1.0))
        self._objective, self._best = None, 0.0
        valued, incumbents = ~evidence.failed, evidence.incumbents()
        losses, errors = evidence.losses[valued, 0], evidence.errors[valued, 0]
        if incumbents.any() and losses.min() < losses.max():
            objective, self.fits[view + "loss"] = fit_objective(
                known[valued], self._features.axes, losses, errors, start
            )
            self._objective = model = objective.posterior
            self._best = float(model.sample.targets[incumbents[valued]].min())
            # Take open and failed points as no gain, so that there seems little to find near them.
            if len(unvalued := np.vstack([known[~valued], waiting])):
                targets = np.maximum(model(unvalued).mean, self._best)
                sample = model.sample.extended(unvalued, targets)
                self._objective = gaussian.Posterior(model.hyperparameters, sample)

    def _distances(self, points: Array) -> Array:
        """Squared, from the centre, with each parameter weighted by how much it matters."""
        gaps = points - self._centre
        gaps = np.where(self._space.categorical, (np.abs(gaps) > 1e-9) * CHOICE_DISTANCE, gaps)
        one_inactive = np.isnan(points) != np.isnan(self._centre)
        gaps = np.where(np.isnan(gaps), one_inactive / 2, gaps)
        return np.asarray((gaps * gaps) @ self._relevance)

    def _window(self, points: Array, size: int, local: bool) -> Rows:
        distances = self._distances(points)
        order = np.argsort(distances, kind="stable")
        if local:
            self._reach = self._constants.local_reach * distances[order[size - 1]]
            return order[:size]
        near = int(size * (1 - self._constants.far_share))
        far = np.linspace(near, len(order) - 1, size - near).astype(int)
        return np.append(order[:near], order[far])

    def __call__(self, points: Array) -> Array:
        features, on_grid = self._features(points), self._space.discrete.all()
        if self._objective is None:  # keep away from known points
            scores = np.log(self._visited(features).min(1) + 1e-300)
        else:
            mean, deviation = self._objective(features)
            if on_grid:  # what the model calls noise belongs to each new cell, and can be won
                deviation = np.sqrt(deviation**2 + self._objective.noise)
            deviation *= self._constants.exploration
            scores = improvement(gaussian.Normal(mean, deviation), self._best)
            if on_grid:
                scores -= RULED_OUT * (self._visited(features).min(1) < 1e-12)
        for model, weight in self._limits:
            scores += weight * feasibility(model(features))
        if self._space.unbounded.any():  # or a parameter that does not matter would drift off
            away = np.abs(points[:, self._space.unbounded] - 0.5)
            scores -= self._constants.distance_penalty * np.log(np.fmax(2 * away, 1)).sum(1)
        if self._reach < np.inf:  # beyond its window the model would mistake ignorance for hope
            scores -= RULED_OUT * (self._distances(points) > self._reach)
        return np.asarray(scores)
