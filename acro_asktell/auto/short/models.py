"""The second step of scoring: fit the models to a view. It changes nothing."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acro_asktell.auto.context import Setup
from acro_asktell.auto.short.state import Fits
from acro_asktell.auto.short.window import View
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.constraint import ConstraintModel, fit_constraint
from acro_asktell.catalyst.models.failure import FailureModel
from acro_asktell.catalyst.models.gaussian import Priors
from acro_asktell.catalyst.models.objective import Fit, ObjectiveModel, fit_objective
from acro_asktell.catalyst.models.related import SourceModel, as_trends, trusts
from acro_asktell.catalyst.models.warp import violations
from acro_asktell.space import Array


@dataclass(frozen=True)
class Models:
    view: View
    objectives: dict[int, ObjectiveModel]  # of those that vary, once there is a result to beat
    constraints: dict[int, ConstraintModel]  # of those that have been violated
    failure: FailureModel | None
    trusted: list[SourceModel]  # the earlier studies that are more likely to help than not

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
        """The models' means at the view's stand-ins, if it has any."""
        points = self.view.stand_ins
        return Evidence.of(points, self.means(points)) if self.objectives and len(points) else None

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
    sources = view.branch.sources
    chances = np.array([trusts(sources, seen, i) for i in range(seen.losses.shape[1])])
    trusted = [source for source, chance in zip(sources, chances[0], strict=True) if chance > 0.5]
    objectives = _objectives(view, earlier.objectives, chances)
    return Models(view, objectives, constraints, failure, trusted)


def _objectives(view: View, earlier: dict[int, Fit], trust: Array) -> dict[int, ObjectiveModel]:
    """They take turns at being refitted, and a single one is at every other result."""
    seen, evidence, sources = view.seen, view.branch.evidence, view.branch.sources
    if not evidence.incumbents().any():
        return {}
    varying = np.flatnonzero(np.fmin.reduce(seen.losses) < np.fmax.reduce(seen.losses)).tolist()
    models = {}
    for place, i in enumerate(varying):
        told = seen.take(~np.isnan(seen.losses[:, i]))
        models[i] = fit_objective(
            *(view.features, told.points, told.losses[:, i], told.errors[:, i]),
            start=earlier.get(i),
            trends=as_trends(sources, trust[i], i),
            noisy=view.setup.noisy,
            priors=_priors(view.setup, seen),
            refit=(evidence.count - place) % max(len(varying), 2) == 0,
        )
    return models


def _priors(setup: Setup, seen: Evidence) -> Priors | None:
    """The usual ones serve noise, forecasts, a wide front, and a grid with its distant cells."""
    uncertain = setup.noisy or seen.stopped.any()
    if uncertain or setup.objectives.count > 1 or setup.space.discrete.all():
        return None
    return Priors(setup.constants.length, setup.constants.noise, setup.constants.length_spread)
