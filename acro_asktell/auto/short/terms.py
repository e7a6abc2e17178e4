"""The third step of scoring: a list of terms, whose sum ranks the products.

A term maps points to a logarithm, and higher is better. Each function here makes one from the
models, or returns None where it has nothing to say.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from acro_asktell.auto.short.models import Models
from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.scores import improvement as scores
from acro_asktell.catalyst.scores.hypervolume import HypervolumeGain, front_ruler
from acro_asktell.observations.pareto import crowding
from acro_asktell.space import Array

Term = Callable[[Array], Array]

RULED_OUT = 1e6  # the score that a point loses by being known, or beyond a local model's reach


def terms(models: Models, exploration: float) -> list[Term | None]:
    gain = total(
        [improvement(models, exploration), noise_discount(models, exploration), feasibility(models)]
    )
    return [
        (lambda points: scores.softened(gain(points))) if models.failure else gain,
        success(models),
        untried_cell(models),
        nearness(models),
        trust_region(models),
    ]


def total(terms: Iterable[Term | None]) -> Term:
    present = [term for term in terms if term]
    return lambda points: sum((term(points) for term in present), np.zeros(len(points)))


def _predictions(models: Models, exploration: float, points: Array) -> list[Normal]:
    setup, predictions = models.view.setup, []
    for model in models.assumed[0]:
        mean, deviation = model(points)
        if setup.space.discrete.all() and not setup.noisy:
            # What the model calls noise belongs to each new cell, and can be won.
            deviation = np.sqrt(deviation**2 + model.posterior.noise)
        predictions.append(Normal(mean, deviation * exploration))
    return predictions


def improvement(models: Models, exploration: float) -> Term:
    """The expected gain over the best, or in hypervolume; without a model, the room around."""
    if not models.objectives:
        return lambda points: np.log(models.view.from_visited(points) + 1e-300)
    if len(models.objectives) > 1:
        gain = _hypervolume_gain(models)
        return lambda points: gain(_predictions(models, exploration, points))
    best = float(models.best.min())
    return lambda points: scores.improvement(_predictions(models, exploration, points)[0], best)


def _hypervolume_gain(models: Models) -> HypervolumeGain:
    (objectives, front), constants = models.assumed, models.view.setup.constants
    seen = [model.posterior.sample.targets for model in objectives]
    corner = np.array([t.max() + constants.corner_margin * np.ptp(t) for t in seen])
    rulers = [
        front_ruler(m, f, constants.front_linear) for m, f in zip(objectives, front.T, strict=True)
    ]
    most = constants.scored_front * (4 if len(corner) == 2 else 1)
    if len(front) > most:  # those around the centre, where the products are, and the ends
        here = np.array([model(models.view.branch.centre[None]).mean[0] for model in objectives])
        distances = np.where(np.isinf(crowding(front)), 0, np.abs(front - here).sum(1))
        front = front[np.argsort(distances)[:most]]
    return HypervolumeGain(front, corner, rulers)


def noise_discount(models: Models, exploration: float) -> Term | None:
    """With noise, one more result teaches little of a point that is well known."""
    if not (models.view.setup.noisy and models.objectives):
        return None

    def term(points: Array) -> Array:
        pairs = zip(_predictions(models, exploration, points), models.assumed[0], strict=True)
        discounts = [scores.noise_discount(p, model.posterior.noise) for p, model in pairs]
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
    constants = models.view.setup.constants
    lately = models.view.branch.evidence.failed[-constants.caution_window :].sum()
    caution = constants.caution * max(lately - 1, 0) ** 2

    def term(points: Array) -> Array:
        works = failure(points)
        risky = np.minimum(works - np.log(1 - constants.tolerated_risk), 0)
        return np.asarray(constants.failure_weight * works + caution * risky)

    return term


def untried_cell(models: Models) -> Term | None:
    """On a grid, the best products are not to be cells that are known."""
    view = models.view
    on_grid = view.setup.space.discrete.all() and not view.setup.noisy
    if not (on_grid and len(view.features.axes) >= view.branch.free.sum()):
        return None
    return lambda points: np.where(view.from_visited(points) < 1e-12, -RULED_OUT, 0.0)


def nearness(models: Models) -> Term | None:
    """On an unbounded axis, or a parameter that does not matter would drift off."""
    setup = models.view.setup
    if not (unbounded := setup.space.unbounded).any():
        return None
    return lambda points: (
        -setup.constants.distance_penalty
        * np.log(np.fmax(2 * np.abs(points[:, unbounded] - 0.5), 1)).sum(1)
    )


def trust_region(models: Models) -> Term | None:
    """Beyond its window, a local model would mistake ignorance for promise."""
    view = models.view
    if view.reach == np.inf:
        return None
    return lambda points: np.where(view.from_centre(points) > view.reach, -RULED_OUT, 0.0)
