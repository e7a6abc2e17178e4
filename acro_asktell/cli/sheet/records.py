"""The columns for cost, metrics, reason and times.

A sheet may have its own column under such a heading. So they are looked for only among the
columns that nothing else uses, and one that cannot be read is left out and reported. Only a cost
under a cost budget stops the import, because the search depends on it.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from acro_asktell.campaign.candidate import Result
from acro_asktell.cli import units
from acro_asktell.cli.numerals import alike
from acro_asktell.cli.record import Record, read_cost, read_metric, read_moment
from acro_asktell.cli.sheet.cells import Marks
from acro_asktell.cli.sheet.clutter import is_pending
from acro_asktell.cli.sheet.quantities import strip_unit
from acro_asktell.cli.sheet.schema import ASKED, COST, METRICS, REASON, TOLD, Schema
from acro_asktell.cli.sheet.table import Row, Table
from acro_asktell.cli.sheet.words import as_heading, read_text
from acro_asktell.cli.text import Uncalculated, fold
from acro_asktell.observations.observation import Metric

KEYWORDS = {COST: "cost", REASON: "reason", ASKED: "asked_at", TOLD: "told_at"}
OPTUNA_TIMES = {as_heading("datetime_start"): ASKED, as_heading("datetime_complete"): TOLD}
DURATION = "duration"  # Optuna's, which is a cost where the sheet has no other
_METRIC = re.compile(rf"(?is)(?:(?:acro\.)*{re.escape(METRICS)}|user[_ ]attrs[_ ])(.+)")
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)")


class Records:
    """Reads `rows`, which have results, and takes the columns that it used out of the others."""

    def __init__(self, table: Table, rows: list[Row], schema: Schema, mark: str | None) -> None:
        self._table, self._rows, self._schema, self._mark = table, rows, schema, mark
        self.by_row: dict[int, Record] = {row.number: {} for row in rows}
        self.cost_unit = schema.cost_unit
        found = defaultdict(list)
        for place, heading in table.others.items():
            if column := self._column(place, heading):
                found[column].append(place)
        if COST in found:
            found.pop(DURATION, None)
        for column, places in found.items():
            try:
                self._take(column, places)
            except ValueError as error:
                if column == COST and schema.budgeted:
                    raise
                table.remarks.append(f"left out the column {table.others[places[0]]!r} ({error})")
            for place in places:
                del table.others[place]

    def _column(self, place: int, heading: str) -> str | None:
        if found := _METRIC.fullmatch(read_text(heading, self._schema.verbatim)):
            return METRICS + found[1]
        if as_heading(heading) == DURATION:
            spans = (_CLOCK.fullmatch(fold(row.other(place))) for row in self._rows)
            return DURATION if any(span and span[1] for span in spans) else None
        for stem, tags in units.split_heading(heading), *units.split_appended(heading):
            for column in KEYWORDS:
                plain = not tags or (column == COST and not any(map(units.is_spread, tags)))
                if plain and as_heading(stem) == as_heading(self._schema.heading(column)):
                    return column
        return OPTUNA_TIMES.get(as_heading(heading))

    def _take(self, column: str, places: list[int]) -> None:
        if len(places) > 1:
            raise ValueError(f"two columns fit {column!r}; rename one")
        cells = {row.number: cell for row in self._rows if (cell := row.other(places[0]))}
        if column in (COST, DURATION):
            column, items = COST, self._costs(cells, self._table.others[places[0]])
        elif column in (ASKED, TOLD):
            items = _each(cells, partial(read_moment, what=column))
        elif column == REASON:
            items = _each(cells, partial(read_text, verbatim=self._schema.verbatim))
        else:
            marks = Marks(self._with(column, cells), self._schema, self._mark)
            items = _each(cells, lambda cell: self._metric(cell, marks.of(column, cell)))
        for number, item in items.items():
            if column in KEYWORDS:
                self.by_row[number][KEYWORDS[column]] = item
            else:
                self.by_row[number].setdefault("metrics", {})[column.removeprefix(METRICS)] = item

    def _with(self, column: str, cells: dict[int, str], heading: str = "") -> Table:
        """The table with one more column, so that its decimal marks are judged among the rest."""
        rows = [
            row._replace(cells=row.cells | {column: cells[row.number]})
            for row in self._rows
            if row.number in cells
        ]
        return replace(self._table, columns=self._table.columns | {column: heading}, rows=rows)

    def _costs(self, cells: dict[int, str], heading: str) -> dict[int, Any]:
        table = self._with(
            COST, {n: _seconds(c) for n, c in cells.items() if not is_pending(c)}, heading
        )
        tags = max(
            (t for _, t in [units.split_heading(heading), *units.split_appended(heading)]), key=len
        )
        table.units = [(table.header, COST, unit) for unit in [units.unit_among(tags)] if unit]
        unit = strip_unit(table, self._schema, COST, self.cost_unit)
        marks = Marks(table, self._schema, self._mark)
        plain = {row.number: row.cells[COST] for row in table.rows}
        costs = _each(plain, lambda cell: read_cost(cell, marks.of(COST, cell)))
        self.cost_unit = unit if costs else self.cost_unit
        return costs

    def _metric(self, cell: str, mark: str | None) -> Metric:
        if isinstance(cell, units.Formatted):
            cell = cell.quantity.number
        text = read_text(cell, self._schema.verbatim)
        return text if cell.startswith('"') else read_metric(text, mark)


def differs(result: Result, record: Record) -> bool:
    """Whether a row says what the result does not. Times and blank cells say nothing."""
    told = {"cost": result.cost, "reason": result.reason}
    pairs = [(told[key], record[key]) for key in told.keys() & record.keys()]
    pairs += [(result.metrics.get(name), item) for name, item in record.get("metrics", {}).items()]
    return not all(_same(*pair) for pair in pairs)


def _same(told: Any, shown: Any) -> bool:
    if isinstance(told, float) and type(shown) in (int, float):
        return alike(told, Decimal(repr(shown)))
    return bool(told == shown)


def _each(cells: dict[int, str], read: Callable[[str], Any]) -> dict[int, Any]:
    items = {}
    for number, cell in cells.items():
        try:
            if isinstance(cell, Uncalculated):
                raise ValueError("a formula was never calculated; recalculate the file and save it")
            items[number] = read(cell)
        except ValueError as error:
            raise ValueError(f"row {number}: {error}") from None
    return items


def _seconds(cell: str) -> str:
    """For a time span, such as 1:30:00 or pandas' 0 days 00:00:01.500000."""
    if not (found := _CLOCK.fullmatch(fold(cell))):
        return cell
    days, hours, minutes, seconds = (Decimal(part or 0) for part in found.groups())
    return units.Formatted(f"{((days * 24 + hours) * 60 + minutes) * 60 + seconds:f}e0", "s")
