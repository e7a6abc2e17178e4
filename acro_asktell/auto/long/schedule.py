"""When `auto` does what. Everything follows the count of results, never the clock."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from acro_asktell.auto.context import Setup
from acro_asktell.storage.records import stored


def handover(setup: Setup) -> float:
    """How many results the short run takes. It alone serves all but plain searches."""
    space, budget, constants = setup.space, setup.budget, setup.constants
    if setup.objectives.count > 1 or setup.noisy or setup.region:
        return math.inf
    coarse = bool(space.conditions) or bool(
        (space.categorical | ((space.levels > 1) & (space.levels < constants.coarse_levels))).any()
    )
    usual = constants.short_results_coarse if coarse else constants.short_results
    return max(usual, budget) if budget and budget <= 2 * usual else usual  # too few would be left


@stored("number start length size model_until patience filling lowest gained review")
@dataclass(slots=True)
class Epoch:
    """The life of one population. All counts are of results told."""

    number: int
    start: int
    length: int
    size: int  # of the population at first
    model_until: int
    patience: int
    filling: bool = True
    lowest: float = math.inf
    gained: int = 0  # when it last fell
    review: int = 0  # when the current generation ends

    def progress(self, told: int) -> float:
        return min((told - self.start) / self.length, 1.0)

    def target(self, told: int, last_size: int) -> int:
        """The size that synthesis is to bring the population down to."""
        progress = self.progress(told)
        return round(self.size + progress * (last_size - self.size))

    def catalysed(self, told: int) -> bool:
        return told < self.model_until

    def note(self, told: int, energy: float, population: int) -> None:
        if energy < self.lowest:
            self.lowest, self.gained = energy, told
        if self.filling and population >= self.size:
            self.filling = False

    def stalled(self, told: int) -> bool:
        """The first population is small and in one basin, so its time may be up at any moment."""
        due = not self.start or told > self.start + self.length
        return due and told - self.gained > self.patience


def next_epoch(setup: Setup, told: int, number: int) -> Epoch:
    dimensions, budget, constants = setup.space.size, setup.budget, setup.constants
    if budget is None or told >= budget:
        length = max(constants.first_length * dimensions, 2 * told)
    else:
        length = budget - told
    model_until = constants.model_results * dimensions
    enough = constants.model_size * length**0.25 * dimensions**0.5
    if length > 2 * model_until or told >= model_until:
        model_until, enough = 0, constants.plain_size * dimensions
    size = min(constants.root_size * math.sqrt(length), enough, constants.coordinates / dimensions)
    size = max(round(size), constants.least_size)
    return Epoch(
        number, told, length, size, model_until, constants.patience * dimensions, gained=told
    )


def first_epoch(setup: Setup, told: int) -> Epoch:
    """That of the short run's best results. It finishes their basin, however large the budget."""
    epochs = (next_epoch(given, told, 1) for given in (setup, replace(setup, budget=None)))
    epoch = min(epochs, key=lambda epoch: epoch.length)
    epoch.start, epoch.length = 0, epoch.length + told
    epoch.size = max(epoch.size // 2, setup.constants.least_size)  # a smaller one descends faster
    return epoch
