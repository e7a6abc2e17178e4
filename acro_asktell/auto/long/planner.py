"""What a large population proposes. Reactions are planned in batches, for one fit of the model."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from acro_asktell.auto.context import Context
from acro_asktell.auto.long.descent import WALK
from acro_asktell.auto.long.moves import Moves, Score
from acro_asktell.auto.long.state import LongState, Planned
from acro_asktell.catalyst.models.interpolant import Interpolant, principal_axes
from acro_asktell.reactor.protocol import DECOMPOSITION, INTERMOLECULAR, ON_WALL, SYNTHESIS, Ticket
from acro_asktell.space import Array


class Planner:
    def __init__(self, context: Context, state: LongState, rng: np.random.Generator) -> None:
        self.context, self.state, self.rng, self.constants = context, state, rng, context.constants

    def plan(self) -> list[Planned]:
        """A batch of reactions, the first one last."""
        state, constants = self.state, self.constants
        if state.epoch.filling:
            return self._scatter()
        space, contents = self.context.space, self.context.contents
        fewest, most = constants.interpolant_limits
        window = min(max(constants.interpolant_window * space.size, fewest), most)
        evidence = contents.memory.last(min(window, contents.told - state.epoch.start))
        if space.size <= constants.interpolant_dimensions:
            with self.context.guard():
                axes = model = None
                if not space.categorical.any():
                    good = evidence.order()[: max(evidence.count // 2, 2 * space.size)]
                    axes, _ = principal_axes(self.context.filled(evidence.points[good], self.rng))
                if constants.catalyst and state.epoch.catalysed(contents.told):
                    slopes, state.slopes = state.slopes, None  # lest they make the next fail too
                    model = Interpolant(
                        space, evidence, constants.nugget, slopes, max(state.trust, 0)
                    )
                    state.slopes = model.slopes
                return self._react(axes, model)
        return self._react(None, None)

    def _scatter(self) -> list[Planned]:
        """Decomposition: a new population anywhere, or near what works if much of that fails."""
        space, contents, rng = self.context.space, self.context.contents, self.rng
        products = rng.random((self.constants.batch, space.size))
        evidence = contents.memory.last()
        if evidence.counted.any() and space.unbounded.any():
            centre = self.context.filled(evidence.best().points[0], rng)
            wide = centre + (2 * products - 1) * np.maximum(np.abs(centre - 0.5), 0.5)
            products = np.where(space.unbounded, wide, products)
        overdue = contents.told > self.state.epoch.start + self.state.epoch.size
        if overdue and not evidence.failed.all():
            starts = evidence.points[
                rng.choice(evidence.order()[: self.constants.batch], self.constants.batch)
            ]
            reach = 10 ** rng.uniform(-2, 0, (self.constants.batch, 1))
            choices = np.where(rng.random(starts.shape) < reach, products, starts)
            products = np.where(space.categorical, choices, rng.normal(starts, reach / 3))
        ticket = Ticket(DECOMPOSITION, (), self.state.epoch.number)
        products = space.canonical(self.context.filled(products, rng))
        return [Planned(ticket, row[None]) for row in products]

    def _react(self, axes: Array | None, score: Score | None) -> list[Planned]:
        context, rng, molecules = self.context, self.rng, self.context.ranked()
        ids = [molecule.id for molecule in molecules]
        population = context.filled(np.array([molecule.structure for molecule in molecules]), rng)
        former = context.filled(np.array(self.state.former).reshape(-1, context.space.size), rng)
        moves = Moves(context.space, self.constants, population, former, axes, rng)
        count = max(len(ids), self.constants.batch_products)
        if score:
            count = max(self.constants.batch, int(self.constants.batch_share * len(ids)))
        return [
            *self._walks(moves, ids, count),
            *self._collisions(moves, ids, count, score),
            *self._syntheses(moves, ids, count, score),
            *self._polishings(moves, ids, score),
        ]

    def _collisions(
        self, moves: Moves, ids: list[int], count: int, score: Score | None
    ) -> list[Planned]:
        rng, size, tries = self.rng, len(ids), self.constants.batch_products if score else 1
        reactants = np.resize(rng.permutation(size), count)
        leaders = max(2, int(size * self.constants.partners))
        partners = rng.integers(leaders, size=(count, tries))
        settings = self.state.rates.draw(
            count, score is not None, moves.axes is not None, rng, self.constants
        )
        scales, crossovers, rotated = settings
        products = moves.differential(reactants, partners, settings)
        best, forecasts = self._pick(score, products)
        chosen = partners[np.arange(count), best]
        chosen = np.where(chosen == reactants, (chosen + 1) % size, chosen)
        rates = zip(np.where(rotated, -scales, scales).tolist(), crossovers.tolist(), strict=True)
        tickets = (
            Ticket(INTERMOLECULAR, (ids[i], ids[j]), self.state.epoch.number, pair)
            for i, j, pair in zip(reactants.tolist(), chosen.tolist(), rates, strict=True)
        )
        return list(map(Planned, tickets, products[np.arange(count), best, None], forecasts))

    def _syntheses(
        self, moves: Moves, ids: list[int], count: int, score: Score | None
    ) -> list[Planned]:
        """Pairs of the worst molecules, as many as the population is above its target."""
        surplus = len(ids) - self.state.epoch.target(
            self.context.contents.told, self.constants.least_size
        )
        planned = []
        for k in range(min(surplus, len(ids) // 2, count)):
            products = moves.recombine(self.constants.batch_products if score else 1)
            ticket = Ticket(SYNTHESIS, (ids[-2 * k - 2], ids[-2 * k - 1]), self.state.epoch.number)
            planned.append(Planned(ticket, products[self._pick(score, products[None])[0]]))
        return planned

    def _polishings(self, moves: Moves, ids: list[int], score: Score | None) -> list[Planned]:
        if score is None or self.state.trust < self.constants.polish_trust:
            return []
        count = self.constants.polished
        return [
            Planned(Ticket(ON_WALL, (ids[i],), self.state.epoch.number), moves.polish(i, score))
            for i in [0, *self.rng.integers(len(ids), size=count).tolist()][:count]
        ]

    def _walks(self, moves: Moves, ids: list[int], count: int) -> list[Planned]:
        space, progress = self.context.space, self.state.epoch.progress(self.context.contents.told)
        deviations = moves.population.std(0) * ~space.categorical
        spread = float(np.sqrt((deviations * deviations).mean()))
        self.state.descent.follow(ids[0], self.constants.descent_step * spread)
        if self.state.descent.arrived or not spread:
            return []
        late = progress > self.constants.late or space.size > self.constants.interpolant_dimensions
        share = self.constants.descent_shares[late]
        walks = int(count * share + self.rng.random())
        directions = deviations * self.rng.standard_normal((walks, space.size))
        ticket = Ticket(ON_WALL, (ids[0],), self.state.epoch.number, WALK)
        return [Planned(ticket, row[None]) for row in directions / spread]

    def _pick(
        self, score: Score | None, products: Array
    ) -> tuple[NDArray[np.intp], list[float | None]]:
        """For each reaction: the position of its best product, and that one's score."""
        if score is None:
            return np.zeros(len(products), np.intp), [None] * len(products)
        scores = score(products.reshape(-1, products.shape[2])).reshape(products.shape[:2])
        return scores.argmax(1), scores.max(1).tolist()
