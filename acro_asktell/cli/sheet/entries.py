"""From a sheet's bytes to checked results. Nothing is told here."""

from __future__ import annotations

import math
import re
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.cli.numerals import FAILED, FAILURES, read_number, read_value, readings
from acro_asktell.cli.record import Record
from acro_asktell.cli.sheet.cells import Marks, is_dropped, read_parameter
from acro_asktell.cli.sheet.clutter import is_pending, move_labels, skip_clutter
from acro_asktell.cli.sheet.optuna_table import take_states
from acro_asktell.cli.sheet.quantities import drop_format_units, strip_units
from acro_asktell.cli.sheet.records import Records
from acro_asktell.cli.sheet.rounding import Pairs, Precision
from acro_asktell.cli.sheet.schema import (
    CONSTRAINT,
    FRONT,
    ID,
    LABEL,
    REACTION,
    STATUS,
    STEP,
    Column,
    Schema,
)
from acro_asktell.cli.sheet.table import Hints, Row, read_table
from acro_asktell.cli.sheet.words import read_text
from acro_asktell.cli.text import Uncalculated, fold, is_workbook
from acro_asktell.optimizer import ACRO
from acro_asktell.reactor.protocol import FOREIGN
from acro_asktell.space import Values
from acro_asktell.space.space import AsRun, is_just_past

Trust = Literal["asked", "run"] | None  # whose numbers count where a row has an id
# Such a row was told once, with the constraints shown.
EXPORTED = ("ok", "infeasible", "estimate", "stopped")
BLANK, PENDING, PARTIAL = "without a value", "in progress", "with only some values"
OWN_IDS = "if the ids are your own, pass --own-ids"
MAX_LABEL = 200  # characters


@dataclass
class Entry:
    row: int
    known: Candidate | Result | None  # None for an earlier experiment
    shown: dict[int, Decimal]  # the parameters' cells
    values: Values  # the point as it was run
    outcome: list[Decimal]  # a value for each objective
    errors: list[Decimal] | None  # NaN where blank; None if the sheet has no such column
    constraints: list[Decimal] | None  # None if the sheet has no such column
    status: str
    step: float  # where it was stopped
    label: str
    record: Record = field(default_factory=dict)
    outside: str = ""  # why the point is not in the space
    unusable: bool = False  # whether that keeps it even from being an estimate
    past_bound: bool = False  # whether it is just past a bound, and counts as inside

    @property
    def changed(self) -> bool:
        return self.known is not None and self.values != point_of(self.known).values()

    @property
    def cells(self) -> list[Decimal | None]:
        return [self.shown.get(position) for position in range(len(self.values))]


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
    """A sheet as a table of plain cells, and what was set aside to make it one."""

    def __init__(
        self, optimizer: ACRO, data: bytes, hints: Hints, trust: Trust = None, own_ids: bool = False
    ) -> None:
        self._optimizer, self._trust, self._mark = optimizer, trust, hints.mark
        self._told = {result.id: result for result in optimizer.history}
        self.schema = schema = Schema(optimizer, verbatim=is_workbook(data))
        self.table = table = read_table(data, schema, hints)
        self.skipped = skip_clutter(table, schema) | take_states(table, schema)
        self._check_calculated(hints)
        drop_format_units(table, schema)
        self.labelled = move_labels(table, own_ids)
        self.waiting: dict[int, str] = {}  # by row, why it has no result yet
        for row in table.rows:
            self._clear_unused(row)
        self.new_units = strip_units(table, schema, self._known_number, self._told_values)
        self.cost_unit = schema.cost_unit
        self.marks = Marks(table, schema, hints.mark)
        limits = [c for c in table.columns if isinstance(c, str) and c.startswith(CONSTRAINT)]
        self._constraints = sorted(limits, key=lambda column: (len(column), column))
        filled = {column for row in table.rows for column in row.cells} if limits else set()
        self._measured = [column for column in self._constraints if column in filled]

    def entries(self) -> list[Entry]:
        """One for each row that has a result."""
        entries = []
        pairs: list[Pairs] = [[] for _ in self.schema.space.axes]
        for row in self.table.rows:
            with in_row(row.number):
                outcome = self._outcome(row)
                if not outcome and not re.match(r"\d", row.cells.get(ID, "")):
                    continue  # a remark, or an experiment that is only planned
                known = self._known(row.cells[ID]) if ID in row.cells else None
                if known is not None:
                    self._compare(row, known, pairs)
                if outcome:
                    entries.append(self._entry(row, known, outcome))
        columns = list(map(Precision, self.schema.space.axes, pairs))
        for entry in entries:
            with in_row(entry.row):
                self._settle(entry, columns)
        told = {entry.row for entry in entries}
        rows = [row for row in self.table.rows if row.number in told]
        records = Records(self.table, rows, self.schema, self._mark)
        self.cost_unit = records.cost_unit
        for entry in entries:
            entry.record = records.by_row[entry.row]
        return entries

    def given(self, row: Row) -> dict[str, Decimal]:
        """The values that a row has, by column. Its status alone may say that it failed."""
        blank = not any(column in row.cells for column in self.schema.values)
        if blank and fold(row.cells.get(STATUS, "")) in FAILURES:
            return dict.fromkeys(self.schema.values, Decimal("nan"))
        return {c: self._number(row, c) for c in self.schema.values if c in row.cells}

    def is_feasible(self, row: Row) -> bool:
        limits = (self._number(row, column) for column in self._constraints if column in row.cells)
        return all(not limit.is_nan() and limit <= 0 for limit in limits)

    def _check_calculated(self, hints: Hints) -> None:
        for row in self.table.rows if self.schema.verbatim else ():
            if hints.results and not any(column in row.cells for column in self.schema.values):
                continue
            as_asked = self._trust == "asked" and ID in row.cells
            for column, cell in row.cells.items():
                unread = column in (REACTION, FRONT, LABEL) or (as_asked and type(column) is int)
                if isinstance(cell, Uncalculated) and not unread:
                    raise ValueError(
                        f"row {row.number}: {self.schema.name(column)} is {reprlib.repr(str(cell))}"
                        ", a formula that was never calculated; open the file in a spreadsheet, "
                        "recalculate it (in LibreOffice, Ctrl+Shift+F9) and save it"
                    )

    def _outcome(self, row: Row) -> list[Decimal]:
        """Empty while a value is still to come. After a failure, none is waited for."""
        given = self.given(row)
        if len(given) == len(self.schema.values) or not all(n.is_finite() for n in given.values()):
            return [given.get(column, Decimal("nan")) for column in self.schema.values]
        self.waiting.setdefault(row.number, PARTIAL if given else BLANK)
        return []

    def _clear_unused(self, row: Row) -> None:
        for column in *self.schema.values, *self.schema.errors:
            if column in row.cells and is_pending(row.cells[column]):
                del row.cells[column]
                if column in self.schema.values:
                    self.waiting[row.number] = PENDING
        if self._trust == "asked" and ID in row.cells:
            for position in range(self.schema.space.size):
                row.cells.pop(position, None)

    def _known_number(self, row: Row, column: Column) -> float | None:
        with suppress(ValueError):
            known, name = self._known(row.cells.get(ID, "")), self.schema.name(column)
            told = known.values if isinstance(known, Result) else {}
            number = (known.params if isinstance(column, int) else told).get(name)
            if isinstance(number, int | float) and math.isfinite(number):
                return number
        return None

    def _told_values(self, column: Column) -> list[float]:
        values = (result.values[self.schema.name(column)] for result in self._told.values())
        return list(filter(math.isfinite, values))

    def _entry(self, row: Row, known: Candidate | Result | None, outcome: list[Decimal]) -> Entry:
        schema, cells = self.schema, row.cells
        self.waiting.pop(row.number, None)
        asked: Values = list(point_of(known).values()) if known else [None] * schema.space.size
        shown = {}
        for column, cell in cells.items():
            if isinstance(column, int) and not (known and is_dropped(schema, known, column, cell)):
                number = read_parameter(schema, self.marks, column, cell, asked[column])
                if number is not None:
                    shown[column] = number
        limits, status = self._limits(row), fold(cells.get(STATUS, ""))
        finite = all(value.is_finite() for value in outcome)
        if finite and not (isinstance(known, Result) and known.status == status):
            _check_status(status, outcome[0], limits or [])
            if status not in EXPORTED and not isinstance(known, Result):
                self._check_measured(row)
        step = float(self._plain_number(row, STEP)) if status == "stopped" and STEP in cells else 0
        label = cells.get(LABEL, "")[:MAX_LABEL]
        label = read_text(label, schema.verbatim)
        errors = None if status == "stopped" else self._errors(row)
        return Entry(row.number, known, shown, asked, outcome, errors, limits, status, step, label)

    def _check_measured(self, row: Row) -> None:
        """A constraint that is still to be measured would pass for one that is met."""
        if blank := [column for column in self._measured if column not in row.cells]:
            raise ValueError(
                f"{blank[0]} is blank, though other rows have it; "
                "fill it in (0 if it is met), or clear the value until it is known"
            )

    def _known(self, cell: str) -> Candidate | Result:
        ids = {int(number) for number in readings(cell).values() if number == int(number)}
        cure = f"clear it if the row is an earlier experiment, or remove the row; {OWN_IDS}"
        if len(ids) != 1:
            raise ValueError(f"the id {reprlib.repr(cell)} is not a candidate's; {cure}")
        id = ids.pop()
        try:
            return self._told.get(id) or self._optimizer.get(id)
        except ValueError:
            raise ValueError(f"the id {cell} was never asked for; {cure}") from None

    def _number(self, row: Row, column: str) -> Decimal:
        cell = row.cells[column]
        return read_value(cell, self.schema.name(column), self.marks.of(column, cell))

    def _plain_number(self, row: Row, column: str) -> Decimal:
        cell, name = row.cells[column], self.schema.name(column)
        if (number := read_number(cell, name, self.marks.of(column, cell))) < 0:
            raise ValueError(f"{name} must be at least 0, got {cell}")
        return number

    def _errors(self, row: Row) -> list[Decimal] | None:
        columns = self.schema.errors
        if not any(column in self.table.columns for column in columns):
            return None
        return [self._plain_number(row, c) if c in row.cells else Decimal("nan") for c in columns]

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
        space, changed = self.schema.space, entry.known is None
        for position, shown in entry.shown.items():
            if not self._is_as_asked(entry, position, columns[position]):
                entry.values[position], changed = self.schema.number(position, shown), True
        if not changed:
            return
        params = AsRun(space.params(entry.values))
        try:
            entry.values, _ = space.read(params, partial=False, outside=False)
        except ValueError as error:
            entry.outside = str(error)
            try:
                entry.values, _ = space.read(params, partial=False, outside=True)
            except ValueError:
                entry.unusable = True  # but it may yet be recognised, as 0.00 for 0.001
                space.drop_inactive(entry.values)
        else:
            entry.past_bound = any(map(is_just_past, space.axes, entry.values))

    def _is_as_asked(self, entry: Entry, position: int, column: Precision) -> bool:
        asked, shown = entry.values[position], entry.shown[position]
        if asked is None or position in self.schema.spellings or self._trust == "run":
            return asked == shown
        if isinstance(entry.known, Result):  # the first import has judged this cell
            return column.may_be_rounding(asked, shown)
        return column.is_rounding(asked, shown)
