"""The short run: a few molecules, and models that are fitted again at every ask."""

from __future__ import annotations

import math
from collections.abc import Callable

from acro_asktell.auto.context import Context
from acro_asktell.auto.knowledge import Knowledge
from acro_asktell.auto.short.ask import Ask
from acro_asktell.auto.short.population import Population
from acro_asktell.auto.short.state import ShortState
from acro_asktell.reactor.dice import generator
from acro_asktell.reactor.protocol import (
    DECOMPOSITION,
    Product,
    Ticket,
)
from acro_asktell.space import Array


class ShortRun:
    def __init__(self, context: Context, state: ShortState, know: Callable[[], Knowledge]) -> None:
        self._context, self._state, self._know = context, state, know
        self._population = Population(context)

    @property
    def step(self) -> float:
        return self._state.step

    def propose(self, id: int) -> tuple[Ticket, Array | None]:
        knowledge, rng = self._know(), generator(self._context.seed, id)
        evidence, sources = knowledge.told, []
        with self._context.guard():
            evidence, sources = knowledge.evidence, knowledge.sources
        ask = Ask(self._context, self._state, evidence, sources, id, rng)
        return ask.propose()

    def absorb(self, product: Product) -> None:
        constants, molecules = self._context.constants, self._context.ranked()
        reactants = self._context.contents.ledger.find(product.ticket.parents[:1])
        best = molecules[0].potential if molecules else math.inf
        leading = reactants and (
            reactants[0].potential <= best or (product.energy is not None and product.energy < best)
        )
        success = self._population.settle(product)
        if (
            leading
            and self._context.setup.objectives.count == 1
            and product.ticket.reaction != DECOMPOSITION
        ):
            step = self._state.step * constants.step_growth ** (1 if success else -0.25)
            self._state.step = min(max(step, constants.step_limits[0]), constants.step_limits[1])
