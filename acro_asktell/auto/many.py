"""The regime of many results: a population that shrinks over an epoch, and then starts afresh."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from acro_asktell.auto.moves import Moves, Score
from acro_asktell.auto.novelty import first_free
from acro_asktell.auto.rates import Rates
from acro_asktell.auto.schedule import Epoch, next_epoch
from acro_asktell.auto.vessel import Vessel
from acro_asktell.catalyst.guard import guarded
from acro_asktell.catalyst.interpolant import Interpolant, principal_axes
from acro_asktell.reactor.dice import generator
from acro_asktell.reactor.ledger import Molecule
from acro_asktell.reactor.protocol import (
    DECOMPOSITION,
    INTERMOLECULAR,
    ON_WALL,
    SYNTHESIS,
    Product,
    Ticket,
)
from acro_asktell.space import Array

BATCH, BATCH_SHARE = 8, 0.3  # reactions for one fit of the model: this many, or of the population
PLAIN_BATCH = 32  # the fewest reactions made at once without a model
PRODUCTS = 30  # of one reaction, for the catalyst to choose from
WINDOW, WINDOW_LIMITS = 20, (60, 400)  # results in the model, per parameter and in all
MODEL_DIMENSIONS = 100  # with more parameters, neither the model nor the axes are worth their cost
LEADERS, PLAIN_LEADERS = 0.4, 0.11  # share of the population that partners come from
TRUST = 0.7  # rank correlation of the model with the truth, above which it may polish
DOUBT, NUGGET, ROUGH_NUGGET = 0.3, 1e-9, 1e-4
TRUST_RATE = 0.15
POLISHED = 2  # molecules in a batch
CATALYST = True  # benchmarks switch it off, to measure what it is worth


@dataclass(slots=True)
class Planned:
    ticket: Ticket
    products: Array  # best first; the first that is not taken is used
    forecast: float | None


@dataclass(slots=True)
class ManyState:
    epoch: Epoch
    rates: Rates = field(default_factory=Rates)
    former: list[Array] = field(default_factory=list)  # structures that molecules have left
    planned: list[Planned] = field(default_factory=list)  # the next one last
    forecasts: dict[int, float] = field(default_factory=dict)  # by candidate id
    verdicts: list[float] = field(default_factory=list)  # forecast, loss, forecast, ...
    trust: float = 0.5


class Many:
    def __init__(self, vessel: Vessel, state: ManyState) -> None:
        self._vessel, self._space, self._contents = vessel, vessel.space, vessel.contents
        self._state = state
        self._window = int(np.clip(WINDOW * self._space.size, *WINDOW_LIMITS))

    @property
    def step(self) -> float:
        structures = [m.structure for m in self._contents.ledger.molecules.values()]
        if len(structures) < 2:
            return 0.5
        gaps = np.nan_to_num(np.diff(structures, axis=0))
        return float(np.sqrt((gaps * gaps).mean() / 2))

    # What the reactions propose.

    def propose(self, id: int) -> tuple[Ticket, Array | None]:
        state, taken = self._state, self._contents.taken
        for fresh in (False, True):
            if fresh:
                rng = generator(self._vessel.seed, id)
                state.planned = self._scatter(rng) if state.epoch.filling else self._plan(rng)
            while state.planned:
                plan = state.planned.pop()
                found = first_free(self._space, taken, plan.products)
                if found is not None or taken.exhausted:
                    if plan.forecast is not None:
                        state.forecasts[id] = plan.forecast
                    return plan.ticket, plan.products[0] if found is None else found
        return Ticket(DECOMPOSITION, (), state.epoch.number), None

    def _scatter(self, rng: np.random.Generator) -> list[Planned]:
        """Decomposition: a new population anywhere, or near what works if most of that fails."""
        space, epoch, champion = self._space, self._state.epoch, self._contents.champion
        products = rng.random((BATCH, space.size))
        if champion and space.unbounded.any():
            centre = self._vessel.filled(champion.structure, rng)
            wide = centre + (2 * products - 1) * np.maximum(np.abs(centre - 0.5), 0.5)
            products = np.where(space.unbounded, wide, products)
        evidence = self._contents.recent.last()
        if self._contents.told > epoch.start + epoch.size and not np.isnan(evidence.losses).all():
            starts = evidence.points[rng.choice(evidence.order()[:BATCH], BATCH)]
            reach = 10 ** rng.uniform(-2, 0, (BATCH, 1))
            near = starts + reach * rng.normal(0, 0.3, starts.shape)
            products = np.where(
                space.categorical,
                np.where(rng.random(starts.shape) < reach, products, starts),
                near,
            )
        products = space.canonical(self._vessel.filled(products, rng))
        return [
            Planned(Ticket(DECOMPOSITION, (), epoch.number), row[None], None) for row in products
        ]

    def _plan(self, rng: np.random.Generator) -> list[Planned]:
        if (
            CATALYST
            and self._state.epoch.catalysed(self._contents.told)
            and self._space.size <= MODEL_DIMENSIONS
        ):
            with guarded():
                evidence = self._contents.recent.last(self._in_view())
                nugget = ROUGH_NUGGET if self._state.trust < DOUBT else NUGGET
                return self._reactions(Interpolant(self._space, evidence, nugget), rng)
        return self._reactions(None, rng)

    def _in_view(self) -> int:
        return min(self._window, self._contents.told - self._state.epoch.start)

    def _axes(self, rng: np.random.Generator) -> Array | None:
        if not self._space.categorical.any() and 1 < self._space.size <= MODEL_DIMENSIONS:
            with guarded():
                evidence = self._contents.recent.last(self._in_view())
                good = evidence.order()[: max(len(evidence.losses) // 2, 2 * self._space.size)]
                return principal_axes(self._vessel.filled(evidence.points[good], rng))[0]
        return None

    def _reactions(self, score: Score | None, rng: np.random.Generator) -> list[Planned]:
        state, molecules = self._state, self._vessel.ranked()
        size, number = len(molecules), state.epoch.number
        population = self._vessel.filled(np.array([m.structure for m in molecules]), rng)
        former = self._vessel.filled(np.array(state.former).reshape(-1, self._space.size), rng)
        moves = Moves(self._space, population, former, self._axes(rng), rng)
        tries = PRODUCTS if score else 1
        count = max(BATCH, int(BATCH_SHARE * size)) if score else max(size, PLAIN_BATCH)
        reactants = np.resize(rng.permutation(size), count)
        leaders = max(2, int(size * (LEADERS if score else PLAIN_LEADERS)))
        partners = rng.integers(leaders, size=(count, tries))
        settings = state.rates.draw(count, score is not None, moves.axes is not None, rng)
        products = moves.differential(reactants, partners, settings, tries)
        order, forecasts = _rank(score, products)
        scales = np.where(settings[2], -settings[0], settings[0])
        planned = []
        for i, j, rates, rows, forecast in zip(
            reactants.tolist(),
            partners[np.arange(count), order[:, 0]].tolist(),
            zip(scales.tolist(), settings[1].tolist(), strict=True),
            np.take_along_axis(products, order[:, :4, None], 1),
            forecasts,
            strict=True,
        ):
            parents = molecules[i].id, molecules[j if j != i else (i + 1) % size].id
            planned.append(Planned(Ticket(INTERMOLECULAR, parents, number, rates), rows, forecast))
        for k in range(min(size - state.epoch.target(self._contents.told), size // 2, count)):
            rows = moves.recombine(tries)
            parents = molecules[-2 * k - 2].id, molecules[-2 * k - 1].id
            order = _rank(score, rows[None])[0]
            planned.append(Planned(Ticket(SYNTHESIS, parents, number), rows[order[0, :4]], None))
        if score and state.trust > TRUST:
            for i in [0, *reactants[: POLISHED - 1].tolist()][:POLISHED]:
                ticket = Ticket(ON_WALL, (molecules[i].id,), number)
                planned.append(Planned(ticket, moves.polish(population[i], score), None))
        return planned

    # How they settle.

    def absorb(self, product: Product) -> None:
        state, ticket, ledger = self._state, product.ticket, self._contents.ledger
        if ticket.group > state.epoch.number:  # another process has started afresh
            self._decompose(ticket.group)
        epoch, told = state.epoch, self._contents.told
        if state.forecasts:
            self._judge(state.forecasts.pop(product.id, None), product.loss)
        reactants = ledger.find(ticket.parents)
        if reactants and len(ticket.rates) == 2:
            gain = 0.0 if product.energy is None else reactants[0].potential - product.energy
            state.rates.outcomes += (*ticket.rates, max(gain, 0.0))
        if product.energy is not None and not 0 < ticket.group < epoch.number:
            self._settle(reactants, product)
            epoch.note(told, product.energy, len(ledger.molecules))
        if not epoch.filling and told >= epoch.review:
            epoch.review = told + len(ledger.molecules)
            state.rates.learn()
            del state.former[: -len(ledger.molecules)]
            if self._frozen(self._vessel.ranked()):
                self._decompose(epoch.number + 1)

    def _settle(self, reactants: list[Molecule], product: Product) -> None:
        epoch, size = self._state.epoch, len(self._contents.ledger.molecules)
        if epoch.filling or not reactants:
            self._vessel.admit(product, epoch.size if epoch.filling else 0)
            if epoch.filling and size + 1 >= epoch.size:
                self._state.planned = []
        elif (
            product.ticket.reaction == SYNTHESIS
            and len(reactants) == 2
            and size > epoch.target(self._contents.told)
        ):
            self._vessel.synthesize(reactants, product)
        elif product.loss <= reactants[0].potential:
            self._state.former.append(reactants[0].structure)
            self._vessel.collide(reactants[0], product, keep=0.0)

    def _judge(self, forecast: float | None, loss: float) -> None:
        """Follow how well the model ranks the products that it chose."""
        state = self._state
        if forecast is None or math.isnan(loss):
            return
        state.verdicts += forecast, loss
        if len(state.verdicts) >= 2 * BATCH:
            scores, losses = np.reshape(state.verdicts, (-1, 2)).T
            agreement = np.sign(scores - scores[:, None]) * np.sign(losses[:, None] - losses)
            state.trust += TRUST_RATE * (
                float(agreement.sum()) / (BATCH * (BATCH - 1)) - state.trust
            )
            state.verdicts = []

    def _frozen(self, ranked: list[Molecule]) -> bool:
        champion = self._contents.champion
        assert champion is not None
        low, high = ranked[0].potential, ranked[-1].potential
        if high - low <= max(1e-14 * abs(low), 1e-4 * (low - champion.loss)):
            return True
        ends = np.abs(ranked[0].structure - ranked[-1].structure)
        return not (ends > 1e-13).any() or self._state.epoch.stalled(self._contents.told)

    def _decompose(self, number: int) -> None:
        state, ledger = self._state, self._contents.ledger
        for molecule in list(ledger.molecules.values()):
            ledger.expel(molecule)
        state.epoch = next_epoch(self._space.size, self._vessel.budget, self._contents.told, number)
        state.rates, state.former, state.planned, state.verdicts = Rates(), [], [], []


def _rank(score: Score | None, products: Array) -> tuple[Array, list[float | None]]:
    """For each reaction: its products' order, best first, and the score of the best."""
    if score is None:
        return np.zeros(products.shape[:2], int), [None] * len(products)
    scores = score(products.reshape(-1, products.shape[2])).reshape(products.shape[:2])
    return np.argsort(-scores, axis=1), scores.max(1).tolist()
