"""A model of one objective that answers in the user's units, with intervals that are calibrated."""

from __future__ import annotations

import math

import numpy as np

from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.objective import Trends, fit_objective
from acro_asktell.space import Array

COVERAGE, NORMAL_WIDTH = 0.9, 1.645  # and the deviations that a normal distribution needs for it
REFITS = 3  # after the first, as each also chooses the warp for the next
MEAN_WIDENING = 1.3  # a mean's interval cannot be checked against results, and the best is chosen
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


class Belief:
    """`result` and `mean` give a row for each point: a loss, and its interval's two ends."""

    def __init__(
        self, features: Features, told: Evidence, objective: int, trends: Trends | None, noisy: bool
    ) -> None:
        losses, errors, start = told.losses[:, objective], told.errors[:, objective], None
        for _ in range(1 + REFITS):
            self._model = model = fit_objective(
                features, told.points, losses, errors, start=start, trends=trends, noisy=noisy
            )
            start = model.fit
        self.parameters = np.unique(features.axes)
        self._range = losses.min(), losses.max()
        real = ~told.stopped
        real = real if real.any() else ~real
        self._noise = model.posterior.noise + float(np.median(model.posterior.sample.noise[real]))
        # The width that would have covered the results, each left out in turn (a conformal bound).
        surprises = np.sort(np.abs(model.posterior.surprises()[real]))
        count = len(surprises)
        needed = surprises[min(math.ceil(COVERAGE * (count + 1)), count) - 1]
        self._width = max(float(needed), NORMAL_WIDTH * 0.8) * (1 + 4 / count)

    def median(self, points: Array) -> Array:
        return np.clip(self._model.losses(self._model(points).mean), *self._range)

    def result(self, points: Array) -> Array:
        """Of a new result: the median."""
        mean, deviation = self._model(points)
        half = self._width * np.sqrt(deviation**2 + self._noise)
        return self._model.losses(np.column_stack([mean, mean - half, mean + half]))

    def mean(self, points: Array) -> Array:
        """Of the true mean, which the noise pushes up the warp's steep side."""
        mean, deviation = self._model(points)
        half = max(self._width, NORMAL_WIDTH) * MEAN_WIDENING * deviation
        targets = np.column_stack([mean, mean - half, mean + half])
        return np.asarray(
            self._model.losses(targets[..., None] + np.sqrt(self._noise) * _NODES) @ _WEIGHTS
        )

    def gain(self, points: Array, best: float) -> Array:
        """E[max(best - loss, 0)]"""
        mean, deviation = self._model(points)
        losses = self._model.losses(mean[:, None] + deviation[:, None] * _NODES)
        return np.asarray(np.maximum(best - losses, 0) @ _WEIGHTS)
