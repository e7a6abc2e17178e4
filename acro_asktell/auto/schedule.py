"""When `auto` does what. Everything follows the count of results, never the clock."""

from __future__ import annotations

import math
from dataclasses import dataclass

from acro_asktell.space import Space

FEW, FEW_COARSE = 150, 1000  # results in the first regime, without and with coarse parameters
COARSE_LEVELS = 30  # a parameter with fewer values is coarse: differences do little for it
FEW_DIMENSIONS = 150  # with more parameters, 100 results tell a Gaussian process nothing
OVERRUN = 1.5  # a budget within this factor of the handover is not worth one
FIRST_LENGTH, LENGTH_GROWTH = 100, 3  # an epoch without a budget: per parameter, and per epoch
PROBE_LENGTH, PROBED_BUDGET = 500, 2000  # per parameter: a long budget opens with a short epoch
MODEL_RESULTS = 1000  # per parameter; after that many, evaluations are too cheap for a model
# A population starts with the least of: ROOT_SIZE * length^(1/2), which the epoch can afford;
# MODEL_SIZE * length^(1/4) * parameters^(1/2) with a model, or else PLAIN_SIZE a parameter;
# and what COORDINATES allows, which bounds the memory and the cost of a batch.
ROOT_SIZE, MODEL_SIZE, PLAIN_SIZE, COORDINATES = 1.3, 2.4, 18, 20_000
FIRST_SIZE, LAST_SIZE = 10, 8  # the fewest molecules that an epoch starts and ends with
PATIENCE = 30  # results per parameter with no gain, once an epoch is over


def handover(space: Space, budget: int | None) -> int:
    """How many results the first regime takes."""
    if space.size > FEW_DIMENSIONS:
        return 0
    coarse = bool(space.conditions) or bool(
        (space.categorical | ((space.levels > 1) & (space.levels < COARSE_LEVELS))).any()
    )
    usual = FEW_COARSE if coarse else FEW
    if budget is None or budget <= OVERRUN * usual:
        return max(usual, budget or 0)
    # Its results crowd into one basin, which is a poor start for a run that is known to be long.
    return usual if coarse else 0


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

    def target(self, told: int) -> int:
        """The size that synthesis is to bring the population down to."""
        progress = self.progress(told)
        return round(self.size + progress * (LAST_SIZE - self.size))

    def catalysed(self, told: int) -> bool:
        return told < self.model_until

    def note(self, told: int, energy: float, population: int) -> None:
        if energy < self.lowest:
            self.lowest, self.gained = energy, told
        if self.filling and population >= self.size:
            self.filling = False

    def stalled(self, told: int) -> bool:
        return told > self.start + self.length and told - self.gained > self.patience


def next_epoch(dimensions: int, budget: int | None, told: int, number: int) -> Epoch:
    if budget is None or told >= budget:
        length = max(FIRST_LENGTH * dimensions, (LENGTH_GROWTH - 1) * told)
    elif number == 1 and budget > PROBED_BUDGET * dimensions:
        length = PROBE_LENGTH * dimensions
    else:
        length = budget - told
    model_until, enough = MODEL_RESULTS * dimensions, MODEL_SIZE * length**0.25 * dimensions**0.5
    if length > PROBED_BUDGET * dimensions or told >= model_until:
        model_until, enough = 0, PLAIN_SIZE * dimensions
    size = min(ROOT_SIZE * math.sqrt(length), enough, COORDINATES / dimensions)
    size = max(round(size), FIRST_SIZE)
    return Epoch(number, told, length, size, model_until, PATIENCE * dimensions, gained=told)


def first_epoch(dimensions: int, budget: int | None, told: int) -> Epoch:
    """The epoch that takes over the results so far, and counts them as its own."""
    epoch = next_epoch(dimensions, budget, told, 1)
    epoch.start, epoch.length = 0, epoch.length + told
    if told:  # they have chosen a basin already, which a smaller population descends faster
        epoch.size = max(epoch.size // 2, FIRST_SIZE)
    return epoch
