"""The products of each reaction in a large population, many at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acro_asktell.auto.constants import Constants
from acro_asktell.space import Array, Space

Score = Callable[[Array], Array]


@dataclass(frozen=True)
class Moves:
    space: Space
    constants: Constants
    population: Array  # best first, with no inactive coordinates
    former: Array  # structures that molecules have left
    axes: Array | None  # the principal axes of the recent good results
    rng: np.random.Generator

    def differential(
        self,
        reactants: NDArray[np.intp],
        partners: NDArray[np.intp],
        settings: tuple[Array, Array, NDArray[np.bool_]],
    ) -> Array:
        """Inter-molecular: toward a good partner, plus the difference of two other molecules."""
        rng, population, size = self.rng, self.population, self.space.size
        scales, crossovers, rotated = (setting[:, None, None] for setting in settings)
        shape, start = partners.shape, population[reactants][:, None]
        pool = np.vstack([population, self.former])
        others = population[rng.integers(len(population), size=shape)]
        moves = population[partners] - start + others - pool[rng.integers(len(pool), size=shape)]
        moves *= scales
        crossed = rng.random((*shape, size)) < crossovers
        crossed |= np.arange(size) == rng.integers(size, size=(*shape, 1))
        steps = moves * crossed
        if self.axes is not None:
            turned = (moves.reshape(-1, size) @ self.axes) * crossed.reshape(-1, size)
            steps = np.where(rotated, (turned @ self.axes.T).reshape(moves.shape), steps)
        products = start + steps
        if self.space.categorical.any():  # a choice has no differences; it is handed over
            products = np.where(self.space.categorical, np.where(crossed, others, start), products)
        return self._finish(products, start)

    def polish(self, molecule: int, score: Score) -> Array:
        """On-wall: a walk downhill on the model, within the population's spread."""
        start = self.population[molecule]
        for radius in self.constants.polish_radii:
            tries = self.space.clip(start + radius * self._spread(self.constants.batch_products))
            order = np.argsort(-score(self.space.canonical(tries)))
            start = tries[order[: self.constants.refined]].mean(0)
        return self.space.canonical(self.space.clip(start)[None])

    def recombine(self, count: int) -> Array:
        """Synthesis: near the centre of the better half, where ruggedness averages out."""
        half = max(len(self.population) // 2, 1)
        weights = np.log(half + 0.5) - np.log(np.arange(1, half + 1))
        centre = weights @ self.population[:half] / weights.sum()
        centre = np.where(self.space.categorical, self.population[0], centre)
        centre = self.space.clip(centre)
        return self._finish(centre + self.constants.synthesis_radius * self._spread(count), centre)

    def _spread(self, count: int) -> Array:
        """Gaussian moves that have the population's covariance."""
        centred = (self.population - self.population.mean(0)) * ~self.space.categorical
        mixtures = self.rng.standard_normal((count, len(centred)))
        return np.asarray(mixtures @ centred / np.sqrt(len(centred)))

    def _finish(self, products: Array, start: Array) -> Array:
        space, rng = self.space, self.rng
        if space.discrete.any():  # differences vanish once the molecules agree on a value
            # One kick for all products of a reaction, or the model would pick one without it.
            shape = *products.shape[:-2], 1, space.size
            kicked = space.discrete & (rng.random(shape) < self.constants.grid_kick / space.size)
            nudged = products + rng.standard_normal(shape) / space.levels
            nudged = np.where(space.categorical, rng.random(shape), nudged)
            products = np.where(kicked, nudged, products)
        # Halfway to a wall keeps the population's spread, and the wall itself may be the optimum.
        inside = space.clip(products)
        return space.canonical(np.where(inside == products, products, (inside + start) / 2))
