"""The products of the short run's reactions, all within one family."""

from __future__ import annotations

import numpy as np

from acro_asktell.auto.context import Context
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

    def design(self, position: int, count: int, known: Array) -> Array:
        """One point of a Latin hypercube, and then some others in case it is taken."""
        if self._context.setup.region:
            return self.space_filling(known)
        size, width = self._space.size, self._constants.design_width
        strata = generator(self._context.seed, 0, DESIGN).random((count, size)).argsort(0)
        point = (strata[position % count] + self._rng.random((1, size))) / count
        central = np.where(self._space.discrete, point, 0.5 + width * (point - 0.5))
        return np.vstack([self.finish(central), self.anywhere(self._constants.spread_tries)])

    def space_filling(self, known: Array) -> Array:
        """Random points, the furthest from known ones first.

        A wall counts as a mirror a little further out, or corners would always win.
        """
        tries, free = self.anywhere(self._constants.spread_tries), self._family.free
        known = known[-2 * self._constants.window :, free]
        if not len(known) or not len(tries) or not free.any():
            return tries
        gaps = np.nan_to_num(np.abs(tries[:, None, free] - known), nan=0.25)
        gaps = np.where(self._space.categorical[free], (gaps > 1e-9) / 2, gaps)
        room = (gaps * gaps).sum(2).min(1)
        inside = np.nan_to_num(tries[:, free], nan=0.5)[:, ~self._space.discrete[free]]
        if inside.size:
            walls = np.abs(np.minimum(inside, 1 - inside)).mean(1)
            room = np.minimum(room, (4 * walls) ** 2 * inside.shape[1])
        return tries[np.argsort(-room)]

    def mix(self, start: Array, partner: Array, step: float) -> Array:
        """Each coordinate from either of two structures, and a few of them moved."""
        count, rng = self._context.setup.products, self._rng
        own = (rng.random((count, self._space.size)) < 0.5) | np.isnan(partner)
        share = rng.random((count, 1)) ** self._constants.sparsity / 2
        return self.shake(np.where(own, start, partner), step, share)

    def shake(self, start: Array, step: float, share: Array | float | None = None) -> Array:
        """Neighbour moves of eq. 8, along a random share of the parameters and at least one."""
        space, constants, rng = self._space, self._constants, self._rng
        count = len(start) if start.ndim == 2 else self._context.setup.products
        shape, free = (count, space.size), np.flatnonzero(self._family.free)
        start = self._context.filled(np.broadcast_to(start, shape), rng)
        if not len(free):
            return self.finish(start[:1])
        share = rng.random((count, 1)) ** constants.sparsity if share is None else share
        moves = (rng.random(shape) < share) & self._family.free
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
        slack = np.where(self._space.unbounded, constants.unbounded_slack, np.inf)
        return 0.5 + lead.min(0, initial=0) - slack, 0.5 + lead.max(0, initial=0) + slack
