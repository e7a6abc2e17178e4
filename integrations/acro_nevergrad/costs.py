"""What an evaluation cost: the user's own figure, or the seconds from its ask to its tell."""

from __future__ import annotations

import math
from numbers import Real
from time import perf_counter
from typing import Any

KEPT_AS = "acro cost"  # in a candidate's `_meta`, for a later study that learns from this one


def kept_cost(candidate: Any) -> float | None:
    cost: float | None = candidate._meta.get(KEPT_AS)
    return cost


def read_cost(given: Any) -> float:
    """Checked here, as Nevergrad has recorded a result by the time that the core sees it."""
    if isinstance(given, bool) or not isinstance(given, Real):
        raise TypeError(f"cost must be a number, got {given!r}")
    if not 0 <= float(given) < math.inf:
        raise ValueError(f"cost must be finite and 0 or more, got {given!r}; or leave it out")
    return float(given)


class Clock:
    """No dump holds it, since the time until a `load` is no cost."""

    def __init__(self) -> None:
        self._asked: dict[str, float] = {}

    def start(self, uid: str) -> None:
        self._asked[uid] = perf_counter()

    def read(self, candidate: Any) -> float | None:
        asked = self._asked.get(getattr(candidate, "uid", ""))
        return None if asked is None else perf_counter() - asked

    def forget(self, uid: str) -> None:
        self._asked.pop(uid, None)
