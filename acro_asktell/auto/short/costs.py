"""The model of one family's costs, for a search that has a cost budget."""

from __future__ import annotations

import math

import numpy as np

from acro_asktell.auto.context import Setup
from acro_asktell.catalyst.evidence import Evidence, Mask
from acro_asktell.catalyst.models.cost import CostModel, Prior, fit_cost
from acro_asktell.catalyst.models.objective import Fit
from acro_asktell.catalyst.models.related import MOST_USED, SourceModel
from acro_asktell.observations.source import representatives
from acro_asktell.space import Array


def cost_model(
    setup: Setup, evidence: Evidence, free: Mask, prior: Prior, start: Fit | None
) -> CostModel:
    """It sees the best results, a sample of the others, and the latest."""
    told, size = evidence.take(~np.isnan(evidence.costs)), setup.constants.local_window
    latest = np.arange(told.count)[-size // 4 :]
    seen = told.take(np.union1d(representatives(told.losses, size // 2, size // 2), latest))
    if not (seen.costs.any() and free.any()):
        return CostModel(prior)
    refit = told.count < size or told.count % 4 == 0
    return fit_cost(setup.features(seen, free), seen, prior, start, refit)


def first_guess(setup: Setup, sources: list[SourceModel], budget: float) -> Prior:
    """What earlier studies paid. Without any: integers count work, so a larger one costs more."""
    if known := [source.cost for source in sources[:MOST_USED] if source.cost]:
        return lambda points: np.mean([cost(points).mean for cost in known], axis=0)
    counts = setup.space.discrete & ~setup.space.categorical
    level = math.log(budget / setup.constants.window)

    def prior(points: Array) -> Array:
        return np.asarray(
            level + setup.constants.cost_slope * np.nansum(points[:, counts] - 0.5, axis=1)
        )

    return prior
