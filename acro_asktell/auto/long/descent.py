"""On-wall collisions in a large population: the best molecule's own walk downhill.

Differences between molecules are too coarse to finish off a rugged basin, so the best molecule
also makes Gaussian moves whose length follows the one-fifth success rule.
"""

from __future__ import annotations

from dataclasses import dataclass

from acro_asktell.storage.records import stored

STEP_LIMITS = 1e-13, 1e25  # below the first, the walk has arrived
WALK = (1.0,)  # the rates on a ticket that mark a move of the descent


@stored("walker step")
@dataclass(slots=True)
class Descent:
    walker: int = -1  # the molecule's id
    step: float = 0.0

    def follow(self, walker: int, step: float) -> None:
        if walker != self.walker:
            self.walker, self.step = walker, step

    @property
    def arrived(self) -> bool:
        return self.step < STEP_LIMITS[0]

    def adapt(self, success: bool, growth: float) -> None:
        self.step = min(self.step * growth ** (1 if success else -0.25), STEP_LIMITS[1])
