"""From a table's rows to checked results. Nothing is told here."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.cli.numerals import FAILED, FAILURES, read_value, readings
from acro_asktell.cli.sheet.cells import Marks, read_parameter
from acro_asktell.cli.sheet.layout import CONSTRAINT, ID, STATUS, VALUE, Layout
from acro_asktell.cli.sheet.rounding import Pairs, Precision
from acro_asktell.cli.sheet.table import Row, Table
from acro_asktell.cli.text import fold
from acro_asktell.optimizer import ACRO
from acro_asktell.reactor.protocol import FOREIGN
from acro_asktell.space import Values

Trust = Literal["asked", "run"] | None  # whose numbers count where a row has an id
EXPORTED = ("ok", "infeasible", "estimate")  # such a row was told once, with the constraints shown


@dataclass
class Entry:
    row: int
    known: Candidate | Result | None  # None for an earlier experiment
    shown: dict[int, Decimal]  # the parameters' cells
    value: Decimal
    constraints: list[Decimal] | None  # None if the sheet has no such column
    estimate: bool
    values: Values  # the point as it was run
    outside: str = ""  # why that is not in the space

    @property
    def changed(self) -> bool:
        return self.known is not None and self.values != point_of(self.known).values()


@contextmanager
def in_row(number: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"row {number}: {error}") from None


def _check_status(status: str, value: Decimal, limits: list[Decimal]) -> None:
    """Only the value and the constraints are told, so a row must not say otherwise."""
    if status in FAILURES:
        raise ValueError(
            f"the status is {status}, but the value is {value}; "
            f"write {FAILED} as the value, or clear the status"
        )
    if status == "infeasible" and all(not n.is_nan() and n <= 0 for n in limits):
        raise ValueError(
            f"the status is infeasible, but no constraint is above 0; "
            f"give one in a column headed '{CONSTRAINT} 1', or clear the status"
        )


class Reader:
    def __init__(
        self, optimizer: ACRO, layout: Layout, table: Table, mark: str | None, trust: Trust
    ) -> None:
        self._optimizer, self._layout, self._table, self._trust = optimizer, layout, table, trust
        self._marks = Marks(table, layout, mark)
        self._told = {result.id: result for result in optimizer.history}
        limits = [c for c in table.columns if isinstance(c, str) and c.startswith(CONSTRAINT)]
        self._constraints = sorted(limits, key=lambda column: (len(column), column))
        filled = {column for row in table.rows for column in row.cells} if limits else set()
        self._measured = [column for column in self._constraints if column in filled]

    def entries(self) -> list[Entry]:
        """One for each row that has a value."""
        entries = []
        pairs: list[Pairs] = [[] for _ in self._layout.space.axes]
        for row in self._table.rows:
            with in_row(row.number):
                if VALUE not in row.cells and not re.match(r"\d", row.cells.get(ID, "")):
                    continue  # a remark, or an experiment that is only planned
                known = self._known(row.cells[ID]) if ID in row.cells else None
                if known is not None:
                    self._compare(row, known, pairs)
                if VALUE in row.cells:
                    entries.append(self._entry(row, known))
        columns = list(map(Precision, self._layout.space.axes, pairs))
        for entry in entries:
            with in_row(entry.row):
                self._settle(entry, columns)
        return entries

    def _entry(self, row: Row, known: Candidate | Result | None) -> Entry:
        layout, cells = self._layout, row.cells
        asked: Values = list(point_of(known).values()) if known else [None] * layout.space.size
        shown = {}
        for column, cell in cells.items():
            if isinstance(column, int) and not (known and self._trust == "asked"):
                number = read_parameter(layout, self._marks, column, cell, asked[column])
                if number is not None:
                    shown[column] = number
        value, limits = self._number(row, VALUE), self._limits(row)
        status = fold(cells.get(STATUS, ""))
        if value.is_finite() and not (isinstance(known, Result) and known.status == status):
            _check_status(status, value, limits or [])
            if status not in EXPORTED and not isinstance(known, Result):
                self._check_measured(row)
        return Entry(row.number, known, shown, value, limits, status == "estimate", asked)

    def _check_measured(self, row: Row) -> None:
        """A constraint that is still to be measured would pass for one that is met."""
        if blank := [column for column in self._measured if column not in row.cells]:
            raise ValueError(
                f"{blank[0]} is blank, though other rows have it; "
                "fill it in (0 if it is met), or clear the value until it is known"
            )

    def _known(self, cell: str) -> Candidate | Result:
        ids = {int(number) for number in readings(cell).values() if number == int(number)}
        cure = "clear it if the row is an earlier experiment, or remove the row"
        if len(ids) != 1:
            raise ValueError(f"the id {reprlib.repr(cell)} is not a candidate's; {cure}")
        id = ids.pop()
        try:
            return self._told.get(id) or self._optimizer.get(id)
        except ValueError:
            raise ValueError(f"the id {cell} was never asked for; {cure}") from None

    def _number(self, row: Row, column: str) -> Decimal:
        cell = row.cells[column]
        return read_value(cell, column, self._marks.of(column, cell))

    def _limits(self, row: Row) -> list[Decimal] | None:
        filled = [column for column in self._constraints if column in row.cells]
        if gaps := [c for c in self._constraints[: len(filled)] if c not in filled]:
            raise ValueError(f"{gaps[0]} is blank, though a later constraint is given")
        return [self._number(row, column) for column in filled] if self._constraints else None

    def _compare(self, row: Row, known: Candidate | Result, pairs: list[Pairs]) -> None:
        """Note how the asked numbers are shown. Rows that are still blank show it too."""
        if isinstance(known, Result) and known.reaction == FOREIGN:
            return  # its numbers may have come from this very sheet
        for position, asked in enumerate(point_of(known).values()):
            if asked is not None and position in row.cells:
                pairs[position] += [(asked, n) for n in set(readings(row.cells[position]).values())]

    def _settle(self, entry: Entry, columns: list[Precision]) -> None:
        """Put the cells that differ from what was asked into the entry's point."""
        space, changed = self._layout.space, entry.known is None
        for position, shown in entry.shown.items():
            if not self._is_as_asked(entry, position, columns[position]):
                entry.values[position], changed = self._layout.number(position, shown), True
        if not changed:
            return
        params = space.params(entry.values)
        try:
            entry.values, _ = space.read(params, partial=False, outside=False)
        except ValueError as error:
            try:
                entry.values, _ = space.read(params, partial=False, outside=True)
            except ValueError:
                raise error from None
            entry.outside = str(error)

    def _is_as_asked(self, entry: Entry, position: int, column: Precision) -> bool:
        asked, shown = entry.values[position], entry.shown[position]
        if asked is None or position in self._layout.labels or self._trust == "run":
            return asked == shown
        if isinstance(entry.known, Result):  # the first import has judged this cell
            return column.may_be_rounding(asked, shown)
        return column.is_rounding(asked, shown)
