"""What a large population proposes. Reactions are planned in batches, for one fit of the model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acro_asktell.auto.descent import WALK
from acro_asktell.auto.many_state import ManyState, Planned
from acro_asktell.auto.moves import Moves, Score
from acro_asktell.auto.vessel import Vessel
from acro_asktell.catalyst.guard import guarded
from acro_asktell.catalyst.interpolant import Interpolant, principal_axes
from acro_asktell.reactor.protocol import DECOMPOSITION, INTERMOLECULAR, ON_WALL, SYNTHESIS, Ticket
from acro_asktell.space import Array

BATCH, BATCH_SHARE = 8, 0.3  # reactions for one fit of the model: this many, or of the population
PLAIN_BATCH = 32  # the fewest reactions planned at once without a model
PRODUCTS = 40  # of one reaction, for the catalyst to choose from
RESERVES = 4  # of those are kept, in case the best is taken
WINDOW, WINDOW_LIMITS = 20, (60, 400)  # results in the model, per parameter and in all
MODEL_DIMENSIONS = 100  # with more parameters, neither the model nor the axes are worth their cost
LEADERS, PLAIN_LEADERS = 0.45, 0.11  # share of the population that partners come from
TRUST, DOUBT = 0.6, 0.05  # rank correlations: above, the model may polish; below, it is smoothed
NUGGET, ROUGH_NUGGET = 1e-9, 1e-5
POLISHED = 2  # molecules in a batch
# Moves of the descent for each collision: usually, and in an epoch's last stretch or without axes.
WALK_SHARE, LATE_WALK_SHARE, LATE = 0.1, 2.0, 0.78
CATALYST = True  # benchmarks switch it off, to measure what it is worth


@dataclass(frozen=True)
class Planner:
    vessel: Vessel
    state: ManyState
    rng: np.random.Generator

    def plan(self) -> list[Planned]:
        """A batch of reactions, the first one last."""
        if self.state.epoch.filling:
            return self._scatter()
        space, contents = self.vessel.space, self.vessel.contents
        window = min(max(WINDOW * space.size, WINDOW_LIMITS[0]), WINDOW_LIMITS[1])
        evidence = contents.recent.last(min(window, contents.told - self.state.epoch.start))
        if space.size <= MODEL_DIMENSIONS:
            with guarded():
                axes = score = None
                if not space.categorical.any():
                    good = evidence.order()[: max(len(evidence.losses) // 2, 2 * space.size)]
                    axes, _ = principal_axes(self.vessel.filled(evidence.points[good], self.rng))
                if CATALYST and self.state.epoch.catalysed(contents.told):
                    nugget = ROUGH_NUGGET if self.state.trust < DOUBT else NUGGET
                    score = Interpolant(
                        space, evidence, nugget, self.state.slopes, max(self.state.trust, 0)
                    )
                return self._react(axes, score)
        return self._react(None, None)

    def _scatter(self) -> list[Planned]:
        """Decomposition: a new population anywhere, or near what works if much of that fails."""
        space, contents, rng = self.vessel.space, self.vessel.contents, self.rng
        products = rng.random((BATCH, space.size))
        if contents.champion and space.unbounded.any():
            centre = self.vessel.filled(contents.champion.structure, rng)
            wide = centre + (2 * products - 1) * np.maximum(np.abs(centre - 0.5), 0.5)
            products = np.where(space.unbounded, wide, products)
        evidence = contents.recent.last()
        overdue = contents.told > self.state.epoch.start + self.state.epoch.size
        if overdue and not np.isnan(evidence.losses).all():
            starts = evidence.points[rng.choice(evidence.order()[:BATCH], BATCH)]
            reach = 10 ** rng.uniform(-2, 0, (BATCH, 1))
            choices = np.where(rng.random(starts.shape) < reach, products, starts)
            products = np.where(space.categorical, choices, rng.normal(starts, reach / 3))
        ticket = Ticket(DECOMPOSITION, (), self.state.epoch.number)
        products = space.canonical(self.vessel.filled(products, rng))
        return [Planned(ticket, row[None]) for row in products]

    def _react(self, axes: Array | None, score: Score | None) -> list[Planned]:
        vessel, rng, molecules = self.vessel, self.rng, self.vessel.ranked()
        ids = [molecule.id for molecule in molecules]
        population = vessel.filled(np.array([molecule.structure for molecule in molecules]), rng)
        former = vessel.filled(np.array(self.state.former).reshape(-1, vessel.space.size), rng)
        moves = Moves(vessel.space, population, former, axes, rng)
        count = max(BATCH, int(BATCH_SHARE * len(ids))) if score else max(len(ids), PLAIN_BATCH)
        return [
            *self._walks(moves, ids, count),
            *self._collisions(moves, ids, count, score),
            *self._syntheses(moves, ids, count, score),
            *self._polishings(moves, ids, score),
        ]

    def _collisions(
        self, moves: Moves, ids: list[int], count: int, score: Score | None
    ) -> list[Planned]:
        rng, size, tries = self.rng, len(ids), PRODUCTS if score else 1
        reactants = np.resize(rng.permutation(size), count)
        leaders = max(2, int(size * (LEADERS if score else PLAIN_LEADERS)))
        partners = rng.integers(leaders, size=(count, tries))
        settings = self.state.rates.draw(count, score is not None, moves.axes is not None, rng)
        scales, crossovers, rotated = settings
        products = moves.differential(reactants, partners, settings)
        order, forecasts = _rank(score, products)
        chosen = partners[np.arange(count), order[:, 0]]
        chosen = np.where(chosen == reactants, (chosen + 1) % size, chosen)
        rates = zip(np.where(rotated, -scales, scales).tolist(), crossovers.tolist(), strict=True)
        tickets = (
            Ticket(INTERMOLECULAR, (ids[i], ids[j]), self.state.epoch.number, pair)
            for i, j, pair in zip(reactants.tolist(), chosen.tolist(), rates, strict=True)
        )
        return list(
            map(Planned, tickets, np.take_along_axis(products, order[..., None], 1), forecasts)
        )

    def _syntheses(
        self, moves: Moves, ids: list[int], count: int, score: Score | None
    ) -> list[Planned]:
        """Pairs of the worst molecules, as many as the population is above its target."""
        surplus = len(ids) - self.state.epoch.target(self.vessel.contents.told)
        planned = []
        for k in range(min(surplus, len(ids) // 2, count)):
            products = moves.recombine(PRODUCTS if score else 1)
            ticket = Ticket(SYNTHESIS, (ids[-2 * k - 2], ids[-2 * k - 1]), self.state.epoch.number)
            planned.append(Planned(ticket, products[_rank(score, products[None])[0][0]]))
        return planned

    def _polishings(self, moves: Moves, ids: list[int], score: Score | None) -> list[Planned]:
        if score is None or self.state.trust < TRUST:
            return []
        return [
            Planned(Ticket(ON_WALL, (ids[i],), self.state.epoch.number), moves.polish(i, score))
            for i in [0, *self.rng.integers(len(ids), size=POLISHED).tolist()][:POLISHED]
        ]

    def _walks(self, moves: Moves, ids: list[int], count: int) -> list[Planned]:
        space, progress = self.vessel.space, self.state.epoch.progress(self.vessel.contents.told)
        deviations = moves.population.std(0) * ~space.categorical
        spread = float(np.sqrt((deviations * deviations).mean()))
        self.state.descent.follow(ids[0], spread)
        if self.state.descent.arrived or not spread:
            return []
        late = progress > LATE or space.size > MODEL_DIMENSIONS
        walks = int(count * (LATE_WALK_SHARE if late else WALK_SHARE) + self.rng.random())
        directions = deviations * self.rng.standard_normal((walks, space.size))
        ticket = Ticket(ON_WALL, (ids[0],), self.state.epoch.number, WALK)
        return [Planned(ticket, row[None]) for row in directions / spread]


def _rank(score: Score | None, products: Array) -> tuple[NDArray[np.intp], list[float | None]]:
    """For each reaction: its best few products, in order, and the score of the first."""
    if score is None:
        return np.zeros((len(products), 1), np.intp), [None] * len(products)
    scores = score(products.reshape(-1, products.shape[2])).reshape(products.shape[:2])
    return np.argsort(-scores, axis=1)[:, :RESERVES], scores.max(1).tolist()
