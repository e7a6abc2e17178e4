"""Trials as named columns, for the data frame and for the report's table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from acro_asktell.campaign.trials import Trials

Kind = Literal["float", "int", "bool", "text", "choice", "time", "mixed"]
# Of two columns with one name, the role that comes first here keeps it.
ROLES = ("parameter", "objective", "trial", "metric")
STATUSES = ("ok", "failed", "infeasible", "estimate", "stopped", "open")
KINDS: dict[type, Kind] = {float: "float", int: "int", bool: "bool", str: "text"}


class Column(NamedTuple):
    name: str
    role: str
    kind: Kind
    cells: Sequence[Any]  # None or NaN where there is none; a choice as its index
    choices: Sequence[Any] = ()


def columns_of(trials: Trials) -> list[Column]:
    """No two share a name: one that must give way has its role put in front, as `metric_cost`."""
    columns = list(_columns(trials))
    taken, kept = {column.name for column in columns}, set()
    for i in sorted(range(len(columns)), key=lambda i: ROLES.index(columns[i].role)):
        name = columns[i].name
        if name in kept:
            while name in taken:
                name = f"{columns[i].role}_{name}"
            columns[i] = columns[i]._replace(name=name)
            taken.add(name)
        kept.add(name)
    return columns


def _columns(trials: Trials) -> Iterator[Column]:
    rows, several = trials.rows, len(trials.objectives) > 1
    yield Column("id", "trial", "int", [row.id for row in rows])
    yield Column("status", "trial", "choice", [STATUSES.index(r.status) for r in rows], STATUSES)
    for i, name in enumerate(trials.objectives):
        yield Column(name, "objective", "float", [row.values[i] for row in rows])
    points = zip(*(row.point for row in rows), strict=True) if rows else [()] * len(trials.space)
    for (name, domain), cells in zip(trials.space.items(), points, strict=True):
        # A result from outside the space may have a fraction where an integer is declared.
        whole = domain.whole and all(cell is None or cell % 1 == 0 for cell in cells)
        kind: Kind = "choice" if domain.choices else "int" if whole else "float"
        yield Column(name, "parameter", kind, cells, domain.choices)
    for name, cells in zip(trials.objectives, _padded([r.errors for r in rows]), strict=False):
        yield Column(f"{name}_" * several + "standard_error", "trial", "float", cells)
    for i, cells in enumerate(_padded([row.constraints for row in rows])):
        yield Column(f"constraint_{i}", "trial", "float", cells)
    yield Column("cost", "trial", "float", [row.cost for row in rows])
    for name in dict.fromkeys(name for row in rows for name in row.metrics or ()):
        told = [(row.metrics or {}).get(name) for row in rows]
        yield Column(name, "metric", kind_of(told), told)
    yield Column("reason", "trial", "text", [row.reason for row in rows])
    yield Column("asked_at", "trial", "time", [row.asked_at for row in rows])
    yield Column("told_at", "trial", "time", [row.told_at for row in rows])


def _padded(rows: list[Sequence[float]]) -> Iterator[tuple[float, ...]]:
    for i in range(max(map(len, rows), default=0)):
        yield tuple(row[i] if i < len(row) else math.nan for row in rows)


def kind_of(cells: Sequence[Any]) -> Kind:
    types = set(map(type, cells)) - {type(None)}
    if types == {int, float}:
        return "float"
    return KINDS.get(types.pop(), "mixed") if len(types) == 1 else "mixed"
