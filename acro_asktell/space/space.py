"""A whole space, and the three forms that a point takes in it.

- *params*: the user's dict of active parameters.
- *values*: a list of exact numbers, a choice as its index, None where inactive.
- *structure*: an array of coordinates, which is all that the reactor sees.
"""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acro_asktell.checks import unknown
from acro_asktell.space.axes import REACH, Axis, ChoiceAxis, make_axis
from acro_asktell.space.conditions import resolve
from acro_asktell.space.parameters import Float, Parameter

Array = NDArray[np.float64]
Values = list[float | None]
SpaceLike = Mapping[str, Parameter | tuple[float, float]] | Sequence[Any] | NDArray[Any]

MAX_PARAMETERS = 10_000
OVERSHOOT = 0.01  # as a share of the range: an experiment this far past a bound counts as inside


class AsRun(dict[str, Any]):
    """Params as an experiment recorded them. `Space.read` lets these lie just past a bound."""


class Space:
    def __init__(self, declared: SpaceLike) -> None:
        self.is_box = not isinstance(declared, Mapping)
        self.parameters = _parameters(declared)
        self.names = list(self.parameters)
        self.axes = axes = [make_axis(name, p) for name, p in self.parameters.items()]
        self.conditions = resolve(self.parameters, axes)
        self.size = len(axes)

        def column(name: str) -> Array:
            return np.array([getattr(axis, name) for axis in axes], float)

        self.lower, self.upper = column("lower"), column("upper")
        self._origin, self._span = column("origin"), column("span")
        self._first, self._last = column("first"), column("last")
        self._anchor, self._step = column("anchor"), column("step")
        self.discrete = self._step > 0
        self.categorical = np.array([isinstance(axis, ChoiceAxis) for axis in axes])
        self.unbounded = np.isinf(self._first) | np.isinf(self._last)
        self.levels = np.where(self.discrete, self._last - self._first + 1, np.inf)
        always = np.delete(self.levels, [condition.child for condition in self.conditions])
        self.fewest_points: float = math.prod(always.tolist())  # conditional parameters add more
        log = column("log") > 0
        self._log, self._log_grid = np.flatnonzero(log), np.flatnonzero(log & self.discrete)
        # The unit cube's width in the parameter's own units, which are logarithms under `log`.
        self.widths = self._span * np.where(self.discrete & ~log, self._step, 1.0)
        self._smooth = not self.discrete.any() and not self.conditions
        self._affine = (
            self._smooth and not log.any() and bool((self._origin + self._span == self._last).all())
        ) and not self.unbounded.any()

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds what was declared, and nothing that is derived from it."""
        return Space, (self.declared(),)

    def declared(self) -> dict[str, Parameter] | list[Parameter]:
        return list(self.parameters.values()) if self.is_box else dict(self.parameters)

    # Structures, one or a row each.

    def codes(self, structures: Array) -> Array:
        """What a structure means. Two structures are the same point if their codes are equal."""
        codes = self.raw_codes(structures)
        for child, parent, wanted in self.conditions:
            codes[~among(codes[..., parent], wanted), child] = np.nan
        return codes

    def raw_codes(self, structures: Array) -> Array:
        """The same, as if every parameter were active."""
        codes = structures * self._span
        codes += self._origin
        if self._affine:
            return codes
        if self._log.size:
            codes[..., self._log] = np.exp(np.minimum(codes[..., self._log], 709.78))
        if (grid := self._log_grid).size:
            codes[..., grid] = (codes[..., grid] - self._anchor[grid]) / self._step[grid]
        codes = np.where(self.discrete, np.rint(codes) + 0.0, codes)  # adding 0 turns -0 into 0
        codes = np.minimum(np.maximum(codes, self._first), self._last)
        codes = np.where((structures == self.lower) & (self.lower > -REACH), self._first, codes)
        return np.where((structures == self.upper) & (self.upper < REACH), self._last, codes)

    def clip(self, structures: Array) -> Array:
        """Coordinates past a wall moved onto it. `np.clip` costs more on small arrays."""
        return np.minimum(np.maximum(structures, self.lower), self.upper)

    def canonical(self, structures: Array) -> Array:
        """Grid coordinates moved onto their value, and inactive ones replaced by NaN."""
        if self._smooth:
            return structures
        codes = self.codes(structures)
        if (grid := self._log_grid).size:
            codes[..., grid] = np.log(codes[..., grid] * self._step[grid] + self._anchor[grid])
        snapped = np.where(self.discrete, (codes - self._origin) / self._span, structures)
        return np.where(np.isnan(codes), np.nan, snapped)

    def values(self, structure: Array) -> Values:
        codes: list[Any] = self.codes(structure).tolist()
        if self._smooth:
            return codes
        return [None if c != c else axis.value(c) for axis, c in zip(self.axes, codes, strict=True)]

    def array(self, structure: Array) -> Array:
        """The point in the user's units."""
        return self.codes(structure) if self._smooth else np.array(self.values(structure), float)

    # Values.

    def params(self, values: Values) -> dict[str, Any]:
        return {
            axis.name: axis.choices[int(value)] if isinstance(axis, ChoiceAxis) else value
            for axis, value in zip(self.axes, values, strict=True)
            if value is not None
        }

    def structure(self, values: Values) -> Array:
        pairs = zip(self.axes, values, strict=True)
        return np.array([math.nan if v is None else axis.coordinate(v) for axis, v in pairs])

    def drop_inactive(self, values: Values) -> set[int]:
        """Blank the values that a condition switches off, and return their positions."""
        inactive = set()
        for child, parent, wanted in self.conditions:
            value = values[parent]
            if parent in inactive or (
                value is not None and self.axes[parent].code(value) not in wanted
            ):
                inactive.add(child)
                values[child] = None
        return inactive

    def is_whole(self, values: Values) -> bool:
        """Whether each active parameter has a value."""
        return values.count(None) == len(self.drop_inactive(values.copy()))

    def read(self, params: Any, *, partial: bool, outside: bool) -> tuple[Values, bool]:
        """Check a user's point. Returns its values, and whether they all lie in the space.

        `partial` lets parameters be left out; `outside` allows other names and values.
        """
        named = self.named(params)
        if not outside and (extra := [name for name in named if name not in self.parameters]):
            raise unknown("parameter", extra[0], self.names)
        values: Values = [None] * self.size
        invalid = []
        for i, axis in enumerate(self.axes):
            if axis.name in named:
                given = named[axis.name]
                blank = given is None or (isinstance(given, float) and math.isnan(given))
                if isinstance(axis, ChoiceAxis) or not blank:
                    values[i], valid = axis.read(given)
                    if not valid and not (type(named) is AsRun and is_just_past(axis, values[i])):
                        invalid.append(i)
        inactive = self.drop_inactive(values)
        invalid = [i for i in invalid if i not in inactive]
        if invalid and not outside:
            axis = self.axes[invalid[0]]
            raise ValueError(f"{axis.name} must be {axis.describe()}, got {named[axis.name]!r}")
        if not partial:
            for i, axis in enumerate(self.axes):
                if values[i] is None and i not in inactive:
                    raise ValueError(f"{axis.name} is missing; it must be {axis.describe()}")
        return values, not invalid

    def named(self, params: Any) -> Mapping[str, Any]:
        if isinstance(params, Mapping):
            return params
        if not self.is_box or isinstance(params, str) or not _is_sequence(params):
            form = "a list of numbers" if self.is_box else "a dict of parameters by name"
            raise TypeError(f"a point must be {form}, got {reprlib.repr(params)}")
        if len(params) != self.size:
            raise ValueError(f"a point needs {self.size} numbers, got {len(params)}")
        named = dict(zip(self.names, params, strict=True))
        if isinstance(params, np.ndarray) and params.dtype.kind in "fiu":
            for axis in self.axes:  # such an array is like `x`, where a choice is its index
                if isinstance(axis, ChoiceAxis):
                    _index_to_choice(axis, named)
        return named


def is_just_past(axis: Axis, value: float | None) -> bool:
    if value is None or axis.low <= value <= axis.high or math.isinf(axis.high - axis.low):
        return False
    low, high, value = (math.log(n) if axis.log else n for n in (axis.low, axis.high, value))
    return max(low - value, value - high) <= OVERSHOOT * (high - low) * (1 + 1e-9)


def among(codes: Array, wanted: list[float]) -> NDArray[np.bool_]:
    """`np.isin`, without its cost on the short lists that conditions have."""
    if len(wanted) == 1:
        return np.asarray(codes == wanted[0])
    if len(wanted) > 16:
        return np.isin(codes, wanted)
    return np.asarray((codes[..., None] == wanted).any(-1))


def _index_to_choice(axis: ChoiceAxis, named: dict[str, Any]) -> None:
    index = named.pop(axis.name)
    if math.isnan(index):
        return
    if index not in range(len(axis.choices)):
        raise ValueError(
            f"{axis.name}: an array gives a choice by its index, from 0 to {axis.last}; got {index}"
        )
    named[axis.name] = axis.choices[int(index)]


def _is_sequence(value: Any) -> bool:
    return isinstance(value, Sequence) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _parameters(declared: Any) -> dict[str, Parameter]:
    if isinstance(declared, str) or not (isinstance(declared, Mapping) or _is_sequence(declared)):
        raise TypeError(
            "space must be a list of (low, high) pairs, or a dict of Float, Int and Categorical; "
            f"got {reprlib.repr(declared)}"
        )
    sized: Sized = declared
    if not 0 < len(sized) <= MAX_PARAMETERS:
        raise ValueError(f"a space needs from 1 to {MAX_PARAMETERS} parameters, got {len(sized)}")
    if not isinstance(declared, Mapping):
        return {
            f"x{i}": _parameter(f"x{i}", entry, (tuple, list, np.ndarray))
            for i, entry in enumerate(declared)
        }
    # In a dict, [32, 64] could as well mean two choices, so only a tuple counts as bounds.
    return {name: _parameter(name, entry, (tuple,)) for name, entry in declared.items()}


def _parameter(name: Any, entry: Any, pairs: tuple[type, ...]) -> Parameter:
    if not isinstance(name, str):
        raise TypeError(f"a parameter's name must be a string, got {name!r}")
    if isinstance(entry, Parameter):
        return entry
    bounds: Any = entry
    if not (isinstance(entry, pairs) and _is_sequence(entry) and len(bounds) == 2):
        hint = ""
        if isinstance(entry, list):
            hint = "; write Categorical([...]) for choices"
        elif isinstance(entry, int | float):
            hint = "; one range is written [(low, high)], and a fixed value Categorical([value])"
        raise TypeError(
            f"{name}: expected Float, Int, Categorical or (low, high), "
            f"got {reprlib.repr(entry)}{hint}"
        )
    try:
        return Float(*bounds)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}: {error}") from None
