"""The regime of few results: a handful of molecules, and a model refitted at every ask."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from acro_asktell.auto.novelty import first_free
from acro_asktell.auto.vessel import Vessel
from acro_asktell.catalyst.guard import guarded
from acro_asktell.catalyst.improvement import Fitting, Improvement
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

DESIGN_LIMITS = 5, 7  # points in the opening Latin hypercube: one more than there are parameters
# The share of a continuous range that it covers. In many dimensions a random point lies near some
# wall, and further from almost everything than a central one.
DESIGN_WIDTH = 0.55
POPULATION = 3  # what the feedback steers toward
CHANGE_RATE = 0.25  # share of reactions that are a decomposition or a synthesis
COLLISION_RATE = 0.15  # share of the others that are inter-molecular
FAVOUR = 0.75  # chance that the best molecule reacts; if not, the same chance for the next
PRODUCTS = 200  # of one reaction, for the catalyst to choose from
REFINEMENTS = (0.5, 0.2)  # further rounds around the best products, as shares of the step
REFINED, REFINEMENT_SHARE = 5, 0.3  # how many of the best, and the share of parameters moved
SPARSITY = 1.5  # the power of a uniform share of parameters to move; above 1, it favours few
FIRST_STEP, LONG_STEP, STEP_LIMITS = 0.2, 0.5, (0.01, 0.3)
SHORTEST_STEP = 0.6  # on a grid, in its spacings: enough to reach the next value
GROWTH = 1.5  # of the step at a success; four failures undo it, which is the one-fifth rule
SCATTER = 0.7  # deviation of the log of a product's own step
WARMTH = 0.5  # a molecule keeps kinetic energy up to this share of the population's spread
WINDOW = 100  # results in a model; this bounds the cost of an ask
# Some asks use a model of the neighbourhood alone, whose length scales no distant cliff distorts.
LOCAL_WINDOW, LOCAL_SHARE = 40, 0.4
LOCAL_REACH = 0.5  # of its window's squared radius
# A model hopes for most where it knows least, and an unbounded axis has no end of that. So a move
# stays within a multiple of the best result's distance from the start, plus some starting regions.
LEASH, LEASH_SLACK = 3.0, 0.75
SPREAD_TRIES = 16  # random points, of which the loneliest is taken while all results are alike
CATALYST = True  # benchmarks switch it off, to measure what it is worth


@dataclass(slots=True)
class FewState:
    step: float = FIRST_STEP
    fitting: Fitting = field(default_factory=Fitting)
    local_fitting: Fitting = field(default_factory=Fitting)


class Few:
    def __init__(self, vessel: Vessel, state: FewState) -> None:
        self._vessel, self._space, self._contents = vessel, vessel.space, vessel.contents
        self._state = state
        self._design_size = int(np.clip(self._space.size + 1, *DESIGN_LIMITS))
        self._shortest = SHORTEST_STEP / self._space.levels

    @property
    def step(self) -> float:
        return self._state.step

    def propose(self, id: int) -> tuple[Ticket, Array | None]:
        rng, taken = generator(self._vessel.seed, id), self._contents.taken
        if self._contents.told + len(taken.open) < self._design_size:
            ticket, products = Ticket(INITIAL), self._design(id, rng)
        elif self._contents.recent.last().is_flat():
            ticket, products = Ticket(INITIAL), self._spread(rng)
        else:
            ticket, centre, products = self._react(rng) or self._prospect(rng)
            products = self._catalyse(centre, products, rng)
        return ticket, first_free(self._space, taken, products)

    def _design(self, id: int, rng: np.random.Generator) -> Array:
        count, size = self._design_size, self._space.size
        strata = generator(self._vessel.seed, 0, DESIGN).random((count, size)).argsort(0)
        point = (strata[id % count] + rng.random((1, size))) / count
        central = 0.5 + DESIGN_WIDTH * (point - 0.5)
        return self._space.canonical(np.where(self._space.discrete, point, central))

    def _spread(self, rng: np.random.Generator) -> Array:
        """Random points, the furthest from known ones first. Walls wrap, or corners would win."""
        known = np.vstack([self._contents.recent.last(2 * WINDOW).points, self._pending()])
        tries = self._space.canonical(rng.random((SPREAD_TRIES, self._space.size)))
        gaps = np.nan_to_num(np.abs(tries[:, None] - known), nan=0.25) % 1
        gaps = np.where(self._space.categorical, (gaps > 1e-9) / 2, np.minimum(gaps, 1 - gaps))
        return tries[np.argsort(-(gaps * gaps).sum(2).min(1))]

    def _pending(self) -> Array:
        """The structures of the latest open candidates."""
        latest = islice(reversed(self._contents.taken.open.values()), 2 * WINDOW)
        return np.array([entry.structure for entry in latest]).reshape(-1, self._space.size)

    def _prospect(self, rng: np.random.Generator) -> tuple[Ticket, Array, Array]:
        """With no molecule yet: anywhere, or near the result that came closest to counting."""
        evidence = self._contents.recent.last()
        products = rng.random((PRODUCTS, self._space.size))
        centre = evidence.points[evidence.order()[0]]
        products[::2] = self._shake(centre, FIRST_STEP, rng)[::2]
        return Ticket(INITIAL), centre, self._space.canonical(products)

    def _react(self, rng: np.random.Generator) -> tuple[Ticket, Array, Array] | None:
        molecules = self._vessel.ranked()
        if not molecules:
            return None
        size = len(molecules)
        molecule = molecules.pop(min(rng.geometric(FAVOUR), size) - 1)
        if rng.random() < CHANGE_RATE:
            splits = rng.random() < decomposition_chance(size, POPULATION)
            reaction, partners = (DECOMPOSITION, []) if splits else (SYNTHESIS, molecules[-1:])
        elif molecules and rng.random() < COLLISION_RATE:
            reaction, partners = INTERMOLECULAR, [molecules[rng.integers(size - 1)]]
        else:
            reaction, partners = ON_WALL, []
        start, step = molecule.structure, LONG_STEP if reaction == DECOMPOSITION else self.step
        if partners:
            own = rng.random((PRODUCTS, self._space.size)) < 0.5
            mixed = np.where(own, start, partners[0].structure)
            products = self._shake(
                mixed, step, rng, share=rng.random((PRODUCTS, 1)) ** SPARSITY / 2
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
        space, count = self._space, len(start) if start.ndim == 2 else PRODUCTS
        shape = count, space.size
        start = self._vessel.filled(np.broadcast_to(start, shape), rng)
        moves = rng.random(shape) < (rng.random((count, 1)) ** SPARSITY if share is None else share)
        moves[np.arange(count), rng.integers(space.size, size=count)] = True
        lengths = step * np.exp(SCATTER * rng.standard_normal((count, 1)))
        if space.unbounded.any():  # the further out, the longer the stride
            lengths = lengths * np.where(space.unbounded, np.maximum(4 * np.abs(start - 0.5), 1), 1)
        moved = start + np.maximum(lengths, self._shortest) * rng.standard_normal(shape)
        if space.categorical.any():
            moved = np.where(space.categorical, rng.random(shape), moved)
        if space.unbounded.any():
            moved = np.clip(moved, *self._leash())
        return space.canonical(space.clip(np.where(moves, moved, start)))

    def _leash(self) -> tuple[Array, Array]:
        """How far out the best result leads on each unbounded axis, to either side."""
        evidence = self._contents.recent.last()
        lead = LEASH * (evidence.points[evidence.order()[0]] - 0.5)
        slack = np.where(self._space.unbounded, LEASH_SLACK, np.inf)
        return 0.5 + np.fmin(lead, 0) - slack, 0.5 + np.fmax(lead, 0) + slack

    def _catalyse(self, centre: Array, products: Array, rng: np.random.Generator) -> Array:
        """The products and their refinements, best first; as they came, if the model fails."""
        if CATALYST:
            state, evidence = self._state, self._contents.recent.last()
            local = len(evidence.losses) > LOCAL_WINDOW and rng.random() < LOCAL_SHARE
            view = (
                (state.local_fitting, LOCAL_WINDOW, LOCAL_REACH)
                if local
                else (state.fitting, WINDOW, None)
            )
            with guarded():
                score = Improvement(self._space, evidence, self._pending(), centre, *view)
                return self._refine(score, products, rng)
        return products

    def _refine(
        self, score: Callable[[Array], Array], products: Array, rng: np.random.Generator
    ) -> Array:
        scores = score(products)
        for share in REFINEMENTS:
            leaders = products[np.argsort(-scores)[rng.integers(REFINED, size=PRODUCTS // 2)]]
            nearby = self._shake(leaders, self.step * share, rng, share=REFINEMENT_SHARE)
            products, scores = np.vstack([products, nearby]), np.append(scores, score(nearby))
        return products[np.argsort(-scores)]

    def absorb(self, product: Product) -> None:
        vessel, ledger, reaction = self._vessel, self._contents.ledger, product.ticket.reaction
        reactants = ledger.find(product.ticket.parents)
        if reactants and reaction != DECOMPOSITION:
            success = product.energy is not None and product.energy < reactants[0].potential
            step = self._state.step * GROWTH ** (1 if success else -0.25)
            self._state.step = min(max(step, STEP_LIMITS[0]), STEP_LIMITS[1])
        if product.energy is None:
            return
        if not reactants:
            vessel.admit(product, POPULATION)
        elif reaction == DECOMPOSITION:
            vessel.admit(product, 2 * POPULATION - 1)
        elif reaction == SYNTHESIS and len(reactants) == 2:
            vessel.synthesize(reactants, product)
        else:
            vessel.collide(reactants[0], product, keep=self._warmth(vessel.ranked()))

    def _warmth(self, ranked: list[Molecule]) -> float:
        return WARMTH * (ranked[(len(ranked) - 1) // 2].potential - ranked[0].potential)
