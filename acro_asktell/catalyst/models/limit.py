"""A model of where evaluations fail, or of where a constraint is violated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from acro_asktell.catalyst.models import gaussian
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.objective import Fit
from acro_asktell.space import Array


@dataclass(frozen=True)
class LimitModel:
    """Calling it predicts a number that is above 0 past the limit."""

    posterior: gaussian.Posterior
    features: Features

    def __call__(self, points: Array) -> gaussian.Normal:
        return self.posterior(self.features(points))

    @property
    def fit(self) -> Fit:
        return Fit(self.posterior.hyperparameters)


def fit_limit(features: Features, points: Array, targets: Array, start: Fit | None) -> LimitModel:
    told = ~np.isnan(targets)
    known = features(points[told])
    sample = gaussian.Sample(known, features.axes, targets[told], np.zeros(len(known)))
    hyperparameters = start.hyperparameters if start else None
    return LimitModel(gaussian.fit(sample, points.shape[1], hyperparameters), features)
