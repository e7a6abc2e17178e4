"""Conditions on points: comparisons, joined by `and` and `or`. A `not` is worked into them.

`judge` says where a condition holds, and where Python would raise before it knew. A comparison
holds wherever one of its parameters is inactive.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from acro_asktell.space.region.formula import (
    EXACT,
    PARTIAL,
    Mask,
    Step,
    evaluate,
    evaluate_exactly,
    gradient,
)
from acro_asktell.space.space import Array

TOLERANCE = 1e-9  # of an equality of floats, relative to its constant or else its largest term
TIGHT = 1e-12  # what a repair must reach, or one point would come in many versions
ROW_BY_ROW = 50  # how much more a step costs with Python's integers than in an array


class Verdict(NamedTuple):
    holds: Mask
    results: list[Any]  # of a comparison's steps
    applies: Any = np.True_  # where its parameters are active


Verdicts = dict["Condition", Verdict]


class Comparison:
    """`gap <relation> 0`, where the gap is the last step: the left side less the right."""

    def __init__(self, steps: list[Step], relation: str, columns: list[int], optional: list[int]):
        self.steps, self.relation = steps, relation  # one of == != < <=
        self.columns, self._optional = np.array(columns, int), optional  # those may be inactive
        last = steps[-1]
        self.linear = last.degree < 2
        self.remainder = next(  # the step of `x % m`, if that is one side of an equality
            (steps[i] for i in (last.a, last.b) if steps[i].op == "%" and relation == "=="), None
        )
        self.rounded = relation in ("==", "!=") and not last.whole
        self._terms = _terms(steps)
        numbers = [i for i in (last.a, last.b) if steps[i].op == "number" and steps[i].data]
        self._sizes = numbers or self._terms
        self._partial = any(
            op in PARTIAL or op == "truth" or (op == "lookup" and np.isnan(data).any())
            for op, _, _, data, *_ in steps
        )
        self._large = [i for i, step in enumerate(steps) if step.whole and step.largest >= EXACT]
        self._stairs = any(step.op in ("%", "//") for step in steps)
        self.cost = len(steps) * (ROW_BY_ROW if self._large and self._stairs else 1)
        self._slopes: Array | None = None

    def judge(self, points: Array, verdicts: Verdicts, tight: bool = False) -> tuple[Mask, Any]:
        results = evaluate(self.steps, points)
        if not self.columns.size:
            results[-1] = np.full(len(points), results[-1])
        if self._large:
            self._redo_large(results)
        gap = results[-1]
        if self.rounded:
            slack = TOLERANCE * _largest(results, self._sizes)
            if tight and self.relation == "==":
                slack = np.minimum(slack, TIGHT * _largest(results, self._terms))
            excess = abs(gap) - slack
            holds = excess <= 0 if self.relation == "==" else excess > 0
        elif self.relation in ("==", "!="):
            holds = gap == 0 if self.relation == "==" else abs(gap) > 0
        else:
            holds = gap < 0 if self.relation == "<" else gap <= 0
        undefined = np.isnan(gap) if self._partial else np.False_
        applies: Any = np.True_
        if self._optional:
            applies = ~np.isnan(points[:, self._optional]).any(1)
            holds, undefined = holds | ~applies, undefined & applies
        verdicts[self] = Verdict(holds, results, applies)
        return holds, undefined

    def _redo_large(self, results: list[Any]) -> None:
        """Where floats have rounded a whole number, and that may decide, use Python's integers."""
        gap = results[-1]
        peak = reduce(np.fmax, [abs(results[i]) for i in self._large], np.zeros(len(gap)))
        doubtful = (peak >= EXACT) & (peak < np.inf)
        if not self._stairs:
            doubtful &= abs(gap) <= TOLERANCE * peak
        for row in np.flatnonzero(doubtful):
            try:
                exact = evaluate_exactly(self.steps, results, int(row))
                left, right = exact[self.steps[-1].a], exact[self.steps[-1].b]
                gap[row] = (left - right) or (left > right) - (left < right)
            except (ArithmeticError, TypeError, ValueError):
                gap[row] = np.nan

    def slopes(self, results: list[Any], shape: tuple[int, ...]) -> Array:
        """The gap's slope along each column, at each point."""
        if not self.linear:
            return gradient(self.steps, results, shape)
        if self._slopes is None:
            self._slopes = gradient(self.steps, results, shape)[0]
        return np.broadcast_to(self._slopes, shape)

    def needed(
        self, rows: Mask, verdicts: Verdicts, rng: np.random.Generator
    ) -> Iterator[tuple[Comparison, Mask]]:
        yield self, rows & verdicts[self].applies

    def required(self) -> list[Comparison]:
        return [] if self._optional else [self]


class Junction:
    """All of the parts, or any of them. They are read from the left, as Python reads them."""

    def __init__(self, parts: list[Condition], every: bool) -> None:
        self.parts, self._every = parts, every

    def judge(self, points: Array, verdicts: Verdicts, tight: bool = False) -> tuple[Mask, Any]:
        holds, undefined = np.full(len(points), self._every), np.False_
        for part in self.parts:
            part_holds, part_undefined = part.judge(points, verdicts, tight)
            if part_undefined is not np.False_:
                undefined = undefined | (part_undefined & (holds == self._every))
            holds = holds & part_holds if self._every else holds | (part_holds & ~undefined)
        verdicts[self] = Verdict(holds, [])
        return holds, undefined

    def needed(
        self, rows: Mask, verdicts: Verdicts, rng: np.random.Generator
    ) -> Iterator[tuple[Comparison, Mask]]:
        """Comparisons that would make this hold, each with the rows that rely on it.

        Of the parts of an `or`, a row relies on one that holds, or else on any.
        """
        if self._every:
            for part in self.parts:
                yield from part.needed(rows, verdicts, rng)
            return
        holding = np.array([verdicts[part].holds for part in self.parts]) & verdicts[self].holds
        chosen = (holding + rng.random(holding.shape)).argmax(0)
        for i, part in enumerate(self.parts):
            yield from part.needed(rows & (chosen == i), verdicts, rng)

    def required(self) -> list[Comparison]:
        """The comparisons that apply, and must hold, at every point."""
        return [c for part in self.parts for c in part.required()] if self._every else []


Condition = Comparison | Junction


def _largest(results: list[Any], steps: list[int]) -> Any:
    return reduce(np.maximum, [abs(results[i]) for i in steps])


def _terms(steps: list[Step]) -> list[int]:
    """The steps that are added or subtracted to make the gap."""
    sides, terms = [steps[-1].a, steps[-1].b], []
    while sides:
        step = steps[i := sides.pop()]
        if step.op in ("+", "-"):
            sides += [step.a, step.b]
        else:
            terms.append(i)
    return terms
