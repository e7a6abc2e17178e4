"""Fit the models for one ask, and add their scores up."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from acro_asktell.auto.context import Setup
from acro_asktell.catalyst.evidence import Evidence, Mask, Rows
from acro_asktell.catalyst.models.constraint import ConstraintModel, fit_constraint
from acro_asktell.catalyst.models.failure import FailureModel
from acro_asktell.catalyst.models.features import squared_distances
from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.models.kernel import Distances
from acro_asktell.catalyst.models.objective import Fit, ObjectiveModel, fit_objective
from acro_asktell.catalyst.models.related import SourceModel, as_trends, trusts
from acro_asktell.catalyst.models.warp import violations
from acro_asktell.catalyst.scores.hypervolume import HypervolumeGain, front_ruler
from acro_asktell.catalyst.scores.improvement import (
    feasibility,
    improvement,
    softened,
    worth_of_a_look,
)
from acro_asktell.observations.pareto import crowding
from acro_asktell.space import Array

RULED_OUT = 1e6  # the score that a point loses by being known, or beyond a local model's reach


@dataclass(frozen=True)
class Request:
    """What one ask's models are fitted to, and what is wanted of them."""

    evidence: Evidence
    pending: Array
    sources: list[SourceModel]
    free: Mask  # the parameters that can differ
    centre: Array
    local: bool
    exploration: float
    rivals: Array  # the losses of other families' fronts, which a gain is measured against too


class Acquisition:
    """Scores points; higher is better. `fits` is where the next ask's models may start."""

    def __init__(self, setup: Setup, request: Request, starts: dict[str, Fit]) -> None:
        self._setup, self._space, self._constants = setup, setup.space, setup.constants
        self._request, self._starts = request, starts
        self.fits: dict[str, Fit] = {}
        constants, evidence, pending = setup.constants, request.evidence, request.pending
        lengths = starts["loss 0"].hyperparameters[:-2] if "loss 0" in starts else None
        self._relevance: Array = (
            request.free.astype(float) if lengths is None else np.nan_to_num(np.exp(-2 * lengths))
        )
        self._reach = np.inf
        window = constants.local_window if request.local else constants.window
        seen = (
            evidence.take(self._window(evidence, window)) if evidence.count > window else evidence
        )
        if len(pending) > constants.open_window:
            pending = pending[np.argsort(self._distances(pending))[: constants.open_window]]
        points = np.vstack([seen.points, pending])
        self._features = setup.features(seen, request.free, lengths, pending)
        self._visited = Distances(self._features(points))
        self._constraints = list(self._fit_constraints(seen))
        # An open candidate counts as a failure, as it may have crashed its worker. Those of a
        # healthy study are few and scattered among its results, and so they repel little.
        failed = np.append(seen.failed | seen.on_plateau(), np.ones(len(pending), bool))
        self._failure = FailureModel(self._features, points, failed) if failed.any() else None
        lately = evidence.failed[-constants.caution_window :].sum()
        self._caution = constants.caution * max(lately - 1, 0) ** 2
        self._objectives: list[ObjectiveModel] = []
        self._gain: HypervolumeGain | None = None
        self._best, self.believed = 0.0, evidence.points[:0]
        if evidence.incumbents().any():
            self._fit_objectives(seen, pending)

    def _distances(self, points: Array) -> Array:
        return squared_distances(self._space, points, self._request.centre, self._relevance)

    def _window(self, evidence: Evidence, size: int) -> Rows:
        distances = self._distances(evidence.points)
        order = np.argsort(distances, kind="stable")
        if self._request.local:
            self._reach = self._constants.local_reach * distances[order[size - 1]]
            return order[:size]
        near = int(size * (1 - self._constants.far_share))
        far = np.linspace(near, len(order) - 1, size - near).astype(int)
        return np.append(order[:near], order[far])

    def _fit_constraints(self, seen: Evidence) -> Iterator[ConstraintModel]:
        for name, targets in violations(seen).items():
            model = fit_constraint(self._features, seen.points, targets, self._starts.get(name))
            self.fits[name] = model.fit
            yield model

    def _fit_objectives(self, seen: Evidence, pending: Array) -> None:
        request, noisy = self._request, self._setup.noisy
        evidence = request.evidence
        varying = np.flatnonzero(np.fmin.reduce(seen.losses) < np.fmax.reduce(seen.losses))
        front = evidence.losses[evidence.leaders()]
        if len(varying) > 1:
            front = np.vstack([front, request.rivals])
        early = seen.count < self._constants.refit_all
        for place, i in enumerate(varying.tolist()):
            told, name = seen.take(~np.isnan(seen.losses[:, i])), f"loss {i}"
            trends = None
            if request.sources:
                trends = as_trends(request.sources, trusts(request.sources, seen, i), i)
            model = fit_objective(
                *(self._features, told.points, told.losses[:, i], told.errors[:, i]),
                start=self._starts.get(name),
                trends=trends,
                noisy=noisy,
                refit=early or (evidence.count - place) % max(len(varying), 2) == 0,
            )
            self.fits[name] = model.fit
            self._objectives.append(model)
        if not self._objectives:
            return
        columns = zip(self._objectives, front.T[varying], strict=True)
        targets = np.column_stack([model.targets(losses) for model, losses in columns])
        if (
            noisy and (incumbents := seen.incumbents()).any()
        ):  # the luckiest are not the ones to beat
            points = seen.points[incumbents]
            means = np.column_stack([model(points).mean for model in self._objectives])
            believed = Evidence.of(points, means)
            self.believed, targets = points[believed.order()], means[believed.leaders()]
        self._best = float(targets[:, 0].min())
        # Take open and failed points as no gain, so that there seems little to find near them.
        if len(unvalued := np.vstack([seen.points[seen.failed], pending])):
            means = np.column_stack([model(unvalued).mean for model in self._objectives])
            if len(varying) == 1:
                means = np.maximum(means, self._best)
            pairs = zip(self._objectives, means.T, strict=True)
            self._objectives = [model.assuming(unvalued, mean) for model, mean in pairs]
            targets = np.vstack([targets, means[len(unvalued) - len(pending) :]])
        if len(varying) > 1:
            self._gain = self._hypervolume_gain(targets)

    def _hypervolume_gain(self, front: Array) -> HypervolumeGain:
        seen = [model.posterior.sample.targets for model in self._objectives]
        corner = np.array([t.max() + self._constants.corner_margin * np.ptp(t) for t in seen])
        rulers = [
            front_ruler(m, f, self._constants.front_linear)
            for m, f in zip(self._objectives, front.T, strict=True)
        ]
        most = self._constants.scored_front * (4 if len(corner) == 2 else 1)
        if len(front) > most:  # those around the centre, where the products are, and the ends
            here = np.array(
                [model(self._request.centre[None]).mean[0] for model in self._objectives]
            )
            distances = np.where(np.isinf(crowding(front)), 0, np.abs(front - here).sum(1))
            front = front[np.argsort(distances)[:most]]
        return HypervolumeGain(front, corner, rulers)

    def __call__(self, points: Array) -> Array:
        space, noisy = self._space, self._setup.noisy
        on_grid = space.discrete.all() and not noisy
        predictions = []
        for model in self._objectives:
            mean, deviation = model(points)
            if on_grid:  # what the model calls noise belongs to each new cell, and can be won
                deviation = np.sqrt(deviation**2 + model.posterior.noise)
            predictions.append(Normal(mean, deviation * self._request.exploration))
        if self._gain:
            scores = self._gain(predictions)
        elif predictions:
            scores = improvement(predictions[0], self._best)
        else:  # keep away from known points
            scores = np.log(self._visited(self._features(points)).min(1) + 1e-300)
        if noisy and predictions:
            pairs = zip(predictions, self._objectives, strict=True)
            worths = [worth_of_a_look(p, model.posterior.noise) for p, model in pairs]
            scores += self._constants.novelty_weight * np.max(worths, axis=0)
        for constraint in self._constraints:
            scores += feasibility(constraint(points))
        if self._failure:
            works = self._failure(points)
            risky = np.minimum(works - np.log(1 - self._constants.tolerated_risk), 0)
            scores = (
                softened(scores) + self._constants.failure_weight * works + self._caution * risky
            )
        if on_grid and len(self._features.axes) >= self._request.free.sum():
            scores -= RULED_OUT * (self._visited(self._features(points)).min(1) < 1e-12)
        if space.unbounded.any():  # or a parameter that does not matter would drift off
            away = np.abs(points[:, space.unbounded] - 0.5)
            scores -= self._constants.distance_penalty * np.log(np.fmax(2 * away, 1)).sum(1)
        if self._reach < np.inf:  # beyond its window the model would mistake ignorance for hope
            scores -= RULED_OUT * (self._distances(points) > self._reach)
        return np.asarray(scores)
