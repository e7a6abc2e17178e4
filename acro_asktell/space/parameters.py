"""The three kinds of parameter. Each checks its own arguments."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import Any

import numpy as np

from acro_asktell.checks import flag, number, whole

MAX_CHOICES = 10_000
MAX_LEVELS = 2**128  # values on one grid; twice the bits of any machine integer


@dataclass(frozen=True)
class Float:
    """A real parameter between `low` and `high`, both included.

    `log` searches evenly in the logarithm. `step` keeps values on the grid low, low + step, ...
    `start` is a first guess, such as a default that works. The first candidate has it.
    A bound may be infinite: the search then begins around `start`, with moves of about `scale`.
    `when={"parent": values}` makes the parameter exist only while its parent has such a value.
    """

    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    start: float | None = None
    scale: float | None = None
    when: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        for name in ("low", "high", "step", "start", "scale"):
            if name in ("low", "high") or getattr(self, name) is not None:
                object.__setattr__(self, name, number(getattr(self, name), name))
        if math.isnan(self.low) or math.isnan(self.high):
            raise ValueError(f"bounds must not be NaN, got low={self.low}, high={self.high}")
        _check_range(self)
        if math.isinf(self.low) or math.isinf(self.high):
            self._check_unbounded()
        elif self.scale is not None:
            raise ValueError("scale is for an infinite bound; leave it out, or use log=True")
        elif math.isinf(self.high - self.low):
            raise ValueError("high - low overflows; use an infinite bound, with start and scale")
        elif self.step and (self.high - self.low) / self.step > MAX_LEVELS:
            raise ValueError(f"step={self.step} is too fine for the range; leave it out")
        _check_start(self)

    def _check_unbounded(self) -> None:
        if self.start is None or self.scale is None:
            raise ValueError(
                "an infinite bound needs a start and a scale, "
                f"as in Float({self.low}, {self.high}, start=1.0, scale=0.5)"
            )
        if self.log:
            raise ValueError("log=True needs finite bounds; search the exponent instead")
        _check_start(self)
        if not 0 < self.scale < 1e200:
            raise ValueError(f"scale must be above 0 and below 1e200, got {self.scale}")
        walls = [bound for bound in (self.low, self.high) if math.isfinite(bound)]
        distance = max((abs(self.start - wall) for wall in walls), default=0.0)
        if distance > 1e300:
            raise ValueError(f"start must lie within 1e300 of its bound, got {self.start}")
        if self.step and (distance + self.scale) / self.step > MAX_LEVELS:
            raise ValueError(f"step={self.step} is too fine for the scale; leave it out")


@dataclass(frozen=True)
class Int:
    """A whole number between `low` and `high`, both included. Options are as for `Float`."""

    low: int
    high: int
    _: KW_ONLY
    log: bool = False
    step: int = 1
    start: int | None = None
    when: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        for name in ("low", "high", "step"):
            object.__setattr__(self, name, whole(getattr(self, name), name))
        _check_range(self)
        if max(-self.low, self.high, self.step) > MAX_LEVELS:
            raise ValueError("an Int is limited to +-2**128; use a Float for more")
        if self.start is not None:
            object.__setattr__(self, "start", whole(self.start, "start"))
            _check_start(self)


@dataclass(frozen=True)
class Categorical:
    """One of `choices`, which have no order and may be any objects. Options are as for `Float`.

    None may be a choice, and so a `start`. It is `...` that stands for no start.
    """

    choices: Sequence[Any]
    _: KW_ONLY
    start: Any = ...
    when: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        given: Any = self.choices
        given = given.tolist() if hasattr(given, "tolist") else given
        if isinstance(given, str | bytes | Set) or not isinstance(given, Iterable):
            raise TypeError(f"choices must be a list, such as ['a', 'b'], got {given!r}")
        choices = tuple(islice(given, MAX_CHOICES + 1))
        if not choices:
            raise ValueError("choices is empty; give at least one")
        if len(choices) > MAX_CHOICES:
            raise ValueError(f"more than {MAX_CHOICES} choices; use an Int as an index")
        seen = set()
        for choice in choices:
            if (key := choice_key(choice)) in seen:
                raise ValueError(f"choices lists {choice!r} twice; remove one")
            seen.add(key)
        object.__setattr__(self, "choices", choices)
        _check_when(self)
        if self.start is not ...:
            found = [c for c in choices if choice_key(c) == choice_key(self.start)]
            if not (found := found or [c for c in choices if equal(c, self.start)]):
                raise ValueError(
                    f"start must be one of {reprlib.repr(list(choices))}, got {self.start!r}"
                )
            object.__setattr__(self, "start", found[0])

    def __repr__(self) -> str:
        start = "" if self.start is ... else f", start={self.start!r}"
        return f"Categorical(choices={self.choices!r}{start}, when={self.when!r})"


Parameter = Float | Int | Categorical


def choice_key(choice: Any) -> Any:
    """A hashable stand-in that tells True from 1, and under which NaN equals itself."""
    if isinstance(choice, float | np.floating) and math.isnan(choice):
        return float, "nan"
    try:
        hash(choice)
    except TypeError:
        return "unhashable", id(choice)
    return type(choice), choice


def equal(choice: Any, given: Any) -> bool:
    """As 1.0 equals 1, or a list its copy."""
    with suppress(ValueError):  # containers of arrays cannot be compared
        if isinstance(choice, np.ndarray) or isinstance(given, np.ndarray):
            return np.array_equal(choice, given)
        return bool(choice == given)
    return False


def _check_range(parameter: Float | Int) -> None:
    low, high, step = parameter.low, parameter.high, parameter.step
    object.__setattr__(parameter, "log", flag(parameter.log, "log"))
    if low > high:
        raise ValueError(f"low must not exceed high, got low={low}, high={high}; swap them")
    if parameter.log and low <= 0:
        raise ValueError(f"log=True needs low > 0, got {low}")
    if step is not None and not 0 < step < math.inf:
        raise ValueError(f"step must be above 0 and finite, got {step}")
    _check_when(parameter)


def _check_start(parameter: Float | Int) -> None:
    low, high, start = parameter.low, parameter.high, parameter.start
    if start is not None and not (math.isfinite(start) and low <= start <= high):
        raise ValueError(f"start must lie between {low} and {high}, got {start}")


def _check_when(parameter: Parameter) -> None:
    if parameter.when is None:
        return
    if not isinstance(parameter.when, Mapping):
        raise TypeError(f"when must be a dict such as {{'kind': ['a']}}, got {parameter.when!r}")
    when = {  # an iterator would be spent by the first optimizer that used it
        parent: list(islice(values, MAX_CHOICES + 1)) if isinstance(values, Iterator) else values
        for parent, values in parameter.when.items()
    }
    object.__setattr__(parameter, "when", when)
