"""The table that Optuna's `study.trials_dataframe()` gives, in a campaign's own terms."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from acro_asktell.cli.numerals import FAILED
from acro_asktell.cli.sheet.schema import CONSTRAINT, LABEL, STATUS, VALUE, Schema
from acro_asktell.cli.sheet.words import Vocabulary, as_heading
from acro_asktell.cli.text import fold

if TYPE_CHECKING:
    from acro_asktell.cli.sheet.table import Table

STATES = {"complete": "", "pruned": "stopped", "fail": FAILED, "running": "", "waiting": ""}
OWN_HEADINGS = (
    "datetimestart",
    "datetimecomplete",
    "duration",
    "state",
)  # as `as_heading` has them
CONSTRAINTS = "system_attrs_constraints"
_PARAMETER = re.compile(r"(?is)params[_ ](.+)")
_VALUE = re.compile(r"(?is)values?[_ ](?![(\[])(.+)")


class Renaming:
    """Optuna's headings become the campaign's. `kept` are those that the user named."""

    def __init__(self, schema: Schema, kept: Collection[str]) -> None:
        self._schema = schema
        self._kept = set(map(as_heading, [*kept, *schema.remembered.values()]))
        self._ours = set(map(as_heading, schema.headings.values()))
        self._parameters = Vocabulary(schema.space.names, as_heading)
        self._objectives = Vocabulary(schema.objectives, as_heading)

    def __call__(self, cells: list[str]) -> list[str]:
        if not any(self._parameter(c) and as_heading(c) not in self._ours for c in cells):
            return cells
        values = [c for c in cells if _VALUE.fullmatch(c) or as_heading(c) == VALUE]
        return [c if as_heading(c) in self._kept else self._renamed(c, values) for c in cells]

    def _parameter(self, cell: str) -> str:
        found = self._parameters.find(name[1])[1] if (name := _PARAMETER.fullmatch(cell)) else []
        return self._schema.heading(found[0]) if len(found) == 1 else ""

    def _renamed(self, cell: str, values: list[str]) -> str:
        schema = self._schema
        if _PARAMETER.fullmatch(cell):
            return self._parameter(cell)
        if value := _VALUE.fullmatch(cell):
            name = value[1]
            if len(found := self._objectives.find(name)[1]) == 1:
                return schema.heading(schema.values[found[0]])
            if len(values) == len(schema.values) and (len(values) == 1 or name.isdigit()):
                place = int(name) if len(values) > 1 else 0
                return schema.heading(schema.values[place]) if place < len(values) else cell
        if as_heading(cell) == "number":
            return schema.heading(LABEL)
        return (
            "" if as_heading(cell) in OWN_HEADINGS else cell
        )  # a parameter may be called duration too


def take_states(table: Table, schema: Schema) -> dict[int, str]:
    """Give each row the status and constraints of its trial, whatever the other headings are.

    Returns the rows that it took out, with the reason.
    """
    _take_constraints(table)
    for place, heading in list(table.others.items()):
        if fold(heading) == "state" and any(fold(r.other(place)) in STATES for r in table.rows):
            del table.others[place]
            for row in table.rows:
                if (state := fold(row.other(place))) in STATES:
                    row.cells.setdefault(STATUS, state)
    skipped = {}
    for row in table.rows:
        if (state := fold(row.cells.get(STATUS, ""))) in STATES:
            row.cells[STATUS] = STATES[state]
            if state == "pruned" and not all(column in row.cells for column in schema.values):
                skipped[row.number] = "pruned without a value"
    table.rows = [row for row in table.rows if row.number not in skipped]
    return skipped


def _is_constraints(heading: str) -> bool:
    return as_heading(heading.partition(":")[0]) == as_heading(CONSTRAINTS)


def _take_constraints(table: Table) -> None:
    """They stand in one cell, as (0.5, -1.0), or in a column each."""
    places = [p for p, heading in table.others.items() if _is_constraints(heading)]
    if any(str(column).startswith(CONSTRAINT) for column in table.columns):
        return
    for row in table.rows if places else ():
        cells = (part.strip() for p in places for part in row.other(p).strip("()[]").split(", "))
        for i, cell in enumerate(filter(None, cells), 1):
            row.cells[f"{CONSTRAINT} {i}"] = cell.removesuffix(",")
            table.columns[f"{CONSTRAINT} {i}"] = CONSTRAINTS
    for place in places:
        del table.others[place]
