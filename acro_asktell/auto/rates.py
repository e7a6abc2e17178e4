"""The settings of an inter-molecular collision, which follow those that lately succeeded.

This is success-history adaptation, as in SHADE (Tanabe and Fukunaga, 2013).
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space import Array

SLOTS = 6  # generations remembered
SCATTER = 0.1  # of a drawn setting around a remembered one
FIRST_SCALE, FIRST_CROSSOVER = 0.5, 0.5
# A model favours timid products, so those that it ranks are all drawn bold.
BOLD_SCALE, BOLD_LIMITS = 0.9, (0.3, 1.2)
LEAST_SHARE = 0.1  # that either basis keeps
FADE = 0.9  # of the tallies, per generation


@dataclass(slots=True)
class Rates:
    """A ticket carries (scale, crossover). The scale is negative if the basis was rotated."""

    scales: Array = field(default_factory=lambda: np.full(SLOTS, FIRST_SCALE))
    # These three have a row for the parameters' own axes, and one for the population's.
    crossovers: Array = field(default_factory=lambda: np.full((2, SLOTS), FIRST_CROSSOVER))
    wins: Array = field(default_factory=lambda: np.ones(2))
    tries: Array = field(default_factory=lambda: np.full(2, 4.0))
    outcomes: list[float] = field(default_factory=list)  # scale, crossover, gain, scale, ...
    slot: int = 0

    def draw(
        self, count: int, bold: bool, rotate: bool, rng: np.random.Generator
    ) -> tuple[Array, Array, NDArray[np.bool_]]:
        """Scales, crossover rates, and whether to cross over in the population's basis."""
        slots, merit = rng.integers(SLOTS, size=count), (self.wins / self.tries + 1e-9) ** 2
        chance = min(max(merit[1] / merit.sum(), LEAST_SHARE), 1 - LEAST_SHARE)
        rotated = rng.random(count) < chance * rotate
        centres, limits = (BOLD_SCALE, BOLD_LIMITS) if bold else (self.scales[slots], (0.05, 1.0))
        scales = np.clip(np.abs(centres + SCATTER * rng.standard_cauchy(count)), *limits)
        crossovers = self.crossovers[rotated.astype(int), slots] + rng.normal(0, SCATTER, count)
        return scales, np.clip(crossovers, 0, 1), rotated

    def learn(self) -> None:
        """Close a generation."""
        scales, crossovers, gains = np.reshape(self.outcomes, (-1, 3)).T
        self.outcomes = []
        rotated, won = (scales < 0).astype(int), gains > 0
        self.wins = FADE * self.wins + np.bincount(rotated, won, 2)
        self.tries = FADE * self.tries + np.bincount(rotated, minlength=2) + 1e-9
        if not won.any():
            return
        self.slot = (self.slot + 1) % SLOTS
        weights = gains / gains.max()
        self.scales[self.slot] = _lehmer_mean(np.abs(scales), weights)
        for basis in set(rotated[won].tolist()):
            self.crossovers[basis, self.slot] = _lehmer_mean(
                crossovers, weights * (rotated == basis)
            )


def _lehmer_mean(values: Array, weights: Array) -> float:
    """It leans toward large values, against the drift to ever smaller moves."""
    return float(weights @ values**2 / (weights @ values + 1e-300))
