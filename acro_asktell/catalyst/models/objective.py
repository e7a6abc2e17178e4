"""A model of one objective: a Gaussian process behind a warp."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from acro_asktell.catalyst.models import gaussian
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.warp import Warp, fit_warp, quantile
from acro_asktell.space import Array
from acro_asktell.storage.records import stored

LINEAR_SHARES = 0.2, 0.45, 0.8  # of the losses that a warp leaves linear; the likeliest is used
LUCKY_SHARE = 0.05  # of noisy losses: the best, which are not to set the warp's scale

Trends = Callable[[Array], Array]  # known functions of points, a column each


@stored("hyperparameters linear_share")
@dataclass(frozen=True)
class Fit:
    """Where a fit has got to, and so where the next one may start."""

    hyperparameters: Array
    linear_share: float = LINEAR_SHARES[1]


@dataclass(frozen=True)
class ObjectiveModel:
    """Calling it predicts *targets*: losses after the warp, at mean 0 and variance 1."""

    posterior: gaussian.Posterior
    features: Features
    trends: Trends | None
    warp: Warp
    centre: float
    spread: float
    fit: Fit

    def __call__(self, points: Array) -> gaussian.Normal:
        return self.posterior(self.features(points), self.trends(points) if self.trends else None)

    def targets(self, losses: Array) -> Array:
        return (self.warp(losses) - self.centre) / self.spread

    def losses(self, targets: Array) -> Array:
        """Targets in the user's units."""
        return self.warp.inverse(self.centre + self.spread * targets)


def fit_objective(
    features: Features,
    points: Array,
    losses: Array,
    errors: Array | None = None,
    *,
    start: Fit | None = None,
    trends: Trends | None = None,
    noisy: bool = False,
    priors: gaussian.Priors | None = None,
    refit: bool = True,
) -> ObjectiveModel:
    """Each fit chooses the warp for the next. Without `refit`, `start` is kept."""
    share = start.linear_share if start else LINEAR_SHARES[1]
    used = _warp(losses, share, noisy)
    y, noise = used(losses), np.zeros(len(losses))
    centre, spread = float(y.mean()), float(y.std()) or 1.0
    if errors is not None and not np.isnan(errors).all():  # they pass through by the warp's slope
        noise = np.minimum(np.nan_to_num(errors) * used.slope(losses) / spread, 1e3) ** 2
    sample = gaussian.Sample(
        features(points),
        features.axes,
        (y - centre) / spread,
        noise,
        trends(points) if trends else None,
    )
    hyperparameters = start.hyperparameters if start else None
    priors = priors or (gaussian.NOISY if noisy else gaussian.USUAL)
    posterior = gaussian.fit(sample, points.shape[1], hyperparameters, priors, int(refit))
    if refit and y.any():
        share = min(
            LINEAR_SHARES, key=lambda s: _misfit(posterior, losses, _warp(losses, s, noisy))
        )
    fit = Fit(posterior.hyperparameters, share)
    return ObjectiveModel(posterior, features, trends, used, centre, spread, fit)


def _warp(losses: Array, share: float, noisy: bool) -> Warp:
    if noisy and (settled := quantile(losses, LUCKY_SHARE)) < losses.max():
        warp = fit_warp(np.maximum(losses, settled), share)
        luck = settled - float(losses.min())
        return Warp(warp.lowest, max(warp.unit, luck / 2), max(warp.cap, luck))
    return fit_warp(losses, share)


def _misfit(posterior: gaussian.Posterior, losses: Array, warp: Warp) -> float:
    """How unlikely the losses are under a warp."""
    y = warp(losses)
    # -log dy/dloss = max(y, 0) + log unit, for each loss; one of them only sets the offset
    return posterior.misfit(y) + float(np.maximum(y, 0).sum() + (len(y) - 1) * np.log(warp.unit))
