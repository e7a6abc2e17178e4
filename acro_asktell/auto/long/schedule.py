"""When `auto` does what. Everything follows the count of results, never the clock."""

from __future__ import annotations

import math
from dataclasses import dataclass

from acro_asktell.auto.vessel import Task
from acro_asktell.storage.records import stored


def handover(task: Task) -> int:
    """How many results the short run takes."""
    space, budget, constants = task.space, task.budget, task.constants
    if space.size > constants.short_dimensions:
        return 0
    coarse = bool(space.conditions) or bool(
        (space.categorical | ((space.levels > 1) & (space.levels < constants.coarse_levels))).any()
    )
    usual = constants.short_results_coarse if coarse else constants.short_results
    if budget is None or budget <= constants.overrun * usual:
        return max(usual, budget or 0)
    # Its results crowd into one basin, which is a poor start for a run that is known to be long.
    return usual if coarse else 0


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


def next_epoch(task: Task, told: int, number: int) -> Epoch:
    dimensions, budget, constants = task.space.size, task.budget, task.constants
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


def first_epoch(task: Task, told: int) -> Epoch:
    """The epoch that takes over the results so far, and counts them as its own."""
    epoch = next_epoch(task, told, 1)
    epoch.start, epoch.length = 0, epoch.length + told
    if told:  # they have chosen a basin already, which a smaller population descends faster
        epoch.size = max(epoch.size // 2, task.constants.first_size)
    return epoch
