"""The settings of an inter-molecular collision, which follow those that lately succeeded.

This is success-history adaptation, as in SHADE (Tanabe and Fukunaga, 2013).
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from acro_asktell.auto.constants import Constants
from acro_asktell.space import Array
from acro_asktell.storage.records import stored


@stored("scales crossovers wins tries outcomes slot")
@dataclass(slots=True)
class Rates:
    """A ticket carries (scale, crossover). The scale is negative if the basis was rotated."""

    scales: Array
    # These three have a row for the parameters' own axes, and one for the population's.
    crossovers: Array
    wins: Array = field(default_factory=lambda: np.ones(2))
    tries: Array = field(default_factory=lambda: np.full(2, 4.0))
    outcomes: list[float] = field(default_factory=list)  # scale, crossover, gain, scale, ...
    slot: int = 0

    def draw(
        self, count: int, bold: bool, rotate: bool, rng: np.random.Generator, constants: Constants
    ) -> tuple[Array, Array, NDArray[np.bool_]]:
        """Scales, crossover rates, and whether to cross over in the population's basis."""
        slots, merit = (
            rng.integers(constants.rate_slots, size=count),
            (self.wins / self.tries + 1e-9) ** 2,
        )
        least, scatter = constants.least_basis_share, constants.rate_scatter
        chance = min(max(merit[1] / merit.sum(), least), 1 - least)
        rotated = rng.random(count) < chance * rotate
        centres = constants.bold_scale if bold else self.scales[slots]
        limits = constants.bold_limits if bold else (0.05, 1.0)
        scales = np.clip(np.abs(centres + scatter * rng.standard_cauchy(count)), *limits)
        crossovers = self.crossovers[rotated.astype(int), slots] + rng.normal(0, scatter, count)
        return scales, np.clip(crossovers, 0, 1), rotated

    def learn(self, constants: Constants) -> None:
        """Close a generation."""
        scales, crossovers, gains = np.reshape(self.outcomes, (-1, 3)).T
        self.outcomes = []
        rotated, won = (scales < 0).astype(int), gains > 0
        self.wins = constants.rate_fade * self.wins + np.bincount(rotated, won, 2)
        self.tries = constants.rate_fade * self.tries + np.bincount(rotated, minlength=2) + 1e-9
        if not won.any():
            return
        self.slot = (self.slot + 1) % constants.rate_slots
        weights = gains / gains.max()
        self.scales[self.slot] = _lehmer_mean(np.abs(scales), weights)
        for basis in set(rotated[won].tolist()):
            self.crossovers[basis, self.slot] = _lehmer_mean(
                crossovers, weights * (rotated == basis)
            )


def first_rates(constants: Constants) -> Rates:
    slots, rate = constants.rate_slots, constants.first_rate
    return Rates(np.full(slots, rate), np.full((2, slots), rate))


def _lehmer_mean(values: Array, weights: Array) -> float:
    """It leans toward large values, against the drift to ever smaller moves."""
    return float(weights @ values**2 / (weights @ values + 1e-300))
