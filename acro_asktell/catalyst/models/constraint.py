"""A model of one constraint."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from acro_asktell.catalyst.models import gaussian
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.objective import Fit
from acro_asktell.space import Array


@dataclass(frozen=True)
class ConstraintModel:
    """Calling it predicts a number that is above 0 where it is violated."""

    posterior: gaussian.Posterior
    features: Features

    def __call__(self, points: Array) -> gaussian.Normal:
        return self.posterior(self.features(points))

    @property
    def fit(self) -> Fit:
        return Fit(self.posterior.hyperparameters)


def fit_constraint(
    features: Features, points: Array, targets: Array, start: Fit | None
) -> ConstraintModel:
    told = ~np.isnan(targets)
    known = features(points[told])
    sample = gaussian.Sample(known, features.axes, targets[told], np.zeros(len(known)))
    hyperparameters = start.hyperparameters if start else None
    return ConstraintModel(gaussian.fit(sample, points.shape[1], hyperparameters), features)
