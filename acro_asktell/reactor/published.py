"""The reactor of the seven published variants."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from acro_asktell.observations.observation import Observation
from acro_asktell.reactor.dice import FILLER, Dice, generator, throw
from acro_asktell.reactor.ledger import Ledger, Molecule
from acro_asktell.reactor.operators import Bounds, Synthesis
from acro_asktell.reactor.protocol import (
    DECOMPOSITION,
    INITIAL,
    INTERMOLECULAR,
    ON_WALL,
    PLAIN,
    SYNTHESIS,
    Product,
    Request,
    Ticket,
)
from acro_asktell.reactor.rules import Adaptive, Canonical, Pace
from acro_asktell.space import Array, Space
from acro_asktell.storage.records import stored

REACTANTS = {ON_WALL: 1, DECOMPOSITION: 1, INTERMOLECULAR: 2, SYNTHESIS: 2}
TWO_PRODUCTS = (INTERMOLECULAR, DECOMPOSITION)


@stored("ledger pace started lowest owing under_way")
@dataclass(slots=True)
class State:
    ledger: Ledger = field(default_factory=Ledger)
    pace: Pace = field(default_factory=Pace)
    started: bool = False  # whether the first population is complete
    lowest: float = math.inf
    # Reactions with two products, by the id of the first: those that still owe their second
    # product, and those under way, with the result that came first.
    owing: dict[int, Ticket] = field(default_factory=dict)
    under_way: dict[int, Product | None] = field(default_factory=dict)


class PublishedReactor:
    exhausted = False  # the paper keeps no record of where it has been

    def __init__(
        self,
        space: Space,
        seed: int,
        budget: int | None,
        rules: Adaptive | Canonical,
        bounds: Bounds,
        synthesis: Synthesis,
    ) -> None:
        self.state = State()
        self._size, self._seed, self._budget = space.size, seed, budget
        self._rules, self._bounds, self._synthesis = rules, bounds, synthesis
        self._steps = rules.starting_steps(space)
        self._lower: list[float] = space.lower.tolist()
        self._upper: list[float] = space.upper.tolist()

    @property
    def ledger(self) -> Ledger:
        return self.state.ledger

    @property
    def step(self) -> float:
        return self.state.pace.factor * sum(self._steps) / self._size

    # What each reaction proposes.

    def propose(self, id: int, request: Request = PLAIN) -> tuple[Ticket, Array]:
        state = self.state
        if not state.started:
            return Ticket(INITIAL), generator(self._seed, id).random(self._size)
        dice, molecules = throw(self._seed, id), state.ledger.molecules
        ticket = (state.owing and self._owed()) or self._choose(id, dice)
        source = molecules[ticket.parents[0 if ticket.group == id else -1]].structure
        if ticket.reaction == DECOMPOSITION:
            structure = self._shatter(source, generator(self._seed, id))
        elif ticket.reaction == SYNTHESIS:
            other = molecules[ticket.parents[1]].structure
            structure = self._fuse(source, other, generator(self._seed, id))
        else:
            structure = source.copy()
            self._nudge(structure, dice.axis, dice.move, dice.wall)
        self.expect(id, ticket, structure)
        return ticket, structure

    def _choose(self, id: int, dice: Dice) -> Ticket:
        molecules = list(self.state.ledger.molecules.values())
        size = len(molecules)
        index = int(dice.first * size)
        first = molecules[index]
        second = molecules[(index + 1 + int(dice.second * (size - 1))) % size] if size > 1 else None
        reaction = self._rules.choose(first, second, size, dice)
        if second and REACTANTS[reaction] == 2:
            return Ticket(reaction, (first.id, second.id), id)
        return Ticket(reaction, (first.id,), id)

    def _owed(self) -> Ticket | None:
        """The oldest reaction that lacks its second product and still has its reactants."""
        while self.state.owing:
            group, ticket = next(iter(self.state.owing.items()))
            if self._reactants(ticket):
                return ticket
            if told := self._close(group):
                self._admit(told)
        return None

    def _nudge(self, structure: Array, axis: float, move: float, coin: float) -> None:
        """Eq. 8: a Gaussian step along one coordinate."""
        i = int(axis * self._size)
        moved = structure.item(i) + move * self._steps[i] * self.state.pace.factor
        structure[i] = self._confine(moved, i, coin)

    def _confine(self, coordinate: float, i: int, coin: float) -> float:
        lower, upper = self._lower[i], self._upper[i]
        if lower <= coordinate <= upper:
            return coordinate
        return self._bounds(coordinate, lower, upper, coin)

    def _shatter(self, source: Array, rng: np.random.Generator) -> Array:
        structure = source.copy()
        for _ in range(max(self._size // 2, 1)):
            self._nudge(structure, rng.random(), rng.standard_normal(), rng.random())
        return structure

    def _fuse(self, first: Array, second: Array, rng: np.random.Generator) -> Array:
        fused = self._synthesis(first, second, rng).tolist()
        return np.array([self._confine(value, i, rng.random()) for i, value in enumerate(fused)])

    # Reactions under way.

    def expect(self, id: int, ticket: Ticket, structure: Array) -> None:
        if ticket.reaction not in TWO_PRODUCTS:
            return
        if ticket.group == id:
            self.state.owing[id] = ticket
            self.state.under_way[id] = None
        else:
            self.state.owing.pop(ticket.group, None)

    def release(self, id: int, ticket: Ticket) -> None:
        if ticket.reaction in TWO_PRODUCTS:
            self._close(ticket.group)

    def _close(self, group: int) -> Product | None:
        self.state.owing.pop(group, None)
        return self.state.under_way.pop(group, None)

    def _reactants(self, ticket: Ticket) -> list[Molecule] | None:
        """The molecules that a ticket names, unless one is gone or there is no such reaction."""
        found = self.state.ledger.find(ticket.parents)
        return found if len(found) == REACTANTS.get(ticket.reaction) else None

    # How each reaction settles.

    def absorb(self, product: Product, told: Observation) -> None:
        state, ticket, energy = self.state, product.ticket, product.energy
        success = energy is not None and energy < state.lowest
        if energy is not None and success:
            state.lowest = energy
        if state.started:
            state.pace.updates += 1
            self._rules.adapt(state.pace, success, self._budget)
        if energy is None:
            self.release(product.id, ticket)
            return
        reactants = self._reactants(ticket) if state.started else None
        if reactants is None:
            sibling = self._close(ticket.group) if ticket.reaction in TWO_PRODUCTS else None
            for result in filter(None, (sibling, product)):
                self._admit(result)
        elif ticket.reaction not in TWO_PRODUCTS:
            self._settle(reactants, product, product)
        elif sibling := state.under_way.get(ticket.group):
            self._close(ticket.group)
            pair = (product, sibling) if product.id == ticket.group else (sibling, product)
            self._settle(reactants, *pair)
        elif ticket.group in state.under_way:
            state.under_way[ticket.group] = product

    def _settle(self, reactants: list[Molecule], first: Product, last: Product) -> None:
        assert first.energy is not None and last.energy is not None
        ledger, reaction = self.state.ledger, first.ticket.reaction
        dice = throw(self._seed, first.id)
        for molecule in reactants:
            molecule.idle += 1
        if reaction == ON_WALL:
            # Most collisions are rejected, so only those that pass are looked over for gaps.
            if ledger.on_wall(reactants[0], first.structure, first.energy, dice.share):
                reactants[0].structure = self._whole(first)
        elif reaction == INTERMOLECULAR:
            structures = first.structure, last.structure
            if ledger.collide(reactants, structures, (first.energy, last.energy), dice.share):
                reactants[0].structure, reactants[1].structure = map(self._whole, (first, last))
        elif reaction == SYNTHESIS:
            ledger.synthesize(reactants, self._molecule(first))
        else:
            halves = self._molecule(first), self._molecule(last)
            credit = dice.credit * dice.credit_again
            wanted = self._rules.kinetic_after_split(ledger)
            ledger.decompose(reactants[0], halves, dice.share, credit, wanted)

    def _admit(self, product: Product) -> None:
        """A foreign result fills the first population, or else displaces a worse molecule."""
        ledger, newcomer = self.state.ledger, self._molecule(product)
        if self.state.started:
            ledger.displace(newcomer)
            return
        ledger.admit(newcomer)
        if len(ledger.molecules) == self._rules.population:
            ledger.heat(self._rules.starting_kinetic(ledger), self._rules.buffer)
            self.state.started = True

    def _molecule(self, product: Product) -> Molecule:
        assert product.energy is not None
        loss_rate = self._rules.new_loss_rate(throw(self._seed, product.id))
        return Molecule(product.id, self._whole(product), product.energy, loss_rate)

    def _whole(self, product: Product) -> Array:
        """The structure, with a random coordinate for each parameter that was not used."""
        structure = product.structure
        if math.isnan(structure.dot(structure)):
            filler = generator(self._seed, product.id, FILLER).random(self._size)
            return np.where(np.isnan(structure), filler, structure)
        return structure
