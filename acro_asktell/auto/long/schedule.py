"""When `auto` does what. Everything follows the count of results, never the clock."""

from __future__ import annotations

import math
from dataclasses import dataclass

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
    return max(usual, budget) if budget and budget <= constants.overrun * usual else usual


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
        return told > self.start + self.length and told - self.gained > self.patience


def next_epoch(setup: Setup, told: int, number: int) -> Epoch:
    dimensions, budget, constants = setup.space.size, setup.budget, setup.constants
    if budget is None or told >= budget:
        length = max(constants.first_length * dimensions, (constants.length_growth - 1) * told)
    elif number == 1 and budget > constants.probed_budget * dimensions:
        length = constants.probe_length * dimensions
    else:
        length = budget - told
    model_until = constants.model_results * dimensions
    enough = constants.model_size * length**0.25 * dimensions**0.5
    if length > constants.probed_budget * dimensions or told >= model_until:
        model_until, enough = 0, constants.plain_size * dimensions
    size = min(constants.root_size * math.sqrt(length), enough, constants.coordinates / dimensions)
    size = max(round(size), constants.first_size)
    return Epoch(
        number, told, length, size, model_until, constants.patience * dimensions, gained=told
    )


def first_epoch(setup: Setup, told: int) -> tuple[Epoch, int]:
    """The epoch that follows the short run, and how many of its results become molecules."""
    epoch, constants = next_epoch(setup, told, 1), setup.constants
    if setup.budget and setup.budget - told > constants.fresh_start * setup.space.size:
        return epoch, 0  # they crowd into one basin, which is a poor start for so long a run
    epoch.start, epoch.length = 0, epoch.length + told
    epoch.size = max(epoch.size // 2, constants.first_size)  # a smaller one descends faster
    return epoch, epoch.size
