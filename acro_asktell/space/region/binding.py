"""A rule's syntax tree becomes a condition on the points of one space."""

from __future__ import annotations

import ast
import math
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from acro_asktell.space.axes import ChoiceAxis
from acro_asktell.space.region.formula import EXACT, Step
from acro_asktell.space.region.logic import Comparison, Condition, Junction
from acro_asktell.space.region.syntax import ARITHMETIC, RELATIONS, Rule
from acro_asktell.space.space import Space

MAX_STEPS = 5_000  # names, numbers and operations in all rules together

OPPOSITE = {"==": "!=", "<": ">=", ">": "<=", "in": "not in"}
OPPOSITE |= {second: first for first, second in OPPOSITE.items()}
NO_LITERAL = object()


class Binder:
    def __init__(self, space: Space) -> None:
        self._axes = space.axes
        self._column = {name: i for i, name in enumerate(space.names)}
        self._optional = {condition.child for condition in space.conditions}
        self.comparisons: list[Comparison] = []
        self._step_count = 0
        self._numbers = cache(_numbers)

    def bind(self, rule: Rule) -> Condition:
        self._rule = rule
        return self._condition(rule.tree, negated=False)

    def _condition(self, node: ast.expr, negated: bool) -> Condition:
        if isinstance(node, ast.UnaryOp):
            return self._condition(node.operand, not negated)
        if isinstance(node, ast.BoolOp):
            parts = [self._condition(part, negated) for part in node.values]
            return Junction(parts, every=isinstance(node.op, ast.And) != negated)
        if not isinstance(node, ast.Compare):  # a bare name, which is true unless it is 0
            if (axis := self._choices(node)) and not np.isfinite(self._numbers(axis)).all():
                raise self._rule.error(node, f"compare {axis.name} with one of its choices")
            zero = ast.copy_location(ast.Constant(0), node)
            return self._compare(node, "==" if negated else "!=", zero)
        parts = []
        for left, op, right in zip(
            [node.left, *node.comparators], node.ops, node.comparators, strict=False
        ):
            relation = RELATIONS[type(op)]
            parts.append(self._compare(left, OPPOSITE[relation] if negated else relation, right))
        return parts[0] if len(parts) == 1 else Junction(parts, every=not negated)

    def _compare(self, left: ast.expr, relation: str, right: ast.expr) -> Condition:
        steps: list[Step] = []
        if relation in (">", ">="):
            left, relation, right = right, relation.replace(">", "<"), left
        if relation in ("==", "!=") and self._choices(right):
            left, right = right, left
        members: list[ast.expr] = getattr(right, "elts", [right])
        literals = [_literal(member) for member in members]
        listed = relation in ("in", "not in")
        relation = {"in": "==", "not in": "!="}.get(relation, relation)
        axis = self._choices(left) if relation in ("==", "!=") else None
        if axis and NO_LITERAL not in literals:
            a, b = self._among(steps, left, axis, members), self._number(steps, right, 1)
        elif listed and all(isinstance(literal, int | float) for literal in literals):
            a, table = self._value(steps, left), np.unique(np.array(literals, float))
            whole = bool((table == np.rint(table)).all())
            b = self._add(steps, right, Step("nearest", a, 0, table, whole, abs(table).max()))
        elif listed:
            parts = [self._compare(left, relation, member) for member in members]
            return Junction(parts, every=relation == "!=")
        elif axis and (other := self._choices(right)):
            labels: dict[Any, int] = {}  # equal choices of the two get the same number
            a = self._lookup(steps, left, axis, _labels(axis, labels))
            b = self._lookup(steps, right, other, _labels(other, labels))
        else:
            a, b = self._value(steps, left), self._value(steps, right)
        self._operate(steps, left, "-", a, b)
        nodes = [*ast.walk(left), *ast.walk(right)]
        columns = {self._column[node.id] for node in nodes if isinstance(node, ast.Name)}
        comparison = Comparison(steps, relation, sorted(columns), sorted(columns & self._optional))
        self.comparisons.append(comparison)
        return comparison

    def _among(
        self, steps: list[Step], name: ast.expr, axis: ChoiceAxis, members: list[ast.expr]
    ) -> int:
        """1 for the choices that are listed, and 0 for the others."""
        labels: dict[Any, int] = {}
        own = _labels(axis, labels)
        for member in members:
            literal = _literal(member)
            if literal not in labels:
                raise self._rule.error(member, f"{axis.name} is {axis.describe()}, not {literal!r}")
        return self._lookup(steps, name, axis, np.isin(own, [labels[_literal(m)] for m in members]))

    def _value(self, steps: list[Step], node: ast.expr) -> int:
        """Add the steps that compute a number. Returns the position of the last."""
        if isinstance(literal := _literal(node), int | float):
            return self._number(steps, node, literal)
        match node:
            case ast.Name():
                return self._parameter(steps, node)
            case ast.BinOp(left=left, op=op, right=right):
                a, b = self._value(steps, left), self._value(steps, right)
                return self._operate(steps, node, ARITHMETIC[type(op)], a, b)
            case ast.UnaryOp(op=op, operand=operand):
                a, b = self._number(steps, node, 0), self._value(steps, operand)
                return self._operate(steps, node, "-" if isinstance(op, ast.USub) else "+", a, b)
            case ast.Compare():
                return self._add(
                    steps, node, Step("truth", 0, 0, self._condition(node, False), True, 1)
                )
        raise self._rule.error(
            node, f"{literal!r} is no number; only a Categorical may be compared with it, by =="
        )

    def _parameter(self, steps: list[Step], node: ast.Name) -> int:
        axis = self._axes[column := self._column[node.id]]
        if isinstance(axis, ChoiceAxis):
            numbers = self._numbers(axis)
            if np.isnan(numbers).all():
                raise self._rule.error(
                    node, f"{axis.name} is no number; compare it with its choices by ==, != or in"
                )
            return self._lookup(steps, node, axis, numbers)
        largest = max(abs(axis.low), abs(axis.high))
        if axis.integer and largest > EXACT:
            raise self._rule.error(node, f"{axis.name} must stay within +-2**53 to be in a rule")
        return self._add(steps, node, Step("column", column, 0, None, axis.integer, largest, 1))

    def _lookup(self, steps: list[Step], node: ast.expr, axis: ChoiceAxis, table: Any) -> int:
        table = np.asarray(table, float)
        known = table[~np.isnan(table)]
        whole, largest = bool((known == np.rint(known)).all()), abs(known).max()
        return self._add(
            steps, node, Step("lookup", self._column[axis.name], 0, table, whole, largest)
        )

    def _number(self, steps: list[Step], node: ast.expr, value: float) -> int:
        whole = float(value).is_integer()
        return self._add(steps, node, Step("number", 0, 0, value, whole, abs(float(value)), 0))

    def _operate(self, steps: list[Step], node: ast.expr, op: str, a: int, b: int) -> int:
        left, right = steps[a], steps[b]
        if op in ("+", "-"):
            largest, degree = left.largest + right.largest, max(left.degree, right.degree)
        elif op == "*":
            largest, degree = left.largest * right.largest, min(left.degree + right.degree, 2)
        else:
            largest = {"//": left.largest, "%": right.largest}.get(op, math.inf)
            degree = 2 if right.degree or (left.degree and op != "/") else left.degree
        whole = left.whole and right.whole and op != "/"
        return self._add(steps, node, Step(op, a, b, None, whole, float(largest), degree))

    def _add(self, steps: list[Step], node: ast.expr, step: Step) -> int:
        self._step_count += 1
        if self._step_count > MAX_STEPS:
            raise self._rule.error(
                node, f"the rules may hold {MAX_STEPS} names, numbers and operations in all"
            )
        steps.append(step._replace(largest=float(step.largest)))
        return len(steps) - 1

    def _choices(self, node: ast.expr) -> ChoiceAxis | None:
        axis = self._axes[self._column[node.id]] if isinstance(node, ast.Name) else None
        return axis if isinstance(axis, ChoiceAxis) else None


def _literal(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=value):
            return value
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float() as value)):
            return -value
    return NO_LITERAL


def _numbers(axis: ChoiceAxis) -> Any:
    """Each choice as a float. NaN for what is no number, or an integer that no float holds."""
    return np.array([float(choice) if _is_float(choice) else np.nan for choice in axis.choices])


def _is_float(choice: Any) -> bool:
    if isinstance(choice, Integral):
        return abs(int(choice)) < 1e308 and float(choice) == int(choice)
    return isinstance(choice, Real | np.bool_)


def _labels(axis: ChoiceAxis, labels: dict[Any, int]) -> list[int]:
    """A number for each choice, which equal choices share."""
    numbered = []
    for choice in axis.choices:
        try:
            numbered.append(labels.setdefault(choice, len(labels)))
        except TypeError:  # such as a list
            numbered.append(labels.setdefault((type(choice), repr(choice)), len(labels)))
    return numbered
