"""The arithmetic of a comparison, as a list of steps that run on many points at once.

A *point* here is a row of numbers in the user's units: a choice is its index, and NaN is inactive.
Callers silence NumPy's warnings, since what Python would refuse to compute becomes NaN.
"""

from __future__ import annotations

import operator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space.space import Array

Mask = NDArray[np.bool_]

EXACT = 2.0**53  # floats hold every whole number below this

OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
}
PARTIAL = ("/", "//", "%", "**")  # these have no result for some numbers


class Step(NamedTuple):
    """One of `OPERATORS` on the results of steps `a` and `b`, or one of these:

    - "number": `data`.
    - "column": the parameter in column `a`.
    - "lookup": the entry of the table `data` for the choice in column `a`.
    - "nearest": the entry of the sorted table `data` that is nearest to the result of step `a`.
    - "truth": 1 where the condition `data` holds, else 0.
    """

    op: str
    a: int = 0
    b: int = 0
    data: Any = None
    whole: bool = False  # Python would compute it with integers
    largest: float = np.inf  # a bound on its size
    degree: int = 2  # 0 if constant, 1 if linear, 2 for all else


def evaluate(steps: list[Step], points: Array) -> list[Any]:
    """The result of every step. Floats round here just as Python's do."""
    results: list[Any] = []
    for op, a, b, data, _, _, _ in steps:
        result: Any
        if op == "column":
            result = points[:, a]
        elif op == "number":
            result = np.float64(data)
        elif op == "lookup":
            result = data[np.fmax(points[:, a], 0).astype(int)]
        elif op == "nearest":
            result = data[np.searchsorted(data[:-1] / 2 + data[1:] / 2, results[a])]
        elif op == "truth":
            holds, undefined = data.judge(points, {})
            result = np.where(undefined, np.nan, holds)
        elif op == "**":  # `np.power` may round otherwise, and NaN ** 0 is 1
            result = np.float_power(results[a], results[b]) + 0 * results[a] * results[b]
        else:
            result = OPERATORS[op](results[a], results[b])
        results.append(result + 0 * result if op in PARTIAL else result)  # infinity becomes NaN
    return results


def evaluate_exactly(steps: list[Step], results: list[Any], row: int) -> list[Any]:
    """One row again, with Python's integers. It raises where floats would overflow."""
    exact: list[Any] = []
    for step, result in zip(steps, results, strict=True):
        if step.op in OPERATORS:
            left, right = exact[step.a], exact[step.b]
            if step.op == "**":
                float(left) ** float(right)  # raises where the integer would be huge
            exact.append(OPERATORS[step.op](left, right))
            float(exact[-1])
        elif step.op == "number":
            exact.append(step.data)
        else:
            value = result[row] if np.ndim(result) else result
            exact.append(int(value) if step.whole else float(value))
    return exact


def gradient(steps: list[Step], results: list[Any], shape: tuple[int, ...]) -> Array:
    """The last step's slope along each column, by the chain rule from the last step back."""
    slopes = np.zeros(shape)
    weights: list[Any] = [None] * (len(steps) - 1) + [1.0]
    for i in reversed(range(len(steps))):
        step, weight = steps[i], weights[i]
        if weight is None or not step.degree:
            continue
        if step.op == "column":
            slopes[:, step.a] += weight
        elif step.op in OPERATORS:
            by_a, by_b = _partials(step.op, results[step.a], results[step.b], results[i])
            weights[step.a], weights[step.b] = weight * by_a, weight * by_b
    return slopes


def _partials(op: str, a: Any, b: Any, result: Any) -> tuple[Any, Any]:
    if op in "+-":
        return 1.0, 1.0 if op == "+" else -1.0
    if op == "*":
        return b, a
    if op == "%":
        return 1.0, (result - a) / b
    if op == "**":
        return b * a ** (b - 1), result * np.log(a)
    return 1 / b, -a / (b * b)  # // takes the slope of the line that its stairs follow
