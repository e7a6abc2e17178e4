"""The short run: a handful of molecules, and a model refitted at every ask."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from acro_asktell.auto.novelty import first_free
from acro_asktell.auto.short.acquisition import Acquisition
from acro_asktell.auto.vessel import Vessel
from acro_asktell.catalyst.models.objective import Fit
from acro_asktell.reactor.dice import DESIGN, generator
from acro_asktell.reactor.ledger import Molecule
from acro_asktell.reactor.protocol import (
    DECOMPOSITION,
    INITIAL,
    INTERMOLECULAR,
    ON_WALL,
    SYNTHESIS,
    Product,
    Ticket,
)
from acro_asktell.reactor.rules import decomposition_chance
from acro_asktell.space import Array
from acro_asktell.storage.records import stored


@stored("step fits")
@dataclass(slots=True)
class ShortState:
    step: float
    fits: dict[str, Fit] = field(default_factory=dict)


class ShortRun:
    def __init__(self, vessel: Vessel, state: ShortState) -> None:
        self._vessel, self._space, self._contents = vessel, vessel.space, vessel.contents
        self._state, self._constants = state, vessel.constants
        self._design_size = int(np.clip(self._space.size + 1, *self._constants.design_limits))
        self._shortest = self._constants.grid_step / self._space.levels

    @property
    def step(self) -> float:
        return self._state.step

    def propose(self, id: int) -> tuple[Ticket, Array | None]:
        rng, taken = generator(self._vessel.seed, id), self._contents.taken
        if self._contents.told + len(taken.open) < self._design_size:
            ticket, products = Ticket(INITIAL), self._design(id, rng)
        elif self._contents.memory.last().is_flat():
            ticket, products = Ticket(INITIAL), self._spread(rng)
        else:
            ticket, centre, products = self._react(rng) or self._prospect(rng)
            products = self._catalyse(centre, products, rng)
        return ticket, first_free(self._space, taken, products)

    def _design(self, id: int, rng: np.random.Generator) -> Array:
        count, size = self._design_size, self._space.size
        strata = generator(self._vessel.seed, 0, DESIGN).random((count, size)).argsort(0)
        point = (strata[id % count] + rng.random((1, size))) / count
        central = 0.5 + self._constants.design_width * (point - 0.5)
        return self._space.canonical(np.where(self._space.discrete, point, central))

    def _spread(self, rng: np.random.Generator) -> Array:
        """Random points, the furthest from known ones first. Walls wrap, or corners would win."""
        known = np.vstack(
            [self._contents.memory.last(2 * self._constants.window).points, self._pending()]
        )
        tries = self._space.canonical(rng.random((self._constants.spread_tries, self._space.size)))
        gaps = np.nan_to_num(np.abs(tries[:, None] - known), nan=0.25) % 1
        gaps = np.where(self._space.categorical, (gaps > 1e-9) / 2, np.minimum(gaps, 1 - gaps))
        return tries[np.argsort(-(gaps * gaps).sum(2).min(1))]

    def _pending(self) -> Array:
        """The structures of the latest open candidates."""
        latest = islice(reversed(self._contents.taken.open.values()), 2 * self._constants.window)
        return np.array([entry.structure for entry in latest]).reshape(-1, self._space.size)

    def _prospect(self, rng: np.random.Generator) -> tuple[Ticket, Array, Array]:
        """With no molecule yet: anywhere, or near the result that came closest to counting."""
        evidence = self._contents.memory.last()
        products = rng.random((self._constants.products, self._space.size))
        centre = evidence.points[evidence.order()[0]]
        products[::2] = self._shake(centre, self._constants.first_step, rng)[::2]
        return Ticket(INITIAL), centre, self._space.canonical(products)

    def _react(self, rng: np.random.Generator) -> tuple[Ticket, Array, Array] | None:
        molecules = self._vessel.ranked()
        if not molecules:
            return None
        size = len(molecules)
        molecule = molecules.pop(min(rng.geometric(self._constants.leader_share), size) - 1)
        if rng.random() < self._constants.change_rate:
            splits = rng.random() < decomposition_chance(size, self._constants.population)
            reaction, partners = (DECOMPOSITION, []) if splits else (SYNTHESIS, molecules[-1:])
        elif molecules and rng.random() < self._constants.collision_rate:
            reaction, partners = INTERMOLECULAR, [molecules[rng.integers(size - 1)]]
        else:
            reaction, partners = ON_WALL, []
        start, step = (
            molecule.structure,
            self._constants.long_step if reaction == DECOMPOSITION else self.step,
        )
        if partners:
            own = rng.random((self._constants.products, self._space.size)) < 0.5
            mixed = np.where(own, start, partners[0].structure)
            products = self._shake(
                mixed,
                step,
                rng,
                share=rng.random((self._constants.products, 1)) ** self._constants.sparsity / 2,
            )
        else:
            products = self._shake(start, step, rng)
        return Ticket(reaction, tuple(m.id for m in [molecule, *partners])), start, products

    def _shake(
        self,
        start: Array,
        step: float,
        rng: np.random.Generator,
        share: Array | float | None = None,
    ) -> Array:
        """Neighbour moves of eq. 8, along a random share of the parameters and at least one."""
        space, count = self._space, len(start) if start.ndim == 2 else self._constants.products
        shape = count, space.size
        start = self._vessel.filled(np.broadcast_to(start, shape), rng)
        moves = rng.random(shape) < (
            rng.random((count, 1)) ** self._constants.sparsity if share is None else share
        )
        moves[np.arange(count), rng.integers(space.size, size=count)] = True
        lengths = step * np.exp(self._constants.step_scatter * rng.standard_normal((count, 1)))
        if space.unbounded.any():  # the further out, the longer the stride
            lengths = lengths * np.where(space.unbounded, np.maximum(4 * np.abs(start - 0.5), 1), 1)
        moved = start + np.maximum(lengths, self._shortest) * rng.standard_normal(shape)
        if space.categorical.any():
            moved = np.where(space.categorical, rng.random(shape), moved)
        if space.unbounded.any():
            moved = np.clip(moved, *self._bounds())
        return space.canonical(space.clip(np.where(moves, moved, start)))

    def _bounds(self) -> tuple[Array, Array]:
        """How far out the best result leads on each unbounded axis, to either side."""
        evidence = self._contents.memory.last()
        lead = self._constants.unbounded_reach * (evidence.points[evidence.order()[0]] - 0.5)
        slack = np.where(self._space.unbounded, self._constants.unbounded_slack, np.inf)
        return 0.5 + np.fmin(lead, 0) - slack, 0.5 + np.fmax(lead, 0) + slack

    def _catalyse(self, centre: Array, products: Array, rng: np.random.Generator) -> Array:
        """The products and their refinements, best first; as they came, if the model fails."""
        if self._constants.catalyst:
            evidence, fits = self._contents.memory.last(), self._state.fits
            local = (
                evidence.count > self._constants.local_window
                and rng.random() < self._constants.local_share
            )
            self._state.fits = {}  # a fit that makes a model fail must not be used again
            with self._vessel.guard():
                score = Acquisition(
                    self._vessel.task, evidence, self._pending(), centre, fits, local
                )
                self._state.fits = fits | score.fits
                return self._refine(score, products, rng)
        return products

    def _refine(
        self, score: Callable[[Array], Array], products: Array, rng: np.random.Generator
    ) -> Array:
        scores = score(products)
        for share in self._constants.refinements:
            leaders = products[
                np.argsort(-scores)[
                    rng.integers(self._constants.refined, size=self._constants.products // 2)
                ]
            ]
            nearby = self._shake(
                leaders, self.step * share, rng, share=self._constants.refinement_share
            )
            products, scores = np.vstack([products, nearby]), np.append(scores, score(nearby))
        return products[np.argsort(-scores)]

    def absorb(self, product: Product) -> None:
        vessel, ledger, reaction = self._vessel, self._contents.ledger, product.ticket.reaction
        reactants = ledger.find(product.ticket.parents)
        if reactants and reaction != DECOMPOSITION:
            success = product.energy is not None and product.energy < reactants[0].potential
            step = self._state.step * self._constants.step_growth ** (1 if success else -0.25)
            self._state.step = min(
                max(step, self._constants.step_limits[0]), self._constants.step_limits[1]
            )
        if product.energy is None:
            return
        if not reactants:
            vessel.admit(product, self._constants.population)
        elif reaction == DECOMPOSITION:
            vessel.admit(product, 2 * self._constants.population - 1)
        elif reaction == SYNTHESIS and len(reactants) == 2:
            vessel.synthesize(reactants, product)
        else:
            vessel.collide(reactants[0], product, keep=self._kinetic_cap(vessel.ranked()))

    def _kinetic_cap(self, ranked: list[Molecule]) -> float:
        return self._constants.kinetic_cap * (
            ranked[(len(ranked) - 1) // 2].potential - ranked[0].potential
        )
