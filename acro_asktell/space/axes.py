"""One parameter's map between its values and a coordinate.

Coordinates from 0 to 1 span a bounded parameter, and the starting region of an unbounded one.
A *code* is the value of a continuous parameter, and the index of any other's value.
"""

from __future__ import annotations

import math
import reprlib
from fractions import Fraction
from typing import Any

from acro_asktell.checks import number, whole
from acro_asktell.space.parameters import Categorical, Float, Int, Parameter, choice_key, equal

START_RADIUS = 2.0  # an unbounded axis is first sampled within this many `scale`s of `start`
REACH = 1e30  # its walls stand this many starting regions away, so that arithmetic stays finite
GRID_SLACK = 1e-6  # in steps: how far rounding may have pushed a value off its grid
STEP_ERROR = 1e-15  # relative: how far a computed step such as 1/11 may be from the true one


class Axis:
    """A numeric parameter. Its coordinate is (t - origin) / span, t being the code or a log."""

    def __init__(self, name: str, parameter: Float | Int) -> None:
        self.name = name
        self.low, self.high, self.log = parameter.low, parameter.high, parameter.log
        self.integer = isinstance(parameter, Int)
        self.step = parameter.step or (1.0 if self.low == self.high else 0.0)
        near, far = self.low, self.high
        if isinstance(parameter, Float) and parameter.start is not None and parameter.scale:
            radius = max(START_RADIUS * parameter.scale, 4 * math.ulp(parameter.start))
            near, far = max(near, parameter.start - radius), min(far, parameter.start + radius)
        finite = [bound for bound in (self.low, self.high) if math.isfinite(bound)]
        self.anchor = finite[0] if finite else getattr(parameter, "start", 0.0)  # code 0
        self.first, self.last = self.low, self.high  # the range of codes
        if self.step:
            # Decimal fractions, so that the third step of 0.1 is 0.3.
            self._anchor, self._step = Fraction(str(self.anchor)), Fraction(str(self.step))
            self.first, self.last = self._code_below(self.low), self._code_below(self.high)
            self._top = self._code_of_high()
            if self._top is not None:
                self.last = self._top
            near = self._code_below(near) - 0.5
            far = (self.last if far == self.high else self._code_below(far)) + 0.5
            if self.log:
                near, far = max(self.low - self.step / 2, self.low / 2), self.low + far * self.step
        if self.log:
            near, far = math.log(near), math.log(far)
        self.origin, self.span = near, (far - near) or 1.0
        self.lower, self.upper = 0.0, 1.0
        if len(finite) < 2:
            margin = 0.5 if self.step else 0.0
            self.lower = max((self.first - margin - near) / self.span, -REACH)
            self.upper = min((self.last + margin - near) / self.span, REACH)

    def _code_below(self, value: float) -> float:
        if math.isinf(value):
            return value
        return math.floor((Fraction(str(value)) - self._anchor) / self._step)

    def _code_of_high(self) -> int | None:
        """The code of `high`, if the grid meets it but for rounding, as steps of 1/11 meet 1."""
        if self.integer or math.isinf(self.high - self.low):
            return None
        steps = (Fraction(str(self.high)) - self._anchor) / self._step
        code = round(steps)
        return code if code and abs(steps - code) <= min(GRID_SLACK, code * STEP_ERROR) else None

    def value(self, code: float) -> float:
        if not self.step:
            return code
        index = min(int(code), self.last)  # a float may round up past 2**53
        if self.integer:
            return self.anchor + index * self.step
        if index == self._top:
            return self.high
        return float(self._anchor + Fraction(index) * self._step)

    def read(self, given: Any) -> tuple[float | None, bool]:
        """The given value as a plain number, and whether the parameter can take it."""
        if type(given) is not (int if self.integer else float):
            real = number(given, self.name)
            given = whole(given, self.name) if self.integer and real.is_integer() else real
        if not abs(given) < 1.79e308 or (self.log and given <= 0):
            return None, False
        if not self.step:
            return given, self.low <= given <= self.high
        if self.integer:
            return given, self.low <= given <= self.high and not (given - self.low) % self.step
        steps = (given - self.anchor) / self.step
        code = round(min(max(steps, self.first, -REACH), self.last, REACH))
        if (
            abs(steps - code)
            <= GRID_SLACK + 4 * math.ulp(abs(given) + abs(self.anchor)) / self.step
        ):
            return self.value(code), True
        return given, False

    def coordinate(self, value: float) -> float:
        if self.log:
            value = math.log(value)
        elif self.step:
            value = (value - self.anchor) / self.step
        return (value - self.origin) / self.span

    def code(self, value: float) -> float:
        return round((value - self.anchor) / self.step) if self.step else value

    def describe(self) -> str:
        kind = "a whole number" if self.integer else "a number"
        grid = (
            f", in steps of {self.step}" if self.step not in (0, 1 if self.integer else 0) else ""
        )
        return f"{kind} from {self.low} to {self.high}{grid}"


class ChoiceAxis(Axis):
    """A categorical parameter. Its value is the index of its choice."""

    def __init__(self, name: str, parameter: Categorical) -> None:
        super().__init__(name, Int(0, len(parameter.choices) - 1))
        self.choices = parameter.choices
        self._index = {choice_key(choice): i for i, choice in enumerate(self.choices)}

    def read(self, given: Any) -> tuple[float | None, bool]:
        index = self._index.get(choice_key(given))
        if index is not None and (
            self.choices[index] is given or choice_key(given)[0] != "unhashable"
        ):
            return index, True
        for index, choice in enumerate(self.choices):  # 1.0 for 1, or a copy of a list
            if choice is given or equal(choice, given):
                return index, True
        return None, False

    def describe(self) -> str:
        return f"one of {reprlib.repr(list(self.choices))}"


def make_axis(name: str, parameter: Parameter) -> Axis:
    if isinstance(parameter, Categorical):
        return ChoiceAxis(name, parameter)
    return Axis(name, parameter)
