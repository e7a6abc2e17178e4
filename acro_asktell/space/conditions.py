"""Conditional parameters: which parent, at which of its codes, switches a parameter on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any, NamedTuple

from acro_asktell.checks import unknown
from acro_asktell.space.axes import Axis, ChoiceAxis
from acro_asktell.space.parameters import MAX_CHOICES, Parameter


class Condition(NamedTuple):
    child: int
    parent: int
    codes: list[float]


def resolve(parameters: Mapping[str, Parameter], axes: list[Axis]) -> list[Condition]:
    """Every condition of a space, those of a parent before those of its children."""
    position = {name: i for i, name in enumerate(parameters)}
    parents = {name: p.when for name, p in parameters.items() if p.when}
    try:
        order = [name for name in TopologicalSorter(parents).static_order() if name in parents]
    except CycleError as error:
        raise ValueError(f"when= runs in a circle: {' -> '.join(error.args[1])}") from None
    conditions = []
    for name in order:
        for parent, values in parents[name].items():
            if parent not in position:
                raise ValueError(f"{name}: when= names an {unknown('parameter', parent, position)}")
            codes = _codes(name, axes[position[parent]], values)
            conditions.append(Condition(position[name], position[parent], codes))
    return conditions


def _codes(child: str, parent: Axis, values: Any) -> list[float]:
    if not parent.step:
        raise ValueError(
            f"{child}: when= needs a Categorical, an Int or a Float with a step, "
            f"and {parent.name!r} is continuous"
        )
    single = isinstance(values, str | bytes) or not isinstance(values, Iterable)
    if single or (isinstance(parent, ChoiceAxis) and parent.read(values)[1]):
        values = [values]
    codes = set()
    for count, given in enumerate(islice(values, MAX_CHOICES + 1)):
        value, valid = parent.read(given)
        if value is None or not valid:
            raise ValueError(
                f"{child}: when= has {parent.name}={given!r}, which must be {parent.describe()}"
            )
        if count == MAX_CHOICES:
            raise ValueError(f"{child}: when= lists more than {MAX_CHOICES} values")
        codes.add(parent.code(value))
    if not codes:
        raise ValueError(f"{child}: when= lists no value of {parent.name!r}; give at least one")
    return sorted(codes)
