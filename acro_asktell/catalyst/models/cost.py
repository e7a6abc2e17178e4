"""What an evaluation costs: a plane and a Gaussian process, on the logarithm.

Costs are mostly products of sizes, so with the plane a few cheap results predict the dear ones.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from acro_asktell.catalyst.evidence import Evidence, Mask
from acro_asktell.catalyst.models import gaussian
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.objective import Fit
from acro_asktell.space import Array

SLOPE = 1.5  # the prior deviation of the log cost's rise over a parameter's range
FREE = 1e-3  # a cost counts as at least this share of the mean, since 0 has no logarithm

Prior = Callable[[Array], Array]  # a first guess at the log costs of points


@dataclass(frozen=True)
class CostModel:
    """Calling it predicts the log of what a point will cost."""

    prior: Prior
    features: Features | None = None
    posterior: gaussian.Posterior | None = None  # of what the prior misses, less `level`
    level: float = 0.0

    def __call__(self, points: Array) -> gaussian.Normal:
        if not (self.features and self.posterior):
            return gaussian.Normal(self.prior(points), np.full(len(points), SLOPE))
        features = self.features(points)
        mean, deviation = self.posterior(features, SLOPE * features)
        return gaussian.Normal(
            self.prior(points) + self.level + mean, np.sqrt(deviation**2 + self.posterior.noise)
        )

    @property
    def fit(self) -> Fit | None:
        return Fit(self.posterior.hyperparameters) if self.posterior else None


def fit_cost(
    features: Features, told: Evidence, prior: Prior, start: Fit | None, refit: bool = True
) -> CostModel:
    """Every result has a cost, and some cost is above 0.

    One that failed or was stopped would have cost more, so it counts only if it cost more than the
    others predict. The first of a search may have paid for loading the data, and counts less.
    """
    logs = np.log(np.maximum(told.costs, FREE * told.costs.mean()))
    misses, known = logs - prior(told.points), features(told.points)

    def model(rows: Mask, refit: bool) -> CostModel:
        level, doubt = float(misses[rows].mean()), (told.ids[rows] == 0) * 1.0
        sample = gaussian.Sample(
            known[rows], features.axes, misses[rows] - level, doubt, SLOPE * known[rows], 0.0
        )
        hyperparameters, size = start.hyperparameters if start else None, told.points.shape[1]
        posterior = gaussian.fit(sample, size, hyperparameters, gaussian.NOISY, int(refit))
        return CostModel(prior, features, posterior, level)

    whole = ~(told.failed | told.stopped)
    if whole.any() and not whole.all():
        whole |= logs > model(whole, False)(told.points).mean
    return model(whole if whole.any() else ~whole, refit)
