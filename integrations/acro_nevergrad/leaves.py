"""The leaves of a parametrization, each as a row of the core's parameters.

Nevergrad computes an array's value by passing raw numbers through *layers*: bounds, an exponent,
integer casting and so on. It has no public view of them, so this module reads `_layers`.
"""

from __future__ import annotations

import math
from typing import Any, Protocol

import numpy as np
from nevergrad.parametrization import _datalayers as layers  # type: ignore[import-untyped]
from numpy.typing import NDArray

from acro_asktell import Categorical, Float, Int

Array = NDArray[np.float64]
Parameter = Float | Int | Categorical
When = dict[str, int] | None

DECISIVE = 50.0  # a softmax weight that leaves each other option a chance of 2e-22
ROUNDING = 8 * np.finfo(float).eps  # relative error of a trip through a layer and back
WHOLE_SLACK = 1e-9  # how far such a trip may have moved a bound off a whole number


class Leaf(Protocol):
    size: int
    start: Array  # the user's guess; NaN where there is none

    def parameters(self, when: When) -> list[Parameter]: ...

    def read(self, node: Any) -> Array: ...

    def write(self, node: Any, values: Array) -> None: ...

    def locate(self, node: Any, value: Any) -> Array:
        """Like `read`, for a value from another study, which may lie outside the bounds."""


class Reals:
    """A `Scalar`, `Log` or `Array`, searched below its exponent and scaling but within bounds."""

    def __init__(self, node: Any) -> None:
        operations = layers.Operation.filter_from(node)
        # Bounds cannot be carried back through a layer that folds or squashes, so the search
        # takes place just above the last such layer.
        self._floor = max((op._layer_index for op in operations if _reshapes(op)), default=0)
        self.above = [op for op in operations if op._layer_index > self._floor]
        start = node._layers[self._floor]._layered_get_value()
        self._shape, self.size = start.shape, start.size
        self.low, self.high = self._bounds([op for op in operations if op not in self.above])
        self.scale = np.broadcast_to(1.0 if self._floor else np.abs(node.sigma.value), self._shape)
        self.start: Array = np.clip(start, self.low, self.high).ravel()

    def _bounds(self, below: list[Any]) -> tuple[Array, Array]:
        low, high = np.full(self._shape, -np.inf), np.full(self._shape, np.inf)
        for layer in reversed(below[-1:] + self.above):
            if isinstance(layer, layers.BoundLayer):
                lower, upper = layer.bounds
                low = low if lower is None else np.maximum(low, lower)
                high = high if upper is None else np.minimum(high, upper)
            elif isinstance(layer, layers.ForwardableOperation):
                low, high = _carry_back(layer, low, high)
        if any(isinstance(layer, layers.Exponent) for layer in self.above):
            # Nevergrad keeps only a bound's logarithm, whose power may lie just outside it.
            low, high = low + _margin(low, self.above), high - _margin(high, self.above)
        return low, high

    def parameters(self, when: When) -> list[Parameter]:
        rows = zip(self.low.flat, self.high.flat, self.start, self.scale.flat, strict=True)
        return [_real(*row, when=when) for row in rows]

    def read(self, node: Any) -> Array:
        values = node._layers[self._floor]._layered_get_value()
        inside = np.clip(values, self.low, self.high)
        return np.ravel(np.where(same(inside, values), inside, values))

    def write(self, node: Any, values: Array) -> None:
        del node.value
        with np.errstate(divide="ignore"):  # a tanh reaches its bound at infinity
            node._layers[self._floor]._layered_set_value(values.reshape(self._shape))
        if self._floor:  # Nevergrad's archive takes differences of raw numbers
            node._value = np.nan_to_num(node._value, posinf=DECISIVE, neginf=-DECISIVE)

    def locate(self, node: Any, value: Any) -> Array:
        if self._floor:
            return self.read(node.spawn_child(new_value=value))
        return self.backward(np.asarray(value, float), clip=False)

    def forward(self, values: Array) -> Array:
        """The user's numbers, before any integer casting."""
        values = values.reshape(self._shape)
        for layer in self.above:
            if isinstance(layer, layers.ForwardableOperation):
                values = layer.forward(values)
        return np.ravel(values)

    def backward(self, values: Array, clip: bool = True) -> Array:
        values = values.reshape(self._shape)
        for layer in reversed(self.above):
            if isinstance(layer, layers.ForwardableOperation):
                values = layer.backward(values)
        return np.ravel(np.clip(values, self.low, self.high) if clip else values)


class Wholes:
    """Numbers with integer casting, searched as the whole numbers that the user sees."""

    def __init__(self, reals: Reals) -> None:
        self._reals, self.size = reals, reals.size
        ends = reals.forward(reals.low), reals.forward(reals.high)
        self._log = any(isinstance(layer, layers.Exponent) for layer in reals.above)
        self._low = np.ceil(np.minimum(*ends) - WHOLE_SLACK)
        if self._log:  # an open end is 0, which no power reaches
            self._low = np.where(self._low == 0, 1, self._low)
        self._high = np.floor(np.maximum(*ends) + WHOLE_SLACK)
        start = reals.forward(reals.start)
        self.start: Array = np.clip(np.rint(start), self._low, self._high)
        self._scale = np.maximum(abs(reals.forward(reals.start + reals.scale.ravel()) - start), 1)

    def fits(self) -> bool:
        """Whether the core has a grid for it. Otherwise Nevergrad's own rounding serves."""
        if any(isinstance(layer, layers.Power) for layer in self._reals.above):
            return False
        if self._log and (self._low < 0).any():
            return False
        return bool((self._low <= self._high).all())

    def parameters(self, when: When) -> list[Parameter]:
        return [
            Int(low, high, log=self._log, when=when)
            if math.isfinite(high - low)
            else Float(low, high, step=1, start=start, scale=scale, when=when)
            for low, high, start, scale in zip(
                self._low, self._high, self.start, self._scale, strict=True
            )
        ]

    def read(self, node: Any) -> Array:
        return np.array(node.value, float).ravel()

    def write(self, node: Any, values: Array) -> None:
        self._reals.write(node, self._reals.backward(values))

    def locate(self, node: Any, value: Any) -> Array:
        return np.asarray(value, float).ravel()


class Picks:
    """Which option a `Choice` or `TransitionChoice` takes, once for each repetition."""

    def __init__(self, node: Any) -> None:
        self._count, raw = len(node), node.indices._value
        self._sampled = bool(layers.SoftmaxSampling.filter_from(node.indices))
        self._ordered = not self._sampled and getattr(node, "_ref", None) is None
        self.size = len(raw)
        if self._sampled:  # equal weights express no guess
            self.start = np.where(np.ptp(raw, axis=1) > 0, raw.argmax(axis=1), np.nan)
        else:
            self.start = self.read(node)

    def parameters(self, when: When) -> list[Parameter]:
        if self._ordered:
            return [Int(0, self._count - 1, when=when)] * self.size
        return [Categorical(range(self._count), when=when)] * self.size

    def read(self, node: Any) -> Array:
        return np.array(node.indices.value, float)

    def write(self, node: Any, values: Array) -> None:
        if self._sampled:
            del node.indices.value
            node.indices._value = DECISIVE * (values[:, None] == np.arange(self._count))
        else:
            node.indices.value = values

    def locate(self, node: Any, value: Any) -> Array:
        return np.asarray(value, float)


class Standardized:
    """A user's own kind of parameter, searched in its standardized data."""

    def __init__(self, node: Any) -> None:
        self._reference, self.size = node, node.dimension
        self.start = np.zeros(self.size)

    def parameters(self, when: When) -> list[Parameter]:
        return [_real(-math.inf, math.inf, 0.0, 1.0, when=when)] * self.size

    def read(self, node: Any) -> Array:
        return np.array(node.get_standardized_data(reference=self._reference), float)

    def write(self, node: Any, values: Array) -> None:
        node.set_standardized_data(values, reference=self._reference)

    def locate(self, node: Any, value: Any) -> Array:
        return self.read(node.spawn_child(new_value=value))


def numbers(node: Any) -> Leaf:
    reals = Reals(node)
    if node.integer and not layers.SoftmaxSampling.filter_from(node):
        with np.errstate(all="ignore"):
            wholes = Wholes(reals)
        if wholes.fits():
            return wholes
    return reals


def same(first: Array, second: Array) -> NDArray[np.bool_]:
    """Equality, but for the rounding of Nevergrad's layers."""
    return abs(first - second) <= WHOLE_SLACK * np.maximum(abs(first), 1e-3)


def _real(low: float, high: float, start: float, scale: float, *, when: When) -> Float:
    if math.isfinite(low) and math.isfinite(high):
        return Float(low, high, when=when)
    if not math.isfinite(start + scale):
        raise ValueError(
            f"a parameter from {low} to {high} has init={start} and sigma={scale}, which must be "
            "finite; leave an infinite bound out, or call set_mutation(sigma=...)"
        )
    return Float(low, high, start=start, scale=scale, when=when)


def _reshapes(layer: Any) -> bool:
    if isinstance(layer, layers.Bound):
        return layer._method not in ("clipping", "bouncing")
    return type(layer) is not layers.BoundLayer and not isinstance(
        layer, layers.ForwardableOperation
    )


def _carry_back(layer: Any, low: Array, high: Array) -> tuple[Array, Array]:
    """Bounds on a layer's input, from those on its output. One that it cannot reach is none."""
    with np.errstate(all="ignore"):
        ends = [np.where(np.isfinite(end), layer.backward(end), np.nan) for end in (low, high)]
        rising = layer.forward(np.float64(2)) > layer.forward(np.float64(1))
    low, high = np.where(rising, *ends), np.where(rising, *ends[::-1])
    return np.where(np.isfinite(low), low, -np.inf), np.where(np.isfinite(high), high, np.inf)


def _margin(bound: Array, above: list[Any]) -> Array:
    base = next(layer._base for layer in above if isinstance(layer, layers.Exponent))
    return np.where(np.isfinite(bound), ROUNDING * (abs(bound) + 1 / abs(math.log(base))), 0.0)
