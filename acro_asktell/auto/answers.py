"""What the models believe, in losses. These fits are their own, so asking moves no candidate."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.auto.knowledge import Knowledge, Library
from acro_asktell.catalyst.evidence import Evidence, Mask, Rows
from acro_asktell.catalyst.models.belief import NORMAL_WIDTH, Belief
from acro_asktell.catalyst.models.constraint import ConstraintModel, fit_constraint
from acro_asktell.catalyst.models.failure import FailureModel
from acro_asktell.catalyst.models.related import as_trends, trusts
from acro_asktell.catalyst.models.warp import violations
from acro_asktell.catalyst.scores.normal import log_cdf
from acro_asktell.observations.pareto import on_front
from acro_asktell.observations.source import representatives
from acro_asktell.space import Array

FEWEST = 5  # results with a value, from which a model answers
BEST, SAMPLED = 120, 130  # results in such a model: the best, and an even sample of the others
CAUTION = 0.6  # a recommendation has the best mean after adding this share of its interval's half
TOLERATED_RISK = 0.25  # that a new result at a recommended point is infeasible
SAMPLES = 512  # random points, over which importance is measured and a gain is sought


class Advice(NamedTuple):
    id: int
    structure: Array
    intervals: Array  # a row for each objective: the value, and the interval's two ends


class Answers:
    def __init__(self, context: Context, knowledge: Knowledge, library: Library) -> None:
        self._context, self._knowledge, self._library = context, knowledge, library
        self._space, self._objectives = context.space, range(context.setup.objectives.count)
        self._beliefs: dict[tuple[int, int], Belief] = {}

    def _valued(self, objective: int) -> Evidence:
        evidence = self._knowledge.evidence
        return evidence.take(~np.isnan(evidence.losses[:, objective]))

    def _check_enough(self) -> None:
        count = min((~self._valued(i).stopped).sum() for i in self._objectives)
        if count < FEWEST:
            raise ValueError(
                f"too few results: the model needs {FEWEST} with a value, and has {count}; "
                "tell some more first"
            )

    def _belief(self, family: int, objective: int) -> Belief:
        """A family with too few results, which -1 also stands for, shares the model of all."""
        if (family, objective) not in self._beliefs:
            families, told = self._context.families, self._valued(objective)
            free = self._space.levels > 0
            if family >= 0:
                told, free = (
                    told.take(families.label(told.points) == family),
                    families.members[family].free,
                )
                if told.count < FEWEST or not free.any():
                    return self._belief(-1, objective)
            told = told.take(representatives(told.losses[:, [objective]], BEST, SAMPLED))
            sources = self._knowledge.sources
            self._beliefs[family, objective] = Belief(
                self._context.setup.features(told, free),
                told,
                objective,
                as_trends(sources, trusts(sources, told, objective), objective),
                self._context.setup.noisy,
            )
        return self._beliefs[family, objective]

    def _ask(self, question: str, points: Array, objective: int, *more: object) -> Array:
        """Put one of `Belief`'s questions to each point's own model."""
        labels = self._context.families.label(points)
        parts = [
            getattr(self._belief(family, objective), question)(points[labels == family], *more)
            for family in np.unique(labels).tolist()
        ]
        return np.concatenate(parts)[np.argsort(np.argsort(labels, kind="stable"))]

    # One point.

    def predict(self, structure: Array) -> Array:
        self._check_enough()
        return np.vstack([self._ask("result", structure[None], i) for i in self._objectives])

    def lower_bound(self, structure: Array, objective: int) -> float:
        """The low end of what a point may give."""
        if self._valued(objective).count < FEWEST:
            return -math.inf
        return float(self._ask("result", structure[None], objective)[0, 1])

    @cached_property
    def _risk_models(self) -> tuple[FailureModel | None, list[ConstraintModel]]:
        told, columns = self._knowledge.told, self._context.contents.memory.constraints
        rows = np.linspace(0, told.count - 1, min(told.count, BEST + SAMPLED)).astype(int)
        told = told._replace(constraints=told.constraints[:, :columns]).take(rows)
        features, points = self._context.setup.features(told), told.points
        return (
            FailureModel(features, points, told.failed) if told.failed.any() else None,
            [fit_constraint(features, points, _signed(t), None) for t in violations(told).values()],
        )

    def risks(self, points: Array) -> tuple[Array, Array]:
        """The chances of a failure, and of a violated constraint. What was never seen has none."""
        (failure, constraints), feasible = self._risk_models, np.zeros(len(points))
        for model in constraints:
            mean, deviation = model(points)
            feasible += log_cdf(-mean / np.sqrt(deviation**2 + model.posterior.noise))
        return 1 - np.exp(failure(points) if failure else 0 * feasible), 1 - np.exp(feasible)

    # The whole search.

    @cached_property
    def advice(self) -> list[Advice]:
        """The tried points whose true means are believed best."""
        told = self._context.contents.memory.last()
        told = told.take(told.counted & np.isin(told.ids, self._knowledge.told.ids))
        if not told.count:
            raise ValueError("there is nothing to recommend: no result is feasible yet")
        repeated = len(np.unique(self._places(told.points))) < told.count
        told = told.take(self._likely_feasible(told))
        tried = self._pooled(told)
        means, half = (
            tried.losses,
            NORMAL_WIDTH * np.where(np.isnan(tried.errors), np.inf, tried.errors),
        )
        intervals = np.stack([means, means - half, means + half], axis=2)
        believed = None
        with self._context.guard():  # without a model, the results speak for themselves
            if min(self._valued(i).count for i in self._objectives) >= FEWEST:
                believed = np.stack(
                    [self._ask("mean", tried.points, i) for i in self._objectives], 1
                )
        if believed is not None:
            value, low, high = believed.transpose(2, 0, 1)
            if not repeated and np.isinf(half).all() and not self._context.setup.noisy:
                # Nothing speaks of noise, so a result stands unless the model rules it out.
                means = np.maximum(means, 2 * low - high)
                intervals = np.stack([means, np.minimum(low, means), np.maximum(high, means)], 2)
            else:  # a standard error stands where it says more than the model does
                intervals = np.where((2 * half < high - low)[..., None], intervals, believed)
                value, low, high = intervals.transpose(2, 0, 1)
                means = value + CAUTION * (high - low) / 2
        rows = np.flatnonzero(on_front(means))[: 1 if len(self._objectives) == 1 else None]
        return [Advice(int(tried.ids[i]), tried.points[i], intervals[i]) for i in rows]

    def _likely_feasible(self, feasible: Evidence) -> Mask:
        """Of feasible results, those that were not so by luck, or else the least doubtful."""
        told = self._context.contents.memory.last()
        told = told.take(np.isin(told.ids, self._knowledge.told.ids))
        violated, risks = (told.constraints > 0).any(1), np.zeros(feasible.count)
        if violated.any():
            places = self._places(told.points)
            shares = np.bincount(places, violated) / np.bincount(places)
            risks = shares[places[np.isin(told.ids, feasible.ids)]]
            # Repeats show whether the constraints are noisy. Without any, the user's word counts.
            firsts = np.unique(places, return_index=True)[1]
            differ = (np.abs(told.constraints - told.constraints[firsts[places]]) > 0).any()
            if differ or (self._context.setup.noisy and len(firsts) == told.count):
                with self._context.guard():
                    risks = np.maximum(risks, self.risks(feasible.points)[1])
        return np.asarray(risks <= max(TOLERATED_RISK, risks.min()))

    def _places(self, points: Array) -> Rows:
        """A number from 0 for each point, which its repeats share."""
        codes = np.nan_to_num(self._space.codes(points), nan=np.inf)
        return np.unique(codes, return_inverse=True, axis=0)[1].ravel()

    def _pooled(self, told: Evidence) -> Evidence:
        """A row for each point, in the order tried, with the mean of its results."""
        place = self._places(told.points)
        first = np.unique(place, return_index=True)[1]

        def totals(columns: Array) -> Array:
            return np.column_stack([np.bincount(place, column) for column in columns.T])

        counts = totals(np.ones_like(told.losses))
        errors = np.sqrt(totals(np.minimum(told.errors, 1e150) ** 2)) / counts
        pooled = told.take(first)._replace(losses=totals(told.losses) / counts, errors=errors)
        return pooled.take(np.argsort(first))

    def importance(self, objective: int) -> Array:
        """Each parameter's total effect on the model's median, over the whole space.

        It is 0 for one that the results do not show to matter.
        """
        self._check_enough()
        space, rng = self._space, np.random.default_rng(0)
        points, others = rng.random((2, SAMPLES, space.size))
        values = self._ask("median", space.canonical(points), objective)
        effects, scale = np.zeros(space.size), np.ptp(values) or 1.0
        for i in self._relevant(objective):
            # total effect = E[(f(x) - f(x with parameter i drawn again))²] / 2  (Jansen, 1999)
            redrawn = space.canonical(np.where(np.arange(space.size) == i, others, points))
            effects[i] = (((self._ask("median", redrawn, objective) - values) / scale) ** 2).mean()
        return effects / effects.sum() if effects.any() else effects

    def _relevant(self, objective: int) -> set[int]:
        families = self._context.families.members
        beliefs = [self._belief(family, objective) for family in range(-1, len(families))]
        found = {i for belief in beliefs for i in belief.relevant.tolist()}
        # A switch also acts through what it switches on, which a model may credit in its place.
        switches = {condition.parent for condition in self._space.conditions}
        return found | switches if found else found

    def expected_gain(self) -> float:
        """The most that one more result is expected to gain, among random and nearby points."""
        self._check_enough()
        [best], rng = self.advice, np.random.default_rng(0)
        shape = SAMPLES, self._space.size
        steps = rng.standard_normal(shape) * 10 ** rng.uniform(-2.5, -0.5, (SAMPLES, 1))
        tries = np.vstack([rng.random(shape), best.structure + steps * (rng.random(shape) < 0.5)])
        points = self._context.allowed(tries, rng)
        failure, infeasibility = self.risks(points)
        gains = self._ask("gain", points, 0, best.intervals[0, 0])
        return float((gains * (1 - failure) * (1 - infeasibility)).max())

    def trust(self) -> list[float]:
        sources, told = self._library.related, self._knowledge.evidence
        told = told.take(representatives(told.losses))
        by_objective = [trusts(sources, told, i) for i in self._objectives]
        return [float(trust) for trust in np.max(by_objective, axis=0)]


def _signed(targets: Array) -> Array:
    """Where a constraint is never below 0, as a flag is, 0 means safe and not on the edge."""
    return targets if (targets < 0).any() else np.where(targets == 0, -1.0, targets)
