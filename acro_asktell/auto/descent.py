"""On-wall collisions in a large population: the best molecule's own walk downhill.

Differences between molecules are too coarse to finish off a rugged basin, so the best molecule
also makes Gaussian moves whose length follows the one-fifth success rule.
"""

from __future__ import annotations

from dataclasses import dataclass

GROWTH = 1.4  # of the step at a success; four failures undo it
FIRST_STEP = 0.3  # of the population's spread
STEP_LIMITS = 1e-13, 1e25  # below the first, the walk has arrived
WALK = (1.0,)  # the rates on a ticket that mark a move of the descent


@dataclass(slots=True)
class Descent:
    walker: int = -1  # the molecule's id
    step: float = 0.0

    def follow(self, walker: int, spread: float) -> None:
        if walker != self.walker:
            self.walker, self.step = walker, FIRST_STEP * spread

    @property
    def arrived(self) -> bool:
        return self.step < STEP_LIMITS[0]

    def adapt(self, success: bool) -> None:
        self.step = min(self.step * GROWTH ** (1 if success else -0.25), STEP_LIMITS[1])
