"""The third step of scoring: a list of terms, whose sum ranks the products.

A term maps points to a logarithm, and higher is better. Each function here makes one from the
models, or returns None where it has nothing to say.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from acro_asktell.auto.constants import Constants
from acro_asktell.auto.context import Setup
from acro_asktell.auto.gate import CLEARANCE
from acro_asktell.auto.short.models import Models
from acro_asktell.auto.short.population import apart
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.cost import CostModel
from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.models.objective import LINEAR_SHARES
from acro_asktell.catalyst.scores import improvement as scores
from acro_asktell.catalyst.scores.hypervolume import HypervolumeGain, front_ruler
from acro_asktell.catalyst.scores.improvement import RULED_OUT
from acro_asktell.observations.pareto import crowding
from acro_asktell.reactor.protocol import Allowance
from acro_asktell.space import Array

Term = Callable[[Array], Array]


def terms(models: Models) -> list[Term | None]:
    """Those that the models give. `thrift` and `pull` come of what the user has said."""
    gain = total([improvement(models), noise_discount(models), feasibility(models)])
    return [
        lambda points: scores.softened(gain(points)),
        success(models),
        foothold(models),
        clearance(models),
        other_basin(models),
        nearness(models),
        trust_region(models),
    ]


def total(terms: Iterable[Term | None]) -> Term:
    present = [term for term in terms if term]
    return lambda points: sum((term(points) for term in present), np.zeros(len(points)))


def _predictions(models: Models, points: Array) -> list[Normal]:
    predictions = (model(points) for model in models.objectives.values())
    return [
        Normal(mean, deviation * models.view.setup.constants.exploration)
        for mean, deviation in predictions
    ]


def improvement(models: Models) -> Term:
    """The expected gain over the best, or in hypervolume; without a model, the room around."""
    if not models.objectives:
        return lambda points: np.log(models.view.from_visited(points).min(1) + 1e-300)
    if len(models.objectives) > 1:
        gain = _hypervolume_gain(models)
        return lambda points: gain(_predictions(models, points))
    best = float(models.best.min())
    return lambda points: scores.improvement(_predictions(models, points)[0], best)


def _hypervolume_gain(models: Models) -> HypervolumeGain:
    objectives, front = list(models.objectives.values()), models.best
    constants = models.view.setup.constants
    seen = [model.posterior.sample.targets for model in objectives]
    corner = np.array([t.max() + constants.corner_margin * np.ptp(t) for t in seen])
    rulers = [
        front_ruler(m, f, max(LINEAR_SHARES)) for m, f in zip(objectives, front.T, strict=True)
    ]
    most = constants.scored_front * (4 if len(corner) == 2 else 1)
    if len(front) > most:  # those around the centre, where the products are, and the ends
        here = np.array([model(models.view.branch.centre[None]).mean[0] for model in objectives])
        distances = np.where(np.isinf(crowding(front)), 0, np.abs(front - here).sum(1))
        front = front[np.argsort(distances)[:most]]
    return HypervolumeGain(front, corner, rulers)


def noise_discount(models: Models) -> Term | None:
    """With noise, one more result teaches little of a point that is well known."""
    if not (models.view.setup.noisy and models.objectives):
        return None

    def term(points: Array) -> Array:
        noises = (model.posterior.noise for model in models.objectives.values())
        discounts = list(map(scores.noise_discount, _predictions(models, points), noises))
        return np.asarray(models.view.setup.constants.novelty_weight * np.max(discounts, axis=0))

    return term


def feasibility(models: Models) -> Term | None:
    """The chance that every constraint holds."""
    if not models.constraints:
        return None
    return lambda points: np.sum(
        [scores.feasibility(model(points)) for model in models.constraints.values()], axis=0
    )


def success(models: Models) -> Term | None:
    """The chance that the evaluation works."""
    if not (failure := models.failure):
        return None
    constants, told = models.view.setup.constants, models.view.branch.evidence
    lately = told.failed[np.argsort(told.ids)[-constants.streak :]].sum()  # in the order asked
    caution = constants.caution * max(lately - 1, 0) ** 2

    def term(points: Array) -> Array:
        works = failure(points)
        risky = np.minimum(works - np.log(1 - constants.tolerated_risk), 0)
        return np.asarray(constants.failure_weight * works + caution * risky)

    return term


def is_precarious(evidence: Evidence, constants: Constants) -> bool:
    working = np.count_nonzero(~evidence.failed)
    return bool(0 < working <= min(evidence.count / 2, constants.streak))


def foothold(models: Models) -> Term | None:
    """While most results have failed, and too few work to show where, it stays close to those."""
    view, failed = models.view, models.view.seen.failed
    if not (is_precarious(view.branch.evidence, view.setup.constants) and 0 < failed.mean() < 1):
        return None

    def term(points: Array) -> Array:
        squares = view.from_visited(points)[:, : len(failed)]
        working, failing = squares[:, ~failed].min(1), squares[:, failed].min(1)
        return np.asarray(-RULED_OUT * np.maximum(working - failing / 9, 0))  # a third as far

    return term


def clearance(models: Models) -> Term | None:
    """Two open candidates that are next to each other are one wasted, until the last digits."""
    view = models.view
    if not len(view.pending):
        return None
    radius = CLEARANCE * min(view.setup.constants.window / 2 / view.branch.evidence.count, 1) ** 2

    def term(points: Array) -> Array:
        clear = [(np.abs(points - waiting) > radius).any(1) for waiting in view.pending]
        return np.where(np.all(clear, axis=0), 0.0, -RULED_OUT)

    return term


def other_basin(models: Models) -> Term | None:
    """A decomposition leaves its molecule's basin."""
    setup, left = models.view.setup, models.view.branch.left
    if left is None:
        return None
    return lambda points: np.where(apart(setup, points, left) < 1, -RULED_OUT, 0.0)


def nearness(models: Models) -> Term | None:
    """On an unbounded axis, or a parameter that does not matter would drift off."""
    setup = models.view.setup
    if not (unbounded := setup.space.unbounded).any():
        return None
    return lambda points: -np.log(np.fmax(2 * np.abs(points[:, unbounded] - 0.5), 1)).sum(1)


def trust_region(models: Models) -> Term | None:
    """Beyond its window, a local model would mistake ignorance for promise."""
    view = models.view
    if view.reach == np.inf:
        return None
    return lambda points: np.where(view.from_centre(points) > view.reach, -RULED_OUT, 0.0)


def thrift(cost: CostModel, allowance: Allowance, constants: Constants) -> Term:
    """Cost counts fully at first and not at all in the end. And a trial is to end in time."""
    budget, left = allowance.budget, max(allowance.left, 1e-6 * allowance.budget)
    weight = constants.cost_weight * (left / budget) ** 0.5
    share = max(constants.trial_share * left, min(left, budget / 20))  # the last may take all

    def term(points: Array) -> Array:
        # log P(cost < share) - weight * log E[cost], where log E[cost] = mean + deviation² / 2
        mean, deviation = predicted = cost(points)
        weighed = weight * (mean + deviation**2 / 2)
        late = RULED_OUT * np.where(mean > np.log(left), 1 + mean - np.log(left), 0)
        return np.asarray(scores.feasibility(predicted, np.log(share)) - weighed - late)

    return term


def pull(setup: Setup, guesses: Array | None, results: int) -> Term | None:
    """Toward the nearest of the user's first guesses, ever less (Hvarfner and others, 2022)."""
    if guesses is None:
        return None
    weight, width = setup.constants.pull / results, setup.constants.pull_width

    def term(points: Array) -> Array:
        # weight * log density of Student's t, of 3 degrees of freedom, along each parameter
        gaps = np.nan_to_num(points[:, None] - guesses)
        gaps = np.where(setup.space.categorical, (np.abs(gaps) > 1e-9) / 2, gaps)
        return np.asarray(-2 * weight * np.log1p((gaps / width) ** 2 / 3).sum(2).min(1))

    return term
