"""Check a table's units against each other and the campaign's, and leave plain numbers in it."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal

from acro_asktell.cli import units
from acro_asktell.cli.numerals import readings, rounds_to
from acro_asktell.cli.sheet.schema import Column, Schema
from acro_asktell.cli.sheet.table import Row, Table
from acro_asktell.cli.units import PERCENT, Quantity

Known = Callable[[Row, Column], float | None]  # the campaign's own number for a cell
Tagged = list[tuple[Row, Quantity]]


def strip_units(
    table: Table, schema: Schema, known: Known, told: Callable[[Column], list[float]]
) -> dict[Column, str]:
    """Returns the units that are new to the campaign. `told` gives an objective's values so far."""
    found = dict(schema.units)
    for value, error in zip(schema.values, schema.errors, strict=True):
        found[error] = found[value]
    measured = dict(zip(schema.errors, schema.values, strict=True))
    for column in sorted(found.keys() & table.columns.keys(), key=list(found).index):
        objective = measured.get(str(column))
        given = found[objective or column]
        reader = _Column(table, schema, column, given)
        found[column] = reader.strip(known, told(column) if column in schema.values else [])
    return {c: unit for c, unit in found.items() if unit and schema.units.get(c) == ""}


class _Column:
    def __init__(self, table: Table, schema: Schema, column: Column, unit: str) -> None:
        self._schema, self._column, self._name = schema, column, schema.name(column)
        self._in_campaign = self._unit = unit
        self._where = "this campaign has it"
        self._headed = [(row, unit) for row, place, unit in table.units if place == column]
        self._heading = table.columns[column]
        self._rows = [row for row in table.rows if column in row.cells]
        # A row without a result may be a remark, such as "2 samples lost".
        self._counted = [r for r in self._rows if any(v in r.cells for v in schema.values)]
        if not table.columns.keys() & schema.values:
            self._counted = self._rows

    def strip(self, known: Known, told: list[float]) -> str:
        """Returns the column's unit, or a blank."""
        for number, unit in self._headed:
            self._agree(number, unit, f"the column {self._heading!r} is in {unit}")
        tagged, stated = self._tagged(self._counted), bool(self._unit)
        if not stated and not _are_units([quantity for _, quantity in tagged]):
            return ""  # any such cell is then refused as no number
        for row, quantity in tagged:
            cell = row.cells[self._column]
            if stated and not (
                units.is_common(quantity.unit) or units.same(quantity.unit, self._unit)
            ):
                raise ValueError(
                    f"row {row.number}: {self._name} is {cell!r}, "
                    f"which is not a number in {self._unit}"
                )
            self._agree(row.number, quantity.unit, f"{self._name} is {cell!r}")
        percent = units.key(self._unit) == PERCENT
        if tagged:
            self._check_bare(tagged[0][0], stated, percent)
        elif percent and not self._headed:
            self._check_percentages(told)
        fraction = percent and not self._in_campaign and self._is_fraction(tagged, known, told)
        for row, quantity in self._tagged(self._rows):
            if units.same(quantity.unit, self._unit):
                row.cells[self._column] = quantity.number + ("e-2" if fraction else "")
        return "" if fraction else self._unit

    def _tagged(self, rows: list[Row]) -> Tagged:
        return [(r, q) for r in rows if (q := units.split_quantity(r.cells[self._column]))]

    def _bare(self) -> list[tuple[Row, Decimal]]:
        found = ((row, readings(row.cells[self._column])) for row in self._counted)
        return [(row, min(map(abs, numbers.values()))) for row, numbers in found if numbers]

    def _agree(self, number: int, unit: str, fact: str) -> None:
        if not self._unit:
            self._unit, self._where = unit, f"row {number} has it"
        elif not units.same(unit, self._unit):
            raise ValueError(
                f"row {number}: {fact}, but {self._where} in {self._unit}; "
                f"convert it to {self._unit} and say so, or drop the unit if they mean the same"
            )

    def _check_bare(self, example: Row, stated: bool, percent: bool) -> None:
        """Beside 61%, a spreadsheet means 58% by 0.58."""
        for row, number in self._bare():
            if number and (not stated or (percent and number <= 1)):
                raise ValueError(
                    f"row {example.number}: {self._name} is {example.cells[self._column]!r}, but "
                    f"row {row.number} has a plain {row.cells[self._column]}; write both alike"
                )

    def _check_percentages(self, told: list[float]) -> None:
        """A column that has lost its percent format shows fractions."""
        bare = [number for _, number in self._bare() if number]
        if len(bare) > 1 and max(bare) < 1 < min(filter(None, map(abs, told)), default=0):
            raise ValueError(
                f"{self._name} is in % in this campaign, and here it may be a fraction; "
                f"multiply it by 100 if so, or else head it '{self._heading} (%)'"
            )

    def _is_fraction(self, tagged: Tagged, known: Known, told: list[float]) -> bool:
        """Whether 61% is 0.61 to this campaign, and not 61."""
        column = self._column
        bounds = self._schema.bounds(column) if isinstance(column, int) else None
        low, high = bounds or (-math.inf, math.inf)

        def support(shift: int) -> tuple[int, int]:
            pairs = [
                (known(row, column), shown.scaleb(shift))
                for row, quantity in tagged
                for shown in set(readings(quantity.number).values())
            ]
            alike = sum(ours is not None and rounds_to(ours, shown) for ours, shown in pairs)
            return alike, sum(low <= float(shown) <= high for _, shown in pairs)

        as_written, as_fraction = support(0), support(-2)
        if tagged and as_written == as_fraction and 0 < max(map(abs, told), default=0) <= 1:
            row = tagged[0][0]
            raise ValueError(
                f"row {row.number}: {self._name} is {row.cells[column]!r}, and the results so far, "
                "none above 1, may be fractions or percentages; write plain numbers like those"
            )
        return as_fraction > as_written


def _are_units(quantities: list[Quantity]) -> bool:
    """Where nothing states a unit: one `5g` may be a slip, and so may any number of `5x`."""
    several = len(quantities) > 1
    if not quantities:
        return False
    _, unit, attached = quantities[0]
    if units.is_common(unit):
        return several or not attached or len(unit) > 1
    return several and not attached and unit.isalpha() and quantities[1].unit == unit
