"""The reactor of `auto`: it keeps the memory, and hands over from one regime to the other."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from acro_asktell.auto.answers import Answers
from acro_asktell.auto.context import Contents, Context, Setup
from acro_asktell.auto.gate import Taken, point_key
from acro_asktell.auto.knowledge import Knowledge, Library
from acro_asktell.auto.long.rates import first_rates
from acro_asktell.auto.long.regime import LongRun
from acro_asktell.auto.long.schedule import first_epoch, handover
from acro_asktell.auto.long.state import LongState
from acro_asktell.auto.memory import Memory
from acro_asktell.auto.short.regime import ShortRun
from acro_asktell.auto.short.state import ShortState
from acro_asktell.auto.stopping import Stopping
from acro_asktell.catalyst.evidence import OK, Evidence
from acro_asktell.observations.curve import Curve
from acro_asktell.observations.observation import Observation
from acro_asktell.observations.source import representatives
from acro_asktell.reactor.dice import RESERVE, generator
from acro_asktell.reactor.ledger import Ledger
from acro_asktell.reactor.protocol import PLAIN, Product, Request, Ticket
from acro_asktell.space import Array
from acro_asktell.storage.records import stored

KEPT = 64  # of the best results, when the memory drops its older half


@stored("contents short long")
@dataclass(slots=True)
class AutoState:
    contents: Contents
    short: ShortState
    long: LongState | None = None


class CatalysedReactor:
    def __init__(self, setup: Setup) -> None:
        self._setup, self._space, self._seed = setup, setup.space, setup.seed
        self._handover = handover(setup)
        contents = Contents(Memory.empty(setup.space.size, setup.objectives.count))
        self._context = Context(setup, contents)
        self.guard = self._context.guard
        self._library = Library(self._context)
        self.state = AutoState(contents, ShortState())

    @property
    def state(self) -> AutoState:
        return self._state

    @state.setter
    def state(self, state: AutoState) -> None:
        context, self._state = self._context, state
        self._contents = context.contents = state.contents
        self._regime: LongRun | ShortRun = (
            LongRun(context, state.long, self._know)
            if state.long
            else ShortRun(context, state.short, self._know)
        )
        self._knowledge: Knowledge | None = None
        self._stopping: Stopping | None = None
        self._answers: Answers | None = None

    # What can be asked of it. The answers hold until the next result, and change no state.

    def _know(self) -> Knowledge:
        if self._knowledge is None:
            self._knowledge = Knowledge(self._context, self._library)
        return self._knowledge

    @property
    def answers(self) -> Answers:
        if self._answers is None:
            self._answers = Answers(self._context, self._know(), self._library)
        return self._answers

    def should_stop(self, id: int, structure: Array, curve: Curve, warmup: float) -> bool:
        if self._stopping is None:
            self._stopping = Stopping(self._context, self._know(), self.answers, warmup)
        return self._stopping.should_stop(id, structure, curve)

    @property
    def remembered(self) -> Evidence:
        return self._contents.memory.last()

    @property
    def ledger(self) -> Ledger:
        return self._contents.ledger

    @property
    def step(self) -> float:
        return self._regime.step

    @property
    def exhausted(self) -> bool:
        return self._contents.taken.repeating or self._context.gate.is_used_up()

    def propose(self, id: int, request: Request = PLAIN) -> tuple[Ticket, Array]:
        context = self._context.within(request.fixed) if request.fixed else self._context
        if isinstance(self._regime, LongRun) and not self._needs_models(request):
            ticket, structure = self._regime.propose(id)
        else:
            short = ShortRun(context, self._state.short, self._know)
            ticket, structure = short.propose(id, request)
        if structure is None:  # every product was taken
            rng = generator(self._seed, id, RESERVE)
            structure = context.gate.any_free(rng)
            if structure is None:
                structure = context.gate.sample(1, rng)[0]
        structure = structure.copy()  # a view would keep all the other products alive
        self.expect(id, ticket, structure)
        return ticket, structure

    def _needs_models(self, request: Request) -> bool:
        """A long run leaves held values, and the last of a cost budget, to the short run's ask."""
        if request.fixed or not request.allowance:
            return bool(request.fixed)
        latest = self._contents.memory.last(self._setup.constants.short_results)
        return bool(request.allowance.left < np.nansum(latest.costs))

    def expect(self, id: int, ticket: Ticket, structure: Array) -> None:
        self._contents.taken.hold(id, point_key(self._space, structure), structure)

    def release(self, id: int, ticket: Ticket) -> None:
        self._contents.taken.let_go(id)
        if self._state.long:
            self._state.long.forecasts.pop(id, None)

    def absorb(self, product: Product, told: Observation) -> None:
        contents = self._contents
        self._knowledge = self._stopping = self._answers = None
        self._take(product)
        if contents.memory.is_full:
            self._forget()
        contents.memory.add(product, told, self._setup.objectives)
        contents.told += 1
        contents.informed += product.loss == product.loss
        if contents.told % self._setup.constants.streak == 0:
            contents.taken.settled = self._settled_corner()
        if told.basis == "stopped":  # only the short run has forecasts to put in their place
            contents.informed = 0
            if self._state.long:
                self._start_afresh()
        elif product.energy is not None and self._outdates_others(product):
            return self._start_afresh()
        self._regime.absorb(product)
        if self._state.long is None and contents.informed >= self._handover:
            self._hand_over()

    def _settled_corner(self) -> Array | None:
        """The best point, if each continuous value is on a bound and it has long been the best."""
        pooled = self._setup.region and self._setup.region.size  # each of its rows is to be tried
        if pooled or self._setup.noisy or self._setup.objectives.count > 1:
            return None
        space, told = self._space, self._contents.memory.last()
        [row] = told.leaders()
        point = told.points[row]
        continuous = ~space.discrete & ~np.isnan(point)
        on_bound = (point == space.lower) | (point == space.upper)
        old = told.count - row > self._setup.constants.streak + space.size
        return point.copy() if old and continuous.any() and on_bound[continuous].all() else None

    def _forget(self) -> None:
        told = self._contents.memory.last()
        best = representatives(np.where(told.counted[:, None], told.losses, np.nan), KEPT, 0)
        molecules = [] if self._state.long else list(self.ledger.molecules)[-8 * KEPT :]
        self._contents.memory.forget(np.union1d(best, np.flatnonzero(np.isin(told.ids, molecules))))

    def _outdates_others(self, product: Product) -> bool:
        """Whether this is the first result with a parameter that the user has added."""
        contents, memory = self._contents, self._contents.memory
        if self._setup.objectives.count > 1:
            return False
        row = memory.count - 2
        while row >= 0 and memory.table.status[row] != OK:
            row -= 1
        if row < 0 or not math.isnan((before := memory.table.points[row]).dot(before)):
            return False
        gained = np.isnan(before) & ~np.isnan(product.structure)
        if not (gained & ~self._context.conditional if self._state.long else gained).any():
            return False
        known, last = contents.outdated, int(self._know().former.ids.max(initial=-1))
        contents.outdated = max(known, last)
        return last > known

    def _start_afresh(self) -> None:
        """Go back to the short run, with a molecule at the best result of each family."""
        contents, told = self._contents, self._know().told
        told = told.take(told.counted)
        told = told.take(told.order())
        _, firsts = np.unique(self._context.families.label(told.points), return_index=True)
        self._context.refound(told.take(firsts))
        contents.informed = 0
        self.state = AutoState(contents, ShortState())

    def _take(self, product: Product) -> None:
        taken = self._contents.taken
        if (key := taken.let_go(product.id)) is None:
            key = point_key(self._space, product.structure)
        # Rounds follow the results and not the asks, so that a replay arrives at the same one.
        if key in taken.told and self._context.gate._replace(taken=Taken(taken.told)).is_used_up():
            taken.told, taken.repeating = set(), True
        taken.told.add(key)

    def _hand_over(self) -> None:
        """Found the first large population on the best results so far, and keep all in view."""
        contents, constants = self._contents, self._setup.constants
        epoch, evidence = first_epoch(self._setup, contents.told), self._know().told
        heirs = evidence.take(evidence.counted)
        heirs = heirs.take(np.argsort(heirs.losses[:, 0], kind="stable")[: epoch.size])
        self._context.refound(heirs)
        if heirs.count:
            epoch.note(contents.told, heirs.losses.item(0), heirs.count)
        long = LongState(epoch, first_rates(constants))
        self.state = AutoState(contents, ShortState(), long)
