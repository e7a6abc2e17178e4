"""The reactor of `auto`: it keeps the memory, and hands over from one regime to the other."""

from __future__ import annotations

from dataclasses import dataclass, field

from acro_asktell.auto.few import Few, FewState
from acro_asktell.auto.many import Many
from acro_asktell.auto.many_state import ManyState
from acro_asktell.auto.memory import Recent, Taken, point_key
from acro_asktell.auto.novelty import any_free, is_used_up
from acro_asktell.auto.schedule import first_epoch, handover
from acro_asktell.auto.vessel import Contents, Vessel
from acro_asktell.reactor.dice import RESERVE, generator
from acro_asktell.reactor.ledger import Ledger
from acro_asktell.reactor.protocol import Product, Ticket
from acro_asktell.space import Array, Space


@dataclass(slots=True)
class State:
    contents: Contents
    few: FewState = field(default_factory=FewState)
    many: ManyState | None = None


class CatalysedReactor:
    def __init__(self, space: Space, seed: int, budget: int | None) -> None:
        self._space, self._seed, self._budget = space, seed, budget
        self._handover = handover(space, budget)
        self.state = State(Contents(Recent.empty(space.size)))
        if not self._handover:
            self._hand_over()

    @property
    def state(self) -> State:
        return self._state

    @state.setter
    def state(self, state: State) -> None:
        self._state, self._contents = state, state.contents
        self._vessel = vessel = Vessel(self._space, self._seed, self._budget, state.contents)
        self._regime = Many(vessel, state.many) if state.many else Few(vessel, state.few)

    @property
    def ledger(self) -> Ledger:
        return self._contents.ledger

    @property
    def step(self) -> float:
        return self._regime.step

    @property
    def exhausted(self) -> bool:
        taken = self._contents.taken
        return taken.repeating or is_used_up(self._space, taken)

    def propose(self, id: int) -> tuple[Ticket, Array]:
        ticket, structure = self._regime.propose(id)
        if structure is None:  # every product was taken
            rng = generator(self._seed, id, RESERVE)
            structure = any_free(self._space, self._contents.taken, rng)
            if structure is None:
                structure = self._space.canonical(rng.random(self._space.size))
        structure = structure.copy()  # a view would keep all the other products alive
        self.expect(id, ticket, structure)
        return ticket, structure

    def expect(self, id: int, ticket: Ticket, structure: Array) -> None:
        self._contents.taken.hold(id, point_key(self._space, structure), structure)

    def release(self, id: int, ticket: Ticket) -> None:
        self._contents.taken.let_go(id)
        if self._state.many:
            self._state.many.forecasts.pop(id, None)

    def absorb(self, product: Product) -> None:
        contents = self._contents
        self._take(product)
        contents.recent.add(product)
        contents.told += 1
        if product.energy is not None and (
            not contents.champion or product.loss < contents.champion.loss
        ):
            contents.champion = product
        self._regime.absorb(product)
        if self._state.many is None and contents.told >= self._handover:
            self._hand_over()

    def _take(self, product: Product) -> None:
        taken = self._contents.taken
        if (key := taken.let_go(product.id)) is None:
            key = point_key(self._space, product.structure)
        # Rounds follow the results and not the asks, so that a replay arrives at the same one.
        if key in taken.told and is_used_up(self._space, Taken(taken.told)):
            taken.told, taken.repeating = set(), True
        taken.told.add(key)

    def _hand_over(self) -> None:
        """Found the first large population on the best results so far, and keep all in view."""
        contents, ledger = self._contents, self._contents.ledger
        epoch = first_epoch(self._space.size, self._budget, contents.told)
        ledger.empty()
        for heir in contents.recent.best(epoch.size):
            self._vessel.admit(heir, epoch.size)
            epoch.note(contents.told, heir.loss, len(ledger.molecules))
        self.state = State(contents, many=ManyState(epoch))
