"""A study's parameters as the optimizer gets them, and the translation both ways."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from optuna.distributions import BaseDistribution

from acro_asktell import Categorical, Float, Int
from acro_optuna.conditions import Condition
from acro_optuna.scale import Scale
from acro_optuna.spread import chance

Parameter = Float | Int | Categorical
Point = dict[str, float]  # the optimizer's parameters


class Run(NamedTuple):
    """What a trial has used, in the order in which it asked."""

    codes: dict[str, float]
    scales: dict[str, Scale]


NO_RUN = Run({}, {})


@dataclass(frozen=True)
class Dimension:
    """One parameter. If `relative`, the optimizer sees its position, and otherwise its code."""

    scale: Scale
    relative: bool = False
    condition: Condition | None = None
    pinned: float | None = None  # the code at which another sampler holds it

    def parameter(self) -> Parameter:
        scale, when = self.scale, self.condition and {self.condition.parent: self.condition.codes}
        if self.relative:
            return Float(0.0, 1.0, when=when)
        if scale.choices:
            codes = range(scale.size) if self.pinned is None else [self.pinned]
            return Categorical(codes, when=when)
        low, high = (scale.low, scale.high) if self.pinned is None else (self.pinned, self.pinned)
        if isinstance(scale.low, int):
            return Int(int(low), int(high), log=scale.log, step=int(scale.step or 1), when=when)
        return Float(low, high, log=scale.log, step=scale.step, when=when)

    def encode(self, code: float, scale: Scale) -> float | None:
        """The optimizer's value for a code on any scale. None if there is no such choice now."""
        if self.relative:
            return scale.position(code)
        if scale is self.scale or not (scale.choices or self.scale.choices):
            return code
        if self.scale.matches(scale.distribution):
            return code
        with suppress(ValueError):  # a trial from another study, with other choices
            return self.scale.distribution.to_internal_repr(scale.value(code))
        return None

    def decode(self, value: float, scale: Scale) -> float:
        """A code on any scale. A value that it lacks keeps its position instead."""
        if self.relative:
            return scale.at(value)
        if scale is self.scale or self.scale.matches(scale.distribution):
            return scale.storable(value)
        if not scale.choices and scale.holds(value):
            return value
        return scale.at(self.scale.position(value))


class Layout:
    def __init__(self, dimensions: Mapping[str, Dimension]) -> None:
        self.dimensions = dict(sorted(dimensions.items()))
        self.space = {name: dimension.parameter() for name, dimension in self.dimensions.items()}
        self.conditions = {n: d.condition for n, d in self.dimensions.items() if d.condition}
        self.relative = {name for name, d in self.dimensions.items() if d.relative}
        self.finite = all(dimension.scale.size for dimension in self.dimensions.values())
        # A relative parameter waits for `sample_independent`, which is told its range.
        self.distributions: dict[str, BaseDistribution] = {
            name: d.scale.distribution for name, d in self.dimensions.items() if not d.relative
        }

    def encode(self, run: Run) -> Point:
        point = {}
        for name, code in run.codes.items():
            dimension = self.dimensions.get(name)
            if dimension and (value := dimension.encode(code, run.scales[name])) is not None:
                point[name] = value
        return point

    def fill(self, point: Point, seed: int, number: int) -> Point:
        """The point, with a random value for each parameter that it lacks."""
        filled = dict(point)
        for name in self.dimensions.keys() - point.keys():
            dimension, position = self.dimensions[name], chance(seed, name, number)
            if dimension.pinned is not None:
                filled[name] = dimension.pinned
            else:
                filled[name] = position if dimension.relative else dimension.scale.at(position)
        return filled

    def expects(self, name: str, codes: Mapping[str, Any]) -> bool:
        """Whether a trial with these codes should have this parameter."""
        condition = self.conditions.get(name)
        return condition is None or codes.get(condition.parent) in condition.codes

    def is_whole(self, run: Run) -> bool:
        """Whether a trial has all of the parameters that it should have."""
        missing = self.dimensions.keys() - run.codes.keys()
        return not any(self.expects(name, run.codes) for name in missing)

    def same_as(self, other: Layout) -> bool:
        return self.space == other.space and self.distributions == other.distributions
