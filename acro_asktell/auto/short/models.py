"""The second step of scoring: fit the models to a view. It changes nothing."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acro_asktell.auto.short.state import Fits
from acro_asktell.auto.short.window import View
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.constraint import ConstraintModel, fit_constraint
from acro_asktell.catalyst.models.failure import FailureModel
from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.models.objective import Fit, ObjectiveModel, fit_objective
from acro_asktell.catalyst.models.related import as_trends, trusts
from acro_asktell.catalyst.models.warp import violations
from acro_asktell.space import Array


@dataclass(frozen=True)
class Models:
    view: View
    objectives: dict[int, ObjectiveModel]  # of those that vary, once there is a result to beat
    constraints: dict[int, ConstraintModel]  # of those that have been violated
    failure: FailureModel | None

    def fits(self, earlier: Fits) -> Fits:
        """Where the next ask's models may start."""
        return Fits(
            earlier.objectives | {i: model.fit for i, model in self.objectives.items()},
            earlier.constraints | {i: model.fit for i, model in self.constraints.items()},
        )

    def means(self, points: Array) -> Array:
        return np.column_stack([model(points).mean for model in self.objectives.values()])

    @cached_property
    def believed(self) -> Evidence | None:
        """With noise, the models' means at the incumbents: the luckiest are not the best."""
        incumbents = self.view.seen.incumbents()
        if not (self.view.setup.noisy and self.objectives and incumbents.any()):
            return None
        points = self.view.seen.points[incumbents]
        return Evidence.of(points, self.means(points))

    @cached_property
    def best(self) -> Array:
        """The targets to beat: one row, or a front."""
        if self.believed:
            return self.believed.best().losses
        branch = self.view.branch
        front = branch.evidence.best().losses
        if len(self.objectives) > 1:
            front = np.vstack([front, branch.rivals])
        return np.column_stack([model.targets(front[:, i]) for i, model in self.objectives.items()])

    @cached_property
    def assumed(self) -> tuple[list[ObjectiveModel], Array]:
        """The objectives' models and the targets to beat, if open and failed points gain nothing.

        There then seems little to find near them.
        """
        seen, pending, models = self.view.seen, self.view.pending, list(self.objectives.values())
        if not len(unvalued := np.vstack([seen.points[seen.failed], pending])):
            return models, self.best
        means = self.means(unvalued)
        if len(models) == 1:
            means = np.maximum(means, self.best.min())
        models = [m.assuming(unvalued, mean) for m, mean in zip(models, means.T, strict=True)]
        return models, np.vstack([self.best, means[len(unvalued) - len(pending) :]])

    def predict(self, points: Array) -> list[Normal]:
        return [model(points) for model in self.assumed[0]]


def fit(view: View, earlier: Fits) -> Models:
    seen = view.seen
    constraints = {
        i: fit_constraint(view.features, seen.points, targets, earlier.constraints.get(i))
        for i, targets in violations(seen).items()
    }
    # An open candidate counts as a failure, as it may have crashed its worker. Those of a
    # healthy study are few and scattered among its results, and so they repel little.
    failed = np.append(seen.failed | seen.on_plateau(), np.ones(len(view.pending), bool))
    failure = FailureModel(view.features, view.visited, failed) if failed.any() else None
    return Models(view, _objectives(view, earlier.objectives), constraints, failure)


def _objectives(view: View, earlier: dict[int, Fit]) -> dict[int, ObjectiveModel]:
    seen, evidence, sources = view.seen, view.branch.evidence, view.branch.sources
    if not evidence.incumbents().any():
        return {}
    varying = np.flatnonzero(np.fmin.reduce(seen.losses) < np.fmax.reduce(seen.losses)).tolist()
    early, models = seen.count < view.setup.constants.refit_all, {}
    for place, i in enumerate(varying):
        told = seen.take(~np.isnan(seen.losses[:, i]))
        models[i] = fit_objective(
            *(view.features, told.points, told.losses[:, i], told.errors[:, i]),
            start=earlier.get(i),
            trends=as_trends(sources, trusts(sources, seen, i), i) if sources else None,
            noisy=view.setup.noisy,
            refit=early or (evidence.count - place) % max(len(varying), 2) == 0,
        )
    return models
