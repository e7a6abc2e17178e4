"""The short run. A family gets the turn, a molecule of it reacts, and the models pick a product."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from acro_asktell.auto.knowledge import Knowledge
from acro_asktell.auto.novelty import Taken, first_free
from acro_asktell.auto.short.acquisition import RULED_OUT, Acquisition, Brief
from acro_asktell.auto.short.moves import Moves
from acro_asktell.auto.short.opening import favourites, former_bests
from acro_asktell.auto.short.population import Population
from acro_asktell.auto.short.turns import Turn, turns
from acro_asktell.auto.vessel import Vessel
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.objective import Fit
from acro_asktell.catalyst.models.related import SourceModel
from acro_asktell.catalyst.models.warp import scalarized
from acro_asktell.reactor.dice import generator
from acro_asktell.reactor.ledger import Molecule
from acro_asktell.reactor.protocol import (
    DECOMPOSITION,
    INITIAL,
    INTERMOLECULAR,
    ON_WALL,
    SYNTHESIS,
    Product,
    Ticket,
)
from acro_asktell.space import Array
from acro_asktell.storage.records import stored


@stored("step fits")
@dataclass(slots=True)
class ShortState:
    step: float
    fits: dict[str, dict[str, Fit]] = field(default_factory=dict)  # by view, and by model


class Reaction(NamedTuple):
    kind: str
    reactants: list[Molecule]
    evidence: Evidence  # the results that its model sees
    scouting: bool = False  # whether it works outside the leader's basin

    @property
    def ticket(self) -> Ticket:
        return Ticket(self.kind, tuple(molecule.id for molecule in self.reactants))


class ShortRun:
    def __init__(self, vessel: Vessel, state: ShortState, know: Callable[[], Knowledge]) -> None:
        self._vessel, self._state, self._know = vessel, state, know
        self._population = Population(vessel)

    @property
    def step(self) -> float:
        return self._state.step

    def propose(self, id: int) -> tuple[Ticket, Array | None]:
        knowledge, rng = self._know(), generator(self._vessel.seed, id)
        evidence, sources = knowledge.told, []
        with self._vessel.guard():
            evidence, sources = knowledge.evidence, knowledge.sources
        ask = Ask(self._vessel, self._state, evidence, sources, id, rng)
        return ask.propose()

    def absorb(self, product: Product) -> None:
        constants, champion = self._vessel.constants, self._vessel.contents.champion
        molecules = self._vessel.contents.ledger.find(product.ticket.parents[:1])
        several = self._vessel.task.objectives.count > 1
        leading = molecules and (
            several or champion is product or (champion and molecules[0].potential <= champion.loss)
        )
        success = self._population.settle(product)
        if leading and product.ticket.reaction != DECOMPOSITION:
            step = self._state.step * constants.step_growth ** (1 if success else -0.25)
            self._state.step = min(max(step, constants.step_limits[0]), constants.step_limits[1])


class Ask:
    """The making of one candidate."""

    def __init__(
        self,
        vessel: Vessel,
        state: ShortState,
        evidence: Evidence,
        sources: list[SourceModel],
        id: int,
        rng: np.random.Generator,
    ) -> None:
        self._vessel, self._space, self._constants = vessel, vessel.space, vessel.constants
        self._state, self._sources, self._id, self._rng = state, sources, id, rng
        self._population = Population(vessel)
        latest = islice(reversed(vessel.contents.taken.open.values()), 2 * vessel.constants.window)
        self._evidence = evidence
        self._pending = np.reshape([entry.structure for entry in latest], (-1, vessel.space.size))

    def propose(self) -> tuple[Ticket, Array | None]:
        vessel, begun = self._vessel, self._evidence.count + len(self._pending)
        if vessel.task.related and begun < self._constants.related_bests:
            with vessel.guard():
                bests = former_bests(self._sources, begun % vessel.task.objectives.count)
                points = vessel.allowed(bests, self._rng)
                points = favourites(self._sources, points, self._evidence, begun)
                if (found := first_free(self._space, vessel.contents.taken, points)) is not None:
                    return Ticket(INITIAL), found
        for turn in turns(vessel, self._evidence, self._pending, self._rng):
            ticket, found = self._take_turn(turn)
            if found is not None:
                return ticket, found
        return ticket, None

    def _take_turn(self, turn: Turn) -> tuple[Ticket, Array | None]:
        vessel, evidence, taken = self._vessel, turn.evidence, self._vessel.contents.taken
        moves, constants = Moves(vessel, turn.family, evidence, self._rng), self._constants
        known, ticket = np.vstack([evidence.points, turn.pending]), Ticket(INITIAL)
        if len(known) < (size := self._design_size(turn)):
            alone = len(vessel.families.members) == 1
            products = moves.design(self._id if alone else len(known), size, known)
        elif evidence.is_flat() or not turn.family.free.any():
            products = moves.lonely(known)
            taken = Taken() if vessel.task.noisy and not turn.family.free.any() else taken
        else:
            reaction = self._choose(turn)
            ticket = reaction.ticket
            blind = (
                reaction.kind == DECOMPOSITION
                and not evidence.failed[-constants.caution_window :].any()
            )
            if blind and self._rng.random() < constants.lonely_share:
                products = moves.lonely(known)
            else:
                products = self._react(turn, reaction, moves)
                taken = Taken(held=taken.held) if vessel.task.noisy else taken
        return ticket, first_free(self._space, taken, products)

    def _design_size(self, turn: Turn) -> int:
        constants = self._constants
        if len(self._vessel.families.members) > 1:
            return constants.family_design
        if self._sources:
            return constants.related_bests + constants.related_design
        return int(np.clip(self._space.size + 1, *constants.design_limits))

    def _choose(self, turn: Turn) -> Reaction:
        constants, rng, molecules = self._constants, self._rng, turn.molecules
        if not molecules:
            return Reaction(INITIAL, [], turn.evidence)
        if self._vessel.task.objectives.count > 1:
            first = molecules[rng.integers(len(molecules))]
        else:
            first, patience = molecules[0], constants.leader_patience + turn.family.size
            if rng.random() < constants.scout_share * min(first.idle / patience - 1, 1):
                return self._scout(turn)
        others = [molecule for molecule in self._vessel.ranked() if molecule is not first]
        if others and rng.random() < constants.collision_rate:
            partner = others[rng.integers(len(others))]
            if (turn.family.free & ~np.isnan(partner.structure)).any():
                return Reaction(INTERMOLECULAR, [first, partner], turn.evidence)
        return Reaction(ON_WALL, [first], turn.evidence)

    def _scout(self, turn: Turn) -> Reaction:
        """The leader has stopped gaining: open another basin, descend it, or give it up."""
        leader, scout, evidence = turn.molecules[0], turn.molecules[-1], turn.evidence
        apart = self._population.apart
        if scout is leader:
            return Reaction(DECOMPOSITION, [leader], evidence, scouting=True)
        idle = scout.idle > self._constants.scout_patience + turn.family.size / 2
        if idle or apart(scout.structure[None], leader.structure)[0] < 1:
            return Reaction(SYNTHESIS, [leader, scout], evidence)
        # Its basin: what is nearer to it than to the leader, and is no better.
        own = apart(evidence.points, scout.structure) < apart(evidence.points, leader.structure)
        own &= ~(evidence.counted & (evidence.losses[:, 0] < scout.potential))
        return Reaction(ON_WALL, [scout], evidence.take(own) if own.any() else evidence, True)

    def _react(self, turn: Turn, reaction: Reaction, moves: Moves) -> Array:
        """The products and their refinements, best first; as they came, if a model fails."""
        constants, evidence = self._constants, reaction.evidence
        several = self._vessel.task.objectives.count > 1
        starts = evidence.points[evidence.order()[: constants.refined]]
        if several and reaction.reactants:
            starts = reaction.reactants[0].structure[None]
        if not constants.catalyst:
            return self._products(turn, reaction, moves, starts)
        with self._vessel.guard():
            acquisition = self._acquisition(turn, reaction, starts[0])
            repeats = acquisition.believed[: constants.refined]
            starts = repeats if len(repeats) and not several else starts
            products = np.vstack([self._products(turn, reaction, moves, starts), repeats])

            def score(points: Array) -> Array:
                return acquisition(points) - RULED_OUT * self._is_crowded(points, turn, reaction)

            return self._refine(score, products, moves) if len(products) else products
        return self._products(turn, reaction, moves, starts)

    def _acquisition(self, turn: Turn, reaction: Reaction, centre: Array) -> Acquisition:
        constants, evidence, sources = self._constants, reaction.evidence, self._sources
        roaming = reaction.kind == DECOMPOSITION
        local = (
            evidence.count > constants.local_window
            and not (roaming or turn.trailing or self._vessel.task.noisy)
            and self._rng.random() < constants.local_share
        )
        rivals = evidence.losses[:0]
        if evidence.losses.shape[1] > constants.exact_objectives:
            evidence, sources = scalarized(evidence, self._rng), []
            centre = evidence.points[evidence.order()[0]]
        elif evidence.count < self._evidence.count and not turn.trailing:
            rivals = self._evidence.losses[self._evidence.leaders()]
        bold = roaming or turn.trailing
        exploration = constants.trailing_exploration if bold else constants.exploration
        brief = Brief(
            evidence, turn.pending, sources, turn.family.free, centre, local, exploration, rivals
        )
        scout = reaction.scouting and not roaming
        view = f"{turn.position} {'scout' if scout else 'local' if local else 'whole'}"
        starts = self._state.fits.pop(view, {})  # so that one which makes a model fail is dropped
        acquisition = Acquisition(self._vessel.task, brief, starts)
        self._state.fits[view] = starts | acquisition.fits
        return acquisition

    def _products(self, turn: Turn, reaction: Reaction, moves: Moves, starts: Array) -> Array:
        constants, rng, count = self._constants, self._rng, self._constants.products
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
        if len(turn.molecules) > 1 and self._vessel.task.objectives.count > 1:
            front = np.array([molecule.structure for molecule in turn.molecules])
            share = min((constants.window / reaction.evidence.count) ** 2, 1)  # that a model sees
            near = np.argsort(self._population.apart(front, start))[: int(share * len(front)) + 3]
            parents = front[rng.choice(near, count)]
        if self._sources:
            bests = former_bests(self._sources, int(rng.integers(self._evidence.losses.shape[1])))
            bests = bests[rng.integers(len(bests), size=count // 5)]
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

    def _refine(self, score: Callable[[Array], Array], products: Array, moves: Moves) -> Array:
        constants, scores = self._constants, score(products)
        for share in constants.refinements:
            best = np.argsort(-scores)[: constants.refined]
            leaders = products[best[self._rng.integers(len(best), size=constants.products // 2)]]
            nearby = moves.shake(leaders, self._state.step * share, constants.refinement_share)
            products, scores = np.vstack([products, nearby]), np.append(scores, score(nearby))
        return products[np.argsort(-scores)]
