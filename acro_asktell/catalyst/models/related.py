"""Models of earlier studies, and how far this study's results bear them out."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.cost import CostModel, fit_cost
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.objective import ObjectiveModel, Trends, fit_objective
from acro_asktell.catalyst.models.ranks import kendall
from acro_asktell.catalyst.models.screening import screen
from acro_asktell.observations.source import Source
from acro_asktell.space import Array, Space

# Kendall's tau between a study's model and the new results, as (mean, deviation).
HELPFUL, USELESS = (0.45, 0.2), (-0.1, 0.25)
PRIOR_ODDS = 3.0  # that a study is helpful
LEAST_TRUST = 0.05  # below, it is left out of the model
MOST_USED = 6  # studies in one model
MAX_PARAMETERS = 60  # in the model of one


class SourceModel:
    """Predicts where a point stood in an earlier study, in deviations of that study's results."""

    def __init__(self, space: Space, source: Source) -> None:
        self.source, self._models = source, dict[int, ObjectiveModel]()
        self._space = space
        self._last: tuple[object, Array] = None, np.empty(0)
        for objective, losses in enumerate(source.losses.T):
            told = ~np.isnan(losses)
            if told.sum() > 1 and np.ptp(losses[told] / 2):
                points, losses = source.points[told], losses[told]
                features = self._features(points, losses)
                self._models[objective] = fit_objective(features, points, losses)

    def _features(self, points: Array, targets: Array) -> Features:
        shared = np.asarray(~np.isnan(self.source.points).all(0))
        used = screen(Evidence.of(points, targets), shared, MAX_PARAMETERS, None)
        return Features(self._space, points, used)

    @cached_property
    def cost(self) -> CostModel | None:
        paid = self.source.costs > 0
        if not paid.any():
            return None
        points, costs = self.source.points[paid], self.source.costs[paid]
        told = Evidence.of(points, costs)._replace(costs=costs)
        return fit_cost(self._features(points, costs), told, lambda p: np.zeros(len(p)), None)

    def __call__(self, points: Array, objective: int) -> Array:
        if (model := self._models.get(objective)) is None:
            return np.zeros(len(points))
        # An ask wants the results' predictions twice: for the trust, and as a trend.
        if (key := (objective, points.tobytes())) != self._last[0]:
            self._last = key, model.posterior.mean(model.features(points))
        return self._last[1]


def trust(predicted: Array, losses: Array) -> float:
    """The chance that a study is helpful, given how it ranks this one's results."""
    tau, variance = kendall(predicted, losses)
    odds = math.log(PRIOR_ODDS)
    if variance < math.inf:
        # log N(tau; mean, v) = -((tau - mean)² / v + log v) / 2, up to a constant
        helpful, useless = (
            -((tau - mean) ** 2 / (v := variance + deviation**2) + math.log(v)) / 2
            for mean, deviation in (HELPFUL, USELESS)
        )
        odds += helpful - useless
    return 1 / (1 + math.exp(-odds))


def trusts(models: list[SourceModel], evidence: Evidence, objective: int) -> Array:
    if not models:
        return np.empty(0)
    told = evidence.take(~np.isnan(evidence.losses[:, objective]))
    return np.array([trust(m(told.points, objective), told.losses[:, objective]) for m in models])


def as_trends(models: list[SourceModel], trusted: Array, objective: int) -> Trends | None:
    """The trusted studies' predictions, each scaled by its trust."""
    used = [i for i in np.argsort(-trusted, kind="stable")[:MOST_USED] if trusted[i] > LEAST_TRUST]
    if not used:
        return None

    def trends(points: Array) -> Array:
        columns = [models[i](points, objective) * trusted[i] for i in used]
        return np.asarray(np.column_stack(columns) / np.sqrt(len(used)))

    return trends
