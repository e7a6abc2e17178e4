"""A model of one objective: a Gaussian process behind a warp."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from acro_asktell.catalyst.evidence import Rows
from acro_asktell.catalyst.models import gaussian
from acro_asktell.catalyst.models.warp import Warp, fit_warp
from acro_asktell.space import Array
from acro_asktell.storage.records import stored

LINEAR_SHARES = 0.2, 0.45, 0.8  # of the losses that a warp leaves linear; the likeliest is used


@stored("hyperparameters linear_share")
@dataclass(frozen=True)
class Fit:
    """Where a fit has got to, and so where the next one may start."""

    hyperparameters: Array
    linear_share: float = LINEAR_SHARES[1]


@dataclass(frozen=True)
class ObjectiveModel:
    """`posterior` speaks of targets: losses after the warp, at mean 0 and variance 1."""

    posterior: gaussian.Posterior
    warp: Warp
    centre: float
    spread: float

    def targets(self, losses: Array) -> Array:
        return (self.warp(losses) - self.centre) / self.spread

    def losses(self, targets: Array) -> Array:
        return self.warp.inverse(self.centre + self.spread * targets)

    def predict(self, features: Array, z: float = 0.0) -> Array:
        """The loss that lies `z` standard deviations above the median, in the user's units."""
        mean, deviation = self.posterior(features)
        return self.losses(mean + z * deviation)


def fit_objective(
    features: Array, axes: Rows, losses: Array, errors: Array, start: Fit | None
) -> tuple[ObjectiveModel, Fit]:
    warp = fit_warp(losses, start.linear_share if start else LINEAR_SHARES[1])
    y = warp(losses)
    centre, spread = float(y.mean()), float(y.std()) or 1.0
    # A standard error passes through the warp by its slope.
    noise = np.minimum(np.nan_to_num(errors) * warp.slope(losses) / spread, 1e3) ** 2
    sample = gaussian.Sample(features, axes, (y - centre) / spread, noise)
    posterior = gaussian.fit(sample, start.hyperparameters if start else None)
    share = min(LINEAR_SHARES, key=lambda share: _misfit(posterior, losses, share))
    return ObjectiveModel(posterior, warp, centre, spread), Fit(posterior.hyperparameters, share)


def _misfit(posterior: gaussian.Posterior, losses: Array, share: float) -> float:
    """How unlikely the losses are under a warp."""
    warp = fit_warp(losses, share)
    y = warp(losses)
    # -log dy/dloss = y + log unit, for each loss but the lowest
    return posterior.misfit(y) + float(y.sum() + (len(y) - 1) * np.log(warp.unit))
