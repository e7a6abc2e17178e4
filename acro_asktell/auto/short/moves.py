"""The products of the short run's reactions, all within one family."""

from __future__ import annotations

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.auto.short.terms import Term
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.reactor.dice import DESIGN, generator
from acro_asktell.space import Array
from acro_asktell.space.families import Family


class FamilyMoves:
    def __init__(
        self, context: Context, family: Family, evidence: Evidence, rng: np.random.Generator
    ) -> None:
        self._context, self._space, self._constants = context, context.space, context.constants
        self._family, self._evidence, self._rng = family, evidence, rng

    def finish(self, structures: Array) -> Array:
        """The nearest points of the family that the space and its rules allow."""
        context, region = self._context, self._context.setup.region
        structures = context.families.enter(
            self._family, context.filled(structures, self._rng), self._rng
        )
        structures = self._space.canonical(structures)
        if region:
            structures = self._own(region.project(structures, self._evidence.points, self._rng))
        return structures

    def _own(self, structures: Array) -> Array:
        families = self._context.families
        inside = [families.members[i] is self._family for i in families.label(structures)]
        return np.asarray(structures[np.array(inside, bool)])

    def anywhere(self, count: int) -> Array:
        if region := self._context.setup.region:
            return self._own(region.sample(count * len(self._context.families.members), self._rng))
        return self.finish(self._rng.random((count, self._space.size)))

    def design(self, position: int, count: int, known: Array, price: Term | None) -> Array:
        """One point of a Latin hypercube, and then some others in case it is taken.

        With a price, it is the point that is furthest from the known ones for what it costs.
        """
        if self._context.setup.region:
            return self.space_filling(known, price)
        size, rng = self._space.size, self._rng
        if price:
            tries = self._central(rng.random((self._constants.products, size)))
            return self._by_room(tries, known, price)
        strata = generator(self._context.seed, 0, DESIGN).random((count, size)).argsort(0)
        point = (strata[position % count] + rng.random((1, size))) / count
        return np.vstack([self._central(point), self.anywhere(self._constants.spread_tries)])

    def _central(self, points: Array) -> Array:
        narrowed = 0.5 + self._constants.design_width * (points - 0.5)
        return self.finish(np.where(self._space.discrete, points, narrowed))

    def space_filling(self, known: Array, price: Term | None) -> Array:
        """Random points, the furthest from known ones first."""
        count = self._constants.products if price else self._constants.spread_tries
        return self._by_room(self.anywhere(count), known, price)

    def _by_room(self, tries: Array, known: Array, price: Term | None) -> Array:
        """A wall counts as a mirror a little further out, or corners would always win."""
        free = self._family.free
        if not len(tries) or not free.any():
            return tries
        known = known[-2 * self._constants.window :, free]
        parts = np.array_split(tries[:, free], len(tries) // self._constants.spread_tries or 1)
        room = np.concatenate([self._room(part, known) for part in parts])  # in bounded memory
        inside = np.nan_to_num(tries[:, free], nan=0.5)[:, ~self._space.discrete[free]]
        if inside.size:
            walls = np.abs(np.minimum(inside, 1 - inside)).mean(1)
            room = np.minimum(room, (4 * walls) ** 2 * inside.shape[1])
        scores = np.log(room + 1e-300)
        if price:
            with self._context.guard():
                scores = scores + price(tries)
        return tries[np.argsort(-scores)]

    def _room(self, points: Array, known: Array) -> Array:
        """The squared distance to the nearest known point. Both have the free parameters alone."""
        gaps = np.nan_to_num(np.abs(points[:, None] - known), nan=0.25)
        gaps = np.where(self._space.categorical[self._family.free], (gaps > 1e-9) / 2, gaps)
        return np.asarray((gaps * gaps).sum(2).min(1, initial=points.shape[1]))

    def shake(self, start: Array, step: float, share: float | None = None) -> Array:
        """Neighbour moves of eq. 8, along a random share of the parameters and at least one."""
        space, constants, rng = self._space, self._constants, self._rng
        count = len(start)
        shape, free = (count, space.size), np.flatnonzero(self._family.free)
        start = self._context.filled(start, rng)
        if not len(free):
            return self.finish(start[:1])
        moves = (rng.random(shape) < (share or rng.random((count, 1)))) & self._family.free
        moves[np.arange(count), free[rng.integers(len(free), size=count)]] = True
        lengths = step * np.exp(constants.step_scatter * rng.standard_normal((count, 1)))
        if space.unbounded.any():  # the further out, the longer the stride
            lengths = lengths * np.where(space.unbounded, np.maximum(4 * np.abs(start - 0.5), 1), 1)
        if region := self._context.setup.region:
            lengths = lengths * region.extent[1]
        lengths = np.maximum(lengths, constants.grid_step / space.levels)
        moved = start + lengths * rng.standard_normal(shape)
        if space.categorical.any():
            moved = np.where(space.categorical, rng.random(shape), moved)
        if space.unbounded.any():
            moved = np.clip(moved, *self._bounds())
        return self.finish(np.where(moves, moved, start))

    def _bounds(self) -> tuple[Array, Array]:
        """How far out the best results lead on each unbounded axis, to either side."""
        evidence, constants = self._evidence, self._constants
        best = evidence.best().points
        lead = np.nan_to_num(constants.unbounded_reach * (best - 0.5))
        slack = np.where(self._space.unbounded, constants.unbounded_reach / 4, np.inf)
        return 0.5 + lead.min(0, initial=0) - slack, 0.5 + lead.max(0, initial=0) + slack
