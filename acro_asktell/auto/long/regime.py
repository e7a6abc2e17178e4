"""The long run: a population that shrinks over an epoch, and then starts afresh."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.auto.knowledge import Knowledge
from acro_asktell.auto.long.descent import WALK, Descent
from acro_asktell.auto.long.planner import Planner
from acro_asktell.auto.long.rates import first_rates
from acro_asktell.auto.long.schedule import next_epoch
from acro_asktell.auto.long.state import LongState, Planned
from acro_asktell.catalyst.models.ranks import kendall
from acro_asktell.reactor.dice import FILLER, generator
from acro_asktell.reactor.ledger import Molecule
from acro_asktell.reactor.protocol import (
    DECOMPOSITION,
    SYNTHESIS,
    Product,
    Ticket,
)
from acro_asktell.space import Array

ROUNDING, SAME_PLACE = 1e-14, 1e-13  # losses, and structures, that differ by less are equal


class LongRun:
    def __init__(self, context: Context, state: LongState, know: Callable[[], Knowledge]) -> None:
        self._context, self._space, self._contents = context, context.space, context.contents
        self._state, self._constants, self._know = state, context.constants, know

    @property
    def step(self) -> float:
        structures = [m.structure for m in self._contents.ledger.molecules.values()]
        if len(structures) < 2:
            return 0.5
        gaps = np.nan_to_num(np.diff(structures, axis=0))
        return float(np.sqrt((gaps * gaps).mean() / 2))

    # What the reactions propose.

    def propose(self, id: int) -> tuple[Ticket, Array | None]:
        state, gate = self._state, self._context.gate
        for fresh in (False, True):
            if fresh:
                rng = generator(self._context.seed, id)
                state.planned = Planner(self._context, state, rng).plan()
            while state.planned:
                plan = state.planned.pop()
                products = self._walk(plan, id) if plan.ticket.rates == WALK else plan.products
                if (found := gate.first(products)) is not None:
                    if plan.forecast is not None:
                        state.forecasts[id] = plan.forecast
                    return plan.ticket, found
        return Ticket(DECOMPOSITION, (), state.epoch.number), None

    def _walk(self, plan: Planned, id: int) -> Array:
        """The descent's next point, from where its molecule is now."""
        walker = self._contents.ledger.find(plan.ticket.parents)
        if not walker:
            return plan.products[:0]
        space, start = self._space, walker[0].structure
        if math.isnan(start.dot(start)):
            start = self._context.filled(start, generator(self._context.seed, id, FILLER))
        moved = start + self._state.descent.step * plan.products
        return space.canonical(space.clip(moved))

    # How they settle.

    def absorb(self, product: Product) -> None:
        state, ticket, ledger = self._state, product.ticket, self._contents.ledger
        if ticket.group > state.epoch.number:  # another process has started afresh
            self._decompose(ticket.group)
        epoch, told = state.epoch, self._contents.told
        if state.forecasts:
            self._review(state.forecasts.pop(product.id, None), product.loss)
        if math.isnan(product.loss) and epoch.catalysed(told) and not epoch.filling:
            state.planned = []  # the rest of the batch may well fail too
        reactants = ledger.find(ticket.parents)
        if reactants and len(ticket.rates) == 2:
            gain = 0.0 if product.energy is None else reactants[0].potential - product.energy
            state.rates.outcomes += (*ticket.rates, max(gain, 0.0))
        elif reactants and ticket.rates == WALK and reactants[0].id == state.descent.walker:
            state.descent.adapt(
                product.energy is not None and product.loss <= reactants[0].potential,
                self._constants.descent_growth,
            )
        if product.energy is not None and not 0 < ticket.group < epoch.number:
            self._settle(reactants, product)
            epoch.note(told, product.energy, len(ledger.molecules))
        if not epoch.filling and told >= epoch.review:
            epoch.review = told + len(ledger.molecules)
            state.rates.learn(self._constants)
            del state.former[: -len(ledger.molecules)]
            if self._frozen(self._context.ranked()):
                self._decompose(epoch.number + 1)

    def _settle(self, reactants: list[Molecule], product: Product) -> None:
        epoch, size = self._state.epoch, len(self._contents.ledger.molecules)
        if epoch.filling or not reactants:
            self._context.admit(product, epoch.size if epoch.filling else 0)
            if epoch.filling and size + 1 >= epoch.size:
                self._state.planned = []
        elif (
            product.ticket.reaction == SYNTHESIS
            and len(reactants) == 2
            and size > epoch.target(self._contents.told, self._constants.least_size)
        ):
            self._context.synthesize(reactants, product)
        elif product.loss <= reactants[0].potential:
            self._state.former.append(reactants[0].structure)
            self._context.collide(reactants[0], product)

    def _review(self, forecast: float | None, loss: float) -> None:
        """Follow how well the model ranks the products that it chose."""
        state = self._state
        if forecast is None or math.isnan(loss):
            return
        state.verdicts += forecast, loss
        if len(state.verdicts) >= 2 * self._constants.batch:
            scores, losses = np.reshape(state.verdicts, (-1, 2)).T
            tau, _ = kendall(-scores, losses)
            state.trust += self._constants.trust_rate * (tau - state.trust)
            state.verdicts = []

    def _frozen(self, ranked: list[Molecule]) -> bool:
        best = self._know().told.best().losses.item()
        low, high = ranked[0].potential, ranked[-1].potential
        if high - low <= max(ROUNDING * abs(low), self._constants.hopeless * (low - best)):
            return True
        if self._context.gate.is_settled(ranked[0].structure, margin=2):
            return True
        ends = np.abs(ranked[0].structure - ranked[-1].structure)
        return not (ends > SAME_PLACE).any() or self._state.epoch.stalled(self._contents.told)

    def _decompose(self, number: int) -> None:
        state = self._state
        self._contents.ledger.empty()
        state.epoch = next_epoch(self._context.setup, self._contents.told, number)
        state.rates, state.descent = first_rates(self._constants), Descent()
        state.former, state.planned, state.verdicts, state.slopes = [], [], [], None
