"""The making of one candidate: a family's turn, its opening or a reaction, and the gate."""

from __future__ import annotations

from itertools import islice

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.auto.short.catalysis import Catalysis
from acro_asktell.auto.short.costs import cost_model, first_guess
from acro_asktell.auto.short.moves import FamilyMoves
from acro_asktell.auto.short.opening import favourites, former_bests
from acro_asktell.auto.short.reactions import choose
from acro_asktell.auto.short.state import ShortState
from acro_asktell.auto.short.terms import Term, is_precarious, pull, thrift
from acro_asktell.auto.short.turns import Turn, turns
from acro_asktell.catalyst.evidence import Evidence, Mask
from acro_asktell.catalyst.models.related import SourceModel, trusts
from acro_asktell.catalyst.scores.improvement import RULED_OUT
from acro_asktell.reactor.protocol import DECOMPOSITION, INITIAL, Request, Ticket
from acro_asktell.space import Array

ALL_FAMILIES = -1


class Ask:
    def __init__(
        self,
        context: Context,
        state: ShortState,
        evidence: Evidence,
        sources: list[SourceModel],
        request: Request,
        id: int,
        rng: np.random.Generator,
    ) -> None:
        self._context, self._space, self._constants = context, context.space, context.constants
        self._state, self._evidence, self._sources = state, evidence, sources
        self._request, self._id, self._rng = request, id, rng
        latest = islice(
            reversed(context.contents.taken.open.values()), 2 * context.constants.window
        )
        self._pending = np.reshape([entry.structure for entry in latest], (-1, context.space.size))

    def propose(self) -> tuple[Ticket, Array | None]:
        context, allowance = self._context, self._request.allowance
        if (found := self._former_best()) is not None:
            return Ticket(INITIAL), found
        for turn in turns(context, self._evidence, self._pending, allowance, self._rng):
            ticket, found = self._take_turn(turn)
            if found is not None:
                return ticket, found
        return ticket, None

    def _former_best(self) -> Array | None:
        """With earlier studies, the first points are those that were good there."""
        context, begun = self._context, self._evidence.count + len(self._pending)
        if context.setup.related and begun < self._constants.related_bests:
            with context.guard():
                bests = former_bests(self._sources, begun % context.setup.objectives.count)
                points = context.allowed(bests, self._rng)
                points = favourites(self._sources, points, self._evidence, begun)
                if price := self._price(ALL_FAMILIES, self._evidence, self._space.levels > 1):
                    points = points[price(points) > -RULED_OUT]
                return context.gate.first(points)
        return None

    def _take_turn(self, turn: Turn) -> tuple[Ticket, Array | None]:
        context, evidence, gate = self._context, turn.evidence, self._context.gate
        moves = FamilyMoves(context, turn.family, evidence, self._rng)
        price = self._price(turn.position, evidence, turn.family.free)
        known, size = np.vstack([evidence.points, turn.pending]), self._design_size()
        if len(known) < size and not is_precarious(evidence, self._constants):
            position = self._id if len(context.families.members) == 1 else len(known)
            return Ticket(INITIAL), gate.first(moves.design(position, size, known, price))
        if evidence.is_flat() or not turn.family.free.any():
            repeat = context.setup.noisy and not turn.family.free.any()
            return Ticket(INITIAL), gate.first(moves.space_filling(known, price), repeat)
        reaction = choose(context, turn, self._rng)
        safe = not evidence.failed[-self._constants.window :].any()
        if reaction.kind == DECOMPOSITION and safe and self._rng.random() < 0.5:
            return reaction.ticket, gate.first(moves.space_filling(known, price))  # with no model
        catalysis = Catalysis(context, self._state, turn, reaction, moves, self._rng)
        wishes = [price, pull(context.setup, self._request.guesses, self._evidence.count)]
        products = catalysis.products(self._evidence, self._sources, wishes, self._request.fixed)
        return reaction.ticket, gate.first(products, context.setup.noisy)

    def _price(self, family: int, evidence: Evidence, free: Mask) -> Term | None:
        """Under a cost budget, the term for what a point of this family will cost."""
        if (allowance := self._request.allowance) is None:
            return None
        setup, start = self._context.setup, self._state.costs.pop(family, None)
        with self._context.guard():
            prior = first_guess(setup, self._sources, allowance.budget)
            model = cost_model(setup, evidence, free, prior, start)
            if fitted := model.fit:
                self._state.costs[family] = fitted
            return thrift(model, allowance, self._constants)
        return None

    def _design_size(self) -> int:
        """Earlier studies' bests come first, and count toward the design if a study is trusted."""
        constants, context = self._constants, self._context
        if len(context.families.members) > 1:
            return constants.design
        size = constants.cheap_design if self._request.allowance else constants.design
        if not self._sources or self._evidence.count >= constants.related_bests + size:
            return size
        with context.guard():
            if (trusts(self._sources, self._evidence, 0) > 0.5).any():
                return constants.design
        return constants.related_bests + size
