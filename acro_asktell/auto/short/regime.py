"""The short run: a few molecules, and models that are fitted again at every ask."""

from __future__ import annotations

from collections.abc import Callable

from acro_asktell.auto.context import Context
from acro_asktell.auto.knowledge import Knowledge
from acro_asktell.auto.short.ask import Ask
from acro_asktell.auto.short.population import Population
from acro_asktell.auto.short.state import ShortState
from acro_asktell.reactor.dice import generator
from acro_asktell.reactor.protocol import Product, Request, Ticket
from acro_asktell.space import Array


class ShortRun:
    def __init__(self, context: Context, state: ShortState, know: Callable[[], Knowledge]) -> None:
        self._context, self._state, self._know = context, state, know
        self._population = Population(context)

    @property
    def step(self) -> float:
        return self._context.constants.step

    def propose(self, id: int, request: Request) -> tuple[Ticket, Array | None]:
        knowledge, rng = self._know(), generator(self._context.seed, id)
        evidence, sources = knowledge.told, []
        with self._context.guard():
            evidence, sources = knowledge.evidence, knowledge.sources
        ask = Ask(self._context, self._state, evidence, sources, request, id, rng)
        return ask.propose()

    def absorb(self, product: Product) -> None:
        self._population.settle(product)
