"""A model of one objective that answers in the user's units, with intervals that are calibrated."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from acro_asktell.catalyst.evidence import Evidence, Rows
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.objective import (
    LINEAR_SHARES,
    ObjectiveModel,
    Trends,
    fit_objective,
)
from acro_asktell.catalyst.models.relevance import relevant_parameters
from acro_asktell.space import Array

COVERAGE, NORMAL_WIDTH = 0.9, 1.645  # and the deviations that a normal distribution needs for it
REFITS = 3  # after the first, as each also chooses the warp for the next
BROAD_REFITS = 8  # Newton steps, from one warp's fit to another's
# Without noise, what a model misses is mostly its own error, which results that it was fitted to
# understate even when each is left out.
EXACT_WIDENING = 1.25
MEAN_WIDENING = 1.45  # a mean's interval cannot be checked against results, and the best is chosen
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


class Belief:
    """`result` and `mean` give a row for each point: a loss, and its interval's two ends."""

    def __init__(
        self, features: Features, told: Evidence, objective: int, trends: Trends | None, noisy: bool
    ) -> None:
        losses, errors, start = told.losses[:, objective], told.errors[:, objective], None
        self._fit = partial(
            fit_objective, features, told.points, losses, errors, trends=trends, noisy=noisy
        )
        for _ in range(1 + REFITS):
            self._model = model = self._fit(start=start)
            start = model.fit
        self._range = losses.min(), losses.max()
        real = ~told.stopped
        real = real if real.any() else ~real
        self._noise = model.posterior.noise + float(np.median(model.posterior.sample.noise[real]))
        # The width that would have covered the results, each left out in turn (a conformal bound).
        surprises = np.sort(np.abs(model.posterior.surprises()[real]))
        count = len(surprises)
        needed = surprises[min(math.ceil(COVERAGE * (count + 1)), count) - 1]
        self._width = max(float(needed), NORMAL_WIDTH * 0.8) * (1 + 4 / count)
        self._widening = 1.0 if noisy else EXACT_WIDENING

    @cached_property
    def _broad_model(self) -> ObjectiveModel:
        """Of the whole space. A strong warp shows only whether a point is among the crowd of good
        ones, which any parameter can tell; so this one has the mildest.
        """
        model = self._model
        for _ in range(BROAD_REFITS):
            model = self._fit(start=replace(model.fit, linear_share=max(LINEAR_SHARES)))
        return model

    @cached_property
    def relevant(self) -> Rows:
        """The parameters whose effect stands out from chance."""
        return relevant_parameters(self._broad_model.posterior)

    def median(self, points: Array) -> Array:
        model = self._broad_model
        return np.clip(model.losses(model(points).mean), *self._range)

    def result(self, points: Array) -> Array:
        """Of a new result: the median."""
        mean, deviation = self._model(points)
        half = self._width * self._widening * np.sqrt(deviation**2 + self._noise)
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
