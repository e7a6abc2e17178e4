"""Arithmetic on one Optuna distribution.

A value has three other forms here:

- its *code*: the index of a choice, and otherwise the number itself;
- its *level*: its index among all values, where there are finitely many;
- its *position*: how far along the range it lies, from 0 to 1.
"""

from __future__ import annotations

import math
from contextlib import suppress
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

MAX_LEVELS = 2**48  # on a finer grid, floats blur the levels, so it is treated as continuous
GRID_TOLERANCE = 1e-8  # in steps: how far from its grid Optuna lets a float lie


class Scale:
    """A distribution's range. `size` counts its levels, and is 0 if it is continuous."""

    __slots__ = ("choices", "distribution", "high", "log", "low", "size", "step")

    def __init__(self, distribution: BaseDistribution) -> None:
        self.distribution = distribution
        self.choices: tuple[Any, ...] = ()
        self.low: float
        self.high: float
        self.step: float | None
        if isinstance(distribution, CategoricalDistribution):
            self.choices = distribution.choices
            self.low, self.high, self.step, self.log = 0, len(self.choices) - 1, 1, False
        else:
            assert isinstance(distribution, FloatDistribution | IntDistribution)
            self.low, self.high = distribution.low, distribution.high
            self.step, self.log = distribution.step, distribution.log
        steps = (self.high - self.low) / self.step if self.step else math.inf
        self.size = 1 if self.low == self.high else round(steps) + 1 if steps < MAX_LEVELS else 0

    def matches(self, distribution: BaseDistribution) -> bool:
        mine = self.distribution
        # Comparing the attributes is quick, but misses choices that hold a NaN.
        same = type(mine) is type(distribution) and mine.__dict__ == distribution.__dict__
        if same or mine == distribution:
            return True
        theirs = getattr(distribution, "choices", ())
        return bool(self.choices) and _as_stored(self.choices) == _as_stored(theirs)

    @property
    def may_be_altered(self) -> bool:
        """Whether these may not be the user's own choices, but what a storage made of them."""
        return any(isinstance(choice, list | dict) for choice in self.choices)

    def code(self, value: Any) -> float:
        return self.distribution.to_internal_repr(value) if self.choices else value

    def index(self, choice: Any) -> float:
        """As `code`, but it tells a choice from an earlier one that compares equal."""
        same = (index for index, other in enumerate(self.choices) if other is choice)
        return next(same, self.code(choice))

    def foreign_code(self, value: Any) -> float | None:
        """The code for a value of another study. It may be out of range. None if there is none."""
        if self.choices:
            with suppress(TypeError, ValueError):
                return int(self.code(value))
            if isinstance(value, list | tuple | dict):
                with suppress(ValueError):
                    return list(map(_as_stored, self.choices)).index(_as_stored(value))
        elif isinstance(value, Real) and (0 if self.log else -math.inf) < float(value) < math.inf:
            return int(value) if isinstance(value, Integral) else float(value)
        return None

    def rounded(self, code: float) -> float:
        """One code for each level, as samplers round differently: 3 * 0.1 is not quite 0.3."""
        if isinstance(code, int) or (level := self.level(code)) is None:
            return code
        return self.at_level(level)

    def value(self, code: float) -> Any:
        return self.choices[int(code)] if self.choices else code

    def holds(self, code: float) -> bool:
        return self.low <= code <= self.high and (not self.step or self.level(code) is not None)

    def level(self, code: float) -> int | None:
        """None for a code that is off the grid or out of range."""
        if not self.low <= code <= self.high:
            return None
        if isinstance(code, int) and isinstance(self.low, int):
            level, rest = divmod(code - self.low, int(self.step or 1))
            return None if rest else level
        steps = (code - self.low) / (self.step or 1)
        level = round(steps)
        rounding = 4 * math.ulp(abs(code) + abs(self.low)) / (self.step or 1)
        return level if abs(steps - level) < 1e-6 + rounding else None

    def at_level(self, level: int) -> float:
        if isinstance(self.low, int):
            return self.low + level * int(self.step or 1)
        exact = Decimal(str(self.low)) + level * Decimal(str(self.step or 0))  # 3 * 0.1 is 0.3
        return self._on_grid(min(float(exact), self.high))

    def position(self, code: float) -> float:
        start, end = self._ends()
        if start == end:
            return 0.5
        along = math.log(code) if self.log else code / 2
        return min(max((along - start) / (end - start), 0.0), 1.0)

    def at(self, position: float) -> float:
        """The code that lies at a position."""
        start, end = self._ends()
        along = start + position * (end - start)
        return self.nearest(math.exp(min(along, end)) if self.log else 2 * along)

    def nearest(self, number: float) -> float:
        """The code in range, and on the grid, that lies nearest to a number."""
        number = min(max(number, self.low), self.high)
        if not self.step:
            return float(number)
        exact = (Decimal(number) - Decimal(self.low)) / Decimal(self.step)
        last = (Decimal(self.high) - Decimal(self.low)) / Decimal(self.step)
        return self.storable(self.at_level(min(round(exact), round(last))))

    def storable(self, code: float) -> float:
        """The code, or one that differs by rounding alone, so that Optuna finds it in range."""
        if self.choices or not self.step:
            return code
        if not isinstance(code, int):
            return self._on_grid(code)
        if self.size:
            return code
        # Optuna stores a number as a float, which must not round a large integer out of range.
        near = float(code)
        if not self.low <= near <= self.high:
            near = math.nextafter(near, self.low if near > self.high else self.high)
        fits = self.low <= near <= self.high and not (int(near) - self.low) % int(self.step or 1)
        return int(near) if fits else code

    def _on_grid(self, number: float) -> float:
        """Optuna tests a grid in floats, so on a fine one the nearest to a decimal may fail."""
        if not self.step or not math.isfinite(steps := (number - self.low) / self.step):
            return number
        computed = self.low + round(steps) * self.step
        neighbours = math.nextafter(number, -math.inf), math.nextafter(number, math.inf)
        for near in (number, min(computed, self.high), *neighbours):
            miss = math.remainder((near - self.low) / self.step, 1.0)
            if self.low <= near <= self.high and abs(miss) < GRID_TOLERANCE:
                return near
        return number

    def _ends(self) -> tuple[float, float]:
        """The range with half a step added at each end: in logarithms, or halved so as to fit."""
        margin = (self.step or 0) / 2
        if self.log:
            return math.log(self.low - margin), math.log(self.high + margin)
        return self.low / 2 - margin / 2, self.high / 2 + margin / 2


def _as_stored(choice: Any) -> Any:
    """As it comes back from a storage, which holds JSON: tuples are lists, and keys are text."""
    if isinstance(choice, dict):
        return {str(key): _as_stored(item) for key, item in choice.items()}
    return list(map(_as_stored, choice)) if isinstance(choice, list | tuple) else choice
