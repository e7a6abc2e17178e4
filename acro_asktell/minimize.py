"""The whole loop in one call."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from acro_asktell.candidate import Result
from acro_asktell.optimizer import ACRO
from acro_asktell.space import SpaceLike


def minimize(
    objective: Callable[[Any], Any],
    space: SpaceLike,
    budget: int,
    seed: int | None = None,
    variant: str = "auto",
    *,
    maximize: bool = False,
) -> Result | None:
    """Evaluate `objective` `budget` times. It gets an array for a box, and otherwise a dict."""
    optimizer = ACRO(space, budget, seed, variant, maximize=maximize)
    named = isinstance(optimizer.space, dict)
    for _ in range(budget):
        candidate = optimizer.ask()
        optimizer.tell(candidate, objective(candidate.params if named else candidate.x))
    return optimizer.best
