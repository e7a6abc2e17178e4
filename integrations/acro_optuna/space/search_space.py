"""A study's parameters as the optimizer gets them, and the translation both ways."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from optuna.distributions import BaseDistribution

from acro_asktell import Categorical, Float, Int
from acro_optuna.chance import chance
from acro_optuna.space.conditions import InferredCondition
from acro_optuna.space.rules import ScannedRule
from acro_optuna.space.scale import Scale

Parameter = Float | Int | Categorical
Params = dict[str, float]  # a point in a search space: codes, and positions if relative


class Suggested(NamedTuple):
    """What a trial has used. Not every storage keeps the order in which it asked."""

    codes: dict[str, float]
    scales: dict[str, Scale]

    def values(self) -> dict[str, Any]:
        return {name: self.scales[name].value(code) for name, code in self.codes.items()}


NOTHING = Suggested({}, {})


@dataclass(frozen=True)
class Dimension:
    """One parameter. If `relative`, the optimizer sees its position, and otherwise its code."""

    scale: Scale
    relative: bool = False
    condition: InferredCondition | None = None
    pinned: float | None = None  # the code at which another sampler holds it
    ruled: bool = False  # whether a rule names it

    @property
    def by_value(self) -> bool:
        """Whether the optimizer is given the choices themselves, for the sake of a rule."""
        return self.ruled and bool(self.scale.choices) and self.pinned is None and not self.relative

    def parameter(self, when: Mapping[str, Any] | None = None) -> Parameter:
        scale = self.scale
        if self.relative:
            return Float(0.0, 1.0, when=when)
        if self.by_value:
            return Categorical(scale.choices, when=when)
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
        return self.scale.foreign_code(scale.value(code))  # of a study with other choices

    def decode(self, value: float, scale: Scale) -> float:
        """A code on any scale. A value that it lacks keeps its position instead."""
        if self.relative:
            return scale.at(value)
        if scale is self.scale or self.scale.matches(scale.distribution):
            return scale.storable(value)
        if not scale.choices and scale.holds(value):
            return value
        return scale.at(self.scale.position(value))


class SearchSpace:
    def __init__(
        self, dimensions: Mapping[str, Dimension], rules: Sequence[ScannedRule] = ()
    ) -> None:
        self.dimensions = dict(sorted(dimensions.items()))
        self._by_value = {name: d.scale for name, d in self.dimensions.items() if d.by_value}
        self.parameters = {n: d.parameter(self._when(d)) for n, d in self.dimensions.items()}
        # The optimizer can keep to a rule only if it sees the true values of all that it names.
        seen = {
            name
            for name, d in self.dimensions.items()
            if d.by_value or not (d.relative or d.scale.choices)
        }
        self.rules = [rule for rule in rules if rule.names <= seen]
        self.conditions = {n: d.condition for n, d in self.dimensions.items() if d.condition}
        self.relative = {name for name, d in self.dimensions.items() if d.relative}
        self.finite = all(dimension.scale.size for dimension in self.dimensions.values())
        # The others wait for `sample_independent`, which is told the range and the values so far.
        self.distributions: dict[str, BaseDistribution] = {
            name: d.scale.distribution
            for name, d in self.dimensions.items()
            if not (d.relative or d.ruled or d.scale.may_be_altered)
        }

    def _when(self, dimension: Dimension) -> dict[str, Any] | None:
        if dimension.condition is None:
            return None
        parent, codes = dimension.condition
        scale = self._by_value.get(parent)
        return {parent: [scale.value(code) for code in codes] if scale else codes}

    def to_optimizer(self, params: Params) -> dict[str, Any]:
        scales = self._by_value
        return params | {n: scales[n].value(params[n]) for n in scales.keys() & params.keys()}

    def from_optimizer(self, params: dict[str, Any]) -> Params:
        scales = self._by_value
        return params | {n: scales[n].index(params[n]) for n in scales.keys() & params.keys()}

    def encode(self, suggested: Suggested) -> Params:
        point = {}
        for name, code in suggested.codes.items():
            dimension = self.dimensions.get(name)
            if dimension and (value := dimension.encode(code, suggested.scales[name])) is not None:
                point[name] = value
        return point

    def inside(self, values: Mapping[str, Any]) -> Params:
        """Those of a user's values that are known to lie in range, and on their grid."""
        point = {}
        for name in sorted(values.keys() & self.dimensions.keys() - self.relative):
            scale = self.dimensions[name].scale
            if (code := scale.foreign_code(values[name])) is not None and scale.holds(code):
                point[name] = code
        return point

    def decode(self, params: Params) -> Suggested:
        """What a trial would get, if every range were as it was last seen."""
        scales = {name: self.dimensions[name].scale for name in params}
        codes = {n: scales[n].at(v) if n in self.relative else v for n, v in params.items()}
        return Suggested(codes, scales)

    def fill(self, point: Params, seed: int, number: int) -> Params:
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

    def is_settled(self, name: str, point: Params) -> bool:
        """Whether these values alone decide if a trial has this parameter."""
        if (condition := self.conditions.get(name)) is None:
            return True
        return condition.parent in point and self.is_settled(condition.parent, point)

    def is_whole(self, suggested: Suggested) -> bool:
        """Whether a trial has all of the parameters that it should have."""
        missing = self.dimensions.keys() - suggested.codes.keys()
        return not any(self.expects(name, suggested.codes) for name in missing)

    def same_as(self, other: SearchSpace) -> bool:
        return self.parameters == other.parameters and self.distributions == other.distributions
