"""The making of one candidate: a family's turn, a reaction's products, and the models' pick."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import islice

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.auto.short.models import Models, fit
from acro_asktell.auto.short.moves import FamilyMoves
from acro_asktell.auto.short.opening import favourites, former_bests
from acro_asktell.auto.short.population import Population
from acro_asktell.auto.short.reactions import Reaction, choose
from acro_asktell.auto.short.state import Fits, Scope, ShortState
from acro_asktell.auto.short.terms import RULED_OUT, terms, total
from acro_asktell.auto.short.turns import Turn, turns
from acro_asktell.auto.short.window import Branch, window
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.related import SourceModel, trusts
from acro_asktell.catalyst.models.warp import scalarized
from acro_asktell.reactor.protocol import (
    DECOMPOSITION,
    INITIAL,
    Ticket,
)
from acro_asktell.space import Array


class Ask:
    def __init__(
        self,
        context: Context,
        state: ShortState,
        evidence: Evidence,
        sources: list[SourceModel],
        id: int,
        rng: np.random.Generator,
    ) -> None:
        self._context, self._space, self._constants = context, context.space, context.constants
        self._state, self._sources, self._id, self._rng = state, sources, id, rng
        self._population = Population(context)
        latest = islice(
            reversed(context.contents.taken.open.values()), 2 * context.constants.window
        )
        self._evidence = evidence
        self._pending = np.reshape([entry.structure for entry in latest], (-1, context.space.size))

    def propose(self) -> tuple[Ticket, Array | None]:
        context, begun = self._context, self._evidence.count + len(self._pending)
        if context.setup.related and begun < self._constants.related_bests:
            with context.guard():
                bests = former_bests(self._sources, begun % context.setup.objectives.count)
                points = context.allowed(bests, self._rng)
                points = favourites(self._sources, points, self._evidence, begun)
                if (found := context.gate.first(points)) is not None:
                    return Ticket(INITIAL), found
        for turn in turns(context, self._evidence, self._pending, self._rng):
            ticket, found = self._take_turn(turn)
            if found is not None:
                return ticket, found
        return ticket, None

    def _take_turn(self, turn: Turn) -> tuple[Ticket, Array | None]:
        context, evidence, repeat = self._context, turn.evidence, False
        moves, constants = FamilyMoves(context, turn.family, evidence, self._rng), self._constants
        known, ticket = np.vstack([evidence.points, turn.pending]), Ticket(INITIAL)
        if len(known) < (size := self._design_size(turn)):
            alone = len(context.families.members) == 1
            products = moves.design(self._id if alone else len(known), size, known)
        elif evidence.is_flat() or not turn.family.free.any():
            products = moves.space_filling(known)
            repeat = context.setup.noisy and not turn.family.free.any()
        else:
            reaction = choose(context, turn, self._rng)
            ticket = reaction.ticket
            blind = (
                reaction.kind == DECOMPOSITION
                and not evidence.failed[-constants.caution_window :].any()
            )
            if blind and self._rng.random() < constants.filling_share:
                products = moves.space_filling(known)
            else:
                products = self._react(turn, reaction, moves)
                repeat = context.setup.noisy
        return ticket, context.gate.first(products, repeat)

    def _design_size(self, turn: Turn) -> int:
        constants = self._constants
        if len(self._context.families.members) > 1:
            return constants.family_design
        size = int(np.clip(self._space.size + 1, *constants.design_limits))
        if not self._sources or self._evidence.count >= constants.related_bests + size:
            return size
        return constants.related_bests + (constants.related_design if self._trusted else size)

    @cached_property
    def _trusted(self) -> list[SourceModel]:
        """The earlier studies that are more likely to help than not."""
        latest = self._evidence.take(slice(-self._constants.window, None))
        with self._context.guard():
            chances = trusts(self._sources, latest, 0)
            return [s for s, chance in zip(self._sources, chances, strict=True) if chance > 0.5]
        return []

    def _react(self, turn: Turn, reaction: Reaction, moves: FamilyMoves) -> Array:
        """The products and their refinements, best first; as they came, if a model fails."""
        constants, evidence = self._constants, reaction.evidence
        several = self._context.setup.objectives.count > 1
        starts = evidence.points[evidence.order()[: constants.refined]]
        if several and reaction.reactants:
            starts = reaction.reactants[0].structure[None]
        if not constants.catalyst:
            return self._products(turn, reaction, moves, starts)
        with self._context.guard():
            models, repeats = self._models(turn, reaction, starts[0]), starts[:0]
            if models.believed:
                repeats = models.believed.points[models.believed.order()[: constants.refined]]
            starts = repeats if len(repeats) and not several else starts
            products = np.vstack([self._products(turn, reaction, moves, starts), repeats])
            exploration = constants.front_exploration if several else constants.exploration
            if reaction.kind == DECOMPOSITION or turn.trailing:
                exploration = constants.trailing_exploration
            score = total(
                [
                    *terms(models, exploration),
                    lambda p: -RULED_OUT * self._is_crowded(p, turn, reaction),
                ]
            )
            return self._refine(score, products, moves) if len(products) else products
        return self._products(turn, reaction, moves, starts)

    def _models(self, turn: Turn, reaction: Reaction, centre: Array) -> Models:
        constants, evidence, sources = self._constants, reaction.evidence, self._sources
        roaming, several = reaction.kind == DECOMPOSITION, evidence.losses.shape[1] > 1
        local = (
            evidence.count > (2 * constants.window if several else constants.local_window)
            and not (roaming or turn.trailing or self._context.setup.noisy)
            and self._rng.random() < constants.local_share
        )
        rivals = evidence.losses[:0]
        if evidence.losses.shape[1] > constants.exact_objectives:
            evidence, sources = scalarized(evidence, self._rng), []
            centre = evidence.points[evidence.order()[0]]
        elif evidence.count < self._evidence.count and not turn.trailing:
            rivals = self._evidence.best().losses
        branch = Branch(evidence, turn.pending, sources, turn.family.free, centre, rivals)
        scout = reaction.scouting and not roaming
        scope = Scope(turn.position, bool(local) and not scout, scout)
        earlier = self._state.fits.pop(scope, Fits())  # so one that makes a model fail is dropped
        first = earlier.objectives.get(0)
        lengths = first.hyperparameters[:-2] if first else None
        models = fit(window(self._context.setup, branch, lengths, local), earlier)
        self._state.fits[scope] = models.fits(earlier)
        return models

    def _products(self, turn: Turn, reaction: Reaction, moves: FamilyMoves, starts: Array) -> Array:
        constants, rng, count = self._constants, self._rng, self._context.setup.products
        start = starts[min(rng.geometric(constants.leader_share), len(starts)) - 1]
        step = self._state.step
        if reaction.scouting or not reaction.reactants:
            step = constants.first_step
        elif turn.trailing or rng.random() < constants.long_share:
            step = constants.long_step
        if reaction.kind == DECOMPOSITION:
            return moves.anywhere(count)
        if len(reaction.reactants) == 2:
            return moves.mix(start, reaction.reactants[1].structure, step)
        parents = np.tile(start, (count, 1))
        if len(turn.molecules) > 1 and self._context.setup.objectives.count > 1:
            front = np.array([molecule.structure for molecule in turn.molecules])
            share = min((constants.window / reaction.evidence.count) ** 2, 1)  # that a model sees
            near = np.argsort(self._population.apart(front, start))[: int(share * len(front)) + 3]
            parents = front[rng.choice(near, count)]
        if self._sources and rng.random() < constants.related_share and self._trusted:
            bests = former_bests(self._trusted, int(rng.integers(self._evidence.losses.shape[1])))
            bests = bests[rng.integers(len(bests), size=count // 3)]
            parents[: len(bests)] = np.where(np.isnan(bests), start, bests)
        products = moves.shake(parents, step)
        if not reaction.reactants:  # nothing has counted yet, so anywhere may be as good
            products = np.vstack([products[::2], moves.anywhere(count // 2)])
        return products

    def _is_crowded(self, points: Array, turn: Turn, reaction: Reaction) -> Array:
        """1 for a point next to an open candidate, or in the basin that a decomposition leaves."""
        constants, crowded = self._constants, np.zeros(len(points))
        if reaction.kind == DECOMPOSITION:
            crowded += self._population.apart(points, reaction.reactants[0].structure) < 1
        radius = (
            constants.clearance * min(constants.clearance_results / turn.evidence.count, 1) ** 2
        )
        for waiting in turn.pending[: constants.open_window]:
            crowded += ~(np.abs(points - waiting) > radius).any(1)
        return np.minimum(crowded, 1)

    def _refine(
        self, score: Callable[[Array], Array], products: Array, moves: FamilyMoves
    ) -> Array:
        constants, scores = self._constants, score(products)
        count = self._context.setup.products // 2
        best = np.argsort(-scores)[: constants.refined]
        leaders = products[best[self._rng.integers(len(best), size=count)]]
        step = self._state.step * constants.refinement_step
        nearby = moves.shake(leaders, step, constants.refinement_share)
        return np.vstack([products, nearby])[np.argsort(-np.append(scores, score(nearby)))]
