"""The reactor of `auto`: it keeps the memory, and hands over from one regime to the other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from acro_asktell.auto.long.rates import first_rates
from acro_asktell.auto.long.regime import LongRun
from acro_asktell.auto.long.schedule import first_epoch, handover
from acro_asktell.auto.long.state import LongState
from acro_asktell.auto.memory import Memory
from acro_asktell.auto.novelty import Taken, any_free, is_used_up, point_key
from acro_asktell.auto.short.regime import ShortRun, ShortState
from acro_asktell.auto.vessel import Contents, Task, Vessel
from acro_asktell.observations.observation import Observation
from acro_asktell.reactor.dice import RESERVE, generator
from acro_asktell.reactor.ledger import Ledger
from acro_asktell.reactor.protocol import Product, Ticket
from acro_asktell.space import Array
from acro_asktell.storage.records import stored


@stored("contents short long")
@dataclass(slots=True)
class State:
    contents: Contents
    short: ShortState
    long: LongState | None = None


class CatalysedReactor:
    def __init__(self, task: Task) -> None:
        self._task, self._space, self._seed = task, task.space, task.seed
        self._handover = handover(task)
        contents = Contents(Memory.empty(task.space.size, task.objectives.count))
        self._vessel = Vessel(task, contents)
        self.state = State(contents, ShortState(task.constants.first_step))
        if not self._handover:
            self._hand_over()

    @property
    def state(self) -> State:
        return self._state

    @state.setter
    def state(self, state: State) -> None:
        vessel, self._state = self._vessel, state
        self._contents = vessel.contents = state.contents
        self._regime = LongRun(vessel, state.long) if state.long else ShortRun(vessel, state.short)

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
        if self._state.long:
            self._state.long.forecasts.pop(id, None)

    def absorb(self, product: Product, told: Observation) -> None:
        contents = self._contents
        self._take(product)
        contents.memory.add(product, told, self._task.objectives)
        contents.told += 1
        if product.energy is not None and (
            not contents.champion or product.loss < contents.champion.loss
        ):
            contents.champion = product
        self._regime.absorb(product)
        if self._state.long is None and contents.told >= self._handover:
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
        contents, constants = self._contents, self._task.constants
        epoch, evidence = first_epoch(self._task, contents.told), contents.memory.last()
        heirs = evidence.take(evidence.counted)
        heirs = heirs.take(np.argsort(heirs.losses[:, 0], kind="stable")[: epoch.size])
        self._vessel.refound(heirs)
        if heirs.count:
            epoch.note(contents.told, heirs.losses.item(0), heirs.count)
        long = LongState(epoch, first_rates(constants))
        self.state = State(contents, ShortState(constants.first_step), long)
