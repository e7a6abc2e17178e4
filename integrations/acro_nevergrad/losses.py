"""Nevergrad's losses as the core takes them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

FAILURE = 5e20  # what Nevergrad's `tell` makes of NaN, infinity and anything higher


def read_losses(losses: Any) -> list[float]:
    """One for each objective. A failure is NaN."""
    return [
        loss if loss < FAILURE else math.nan for loss in np.asarray(losses, float).ravel().tolist()
    ]


def has_failed(candidate: Any) -> bool:
    return not all(map(math.isfinite, read_losses(candidate.losses)))


def fitted(losses: list[float], count: int) -> Any:
    """A value for a core with this many objectives. Those that are missing are NaN."""
    padded = [*losses, *[math.nan] * count][:count]
    return padded if count > 1 else padded[0]


def objectives_for(count: int, reference: list[float]) -> dict[str, Any] | None:
    """A `MultiobjectiveReference` gives the losses past which the user has no interest."""
    if count < 2:
        return None
    limits = enumerate(fitted(reference, count))
    return {f"loss {i}": ("min", limit) if math.isfinite(limit) else "min" for i, limit in limits}


def evaluated(optimizer: Any) -> list[tuple[Any, list[float]]]:
    """The candidates that any Nevergrad optimizer still holds, with their losses."""
    held = list(optimizer.archive.values())
    if optimizer.num_objectives < 2:
        return [(entry.parameter, read_losses(entry.mean)) for entry in held]
    front = optimizer.pareto_front() if optimizer.num_tell else []
    candidates = {c.uid: c for c in [*(entry.parameter for entry in held), *front]}
    return [(candidate, read_losses(candidate.losses)) for candidate in candidates.values()]
