"""What is to be optimized, and how a caller's values for it are read."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from acro_asktell.checks import number, unknown

MAX_OBJECTIVES = 100
UNNAMED = "value"  # what the objective is called where the user has named none
LOSS_LIMIT = 1e300  # losses are clipped to this, so that sums of energies stay finite
SIGNS = {"min": 1.0, "minimize": 1.0, "max": -1.0, "maximize": -1.0}

Declared = dict[str, str | tuple[str, float]]  # by name: a direction, or that and a limit


class Objectives:
    """A *loss* is a value times its sign, so that lower is better. A limit is kept as a loss."""

    def __init__(self, declared: Declared | None, maximize: bool = False) -> None:
        goals = declared or {UNNAMED: "max" if maximize else "min"}
        self.names, self.count = list(goals), len(goals)
        self.signs = [SIGNS[goal if isinstance(goal, str) else goal[0]] for goal in goals.values()]
        self.limits = [
            math.inf if isinstance(goal, str) else sign * goal[1]
            for goal, sign in zip(goals.values(), self.signs, strict=True)
        ]
        self._named = declared is not None

    def losses(self, values: tuple[float, ...]) -> list[float]:
        return list(map(loss_of, values, self.signs))

    def by_name(self, values: Any) -> dict[str, float]:
        return dict(zip(self.names, map(float, values), strict=True))

    def position(self, name: Any) -> int:
        if name not in self.names:
            raise unknown("objective", name, self.names)
        return self.names.index(name)

    def read(self, given: Any, what: str = "value", *, partial: bool = False) -> tuple[float, ...]:
        """A number for each objective. With `partial`, a dict may leave some out, as NaN."""
        hint = " (NaN for a failure)" if what == "value" else ""
        if not self._named:
            if _is_several(given) and len(given) > 1:
                raise TypeError(
                    f"{what}{hint} must be one real number, got {reprlib.repr(given)}; "
                    "for several objectives, pass objectives="
                )
            return (number(given, what + hint),)
        if isinstance(given, Mapping):
            for name in given:
                self.position(name)
            if not partial and (missing := [name for name in self.names if name not in given]):
                raise ValueError(f"the {what} of {missing[0]!r} is missing{hint}")
            given = [given.get(name, math.nan) for name in self.names]
        elif not _is_several(given):  # a lone failure stands for all
            value = number(given, what + hint)
            given = [value] * (1 if math.isfinite(value) else self.count)
        if len(given) != self.count:
            raise ValueError(
                f"expected a {what} for each of {', '.join(self.names)}; got {len(given)}"
            )
        pairs = zip(given, self.names, strict=True)
        return tuple(number(item, f"the {what} of {name!r}{hint}") for item, name in pairs)


def loss_of(value: float, sign: float) -> float:
    """NaN after a failure."""
    if -LOSS_LIMIT < value < LOSS_LIMIT:
        return value * sign
    return math.copysign(LOSS_LIMIT, value * sign) if math.isfinite(value) else math.nan


def read_objectives(given: Any) -> Declared:
    example = '{"error": "min", "speed": "max"}'
    if not isinstance(given, Mapping):
        raise TypeError(f"objectives must be a dict such as {example}, got {reprlib.repr(given)}")
    if not 0 < len(given) <= MAX_OBJECTIVES:
        raise ValueError(f"objectives needs from 1 to {MAX_OBJECTIVES} entries, got {len(given)}")
    declared: Declared = {}
    for name, goal in given.items():
        if not isinstance(name, str) or not name:
            raise TypeError(f"an objective's name must be a string that is not empty, got {name!r}")
        direction, *limit = goal if isinstance(goal, tuple | list) and len(goal) == 2 else [goal]
        if not isinstance(direction, str) or direction not in SIGNS:
            raise ValueError(
                f'{name}: expected "min", "max", or a pair with a limit such as ("min", 50); '
                f"got {reprlib.repr(goal)}"
            )
        declared[name] = direction = direction[:3]
        if limit:
            if not math.isfinite(bound := number(limit[0], f"{name}: the limit")):
                raise ValueError(f"{name}: the limit must be finite, got {bound}; or leave it out")
            declared[name] = direction, bound
    return declared


def _is_several(given: Any) -> bool:
    if isinstance(given, str | bytes | set | frozenset) or not hasattr(given, "__len__"):
        return False
    return isinstance(given, list | tuple | Mapping) or np.ndim(given) == 1
