"""Check a table's units against each other and the campaign's, and leave plain numbers in it."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal

from acro_asktell.cli import units
from acro_asktell.cli.numerals import POINT, readings, rounds_to
from acro_asktell.cli.sheet.clutter import is_choice
from acro_asktell.cli.sheet.schema import LABEL, Column, Schema
from acro_asktell.cli.sheet.table import Row, Table
from acro_asktell.cli.units import PERCENT, Formatted, InThousands, Quantity

Known = Callable[[Row, Column], float | None]  # the campaign's own number for a cell
Tagged = list[tuple[Row, Quantity]]


def strip_units(
    table: Table, schema: Schema, known: Known, told: Callable[[Column], list[float]]
) -> dict[Column, str]:
    """Returns the units that are new to the campaign. `told` gives an objective's values so far."""
    found, columns = dict(schema.units), {}
    for column in [column for column in schema.units if column in table.columns]:
        columns[column] = _Column(table, schema, column, found[column])
        found[column] = columns[column].strip(
            known, told(column) if column in schema.values else []
        )
    for value, error in zip(schema.values, schema.errors, strict=True):
        if error in table.columns and value in columns:
            _Column(table, schema, error, columns[value].unit).strip_like(columns[value])
    return {c: unit for c, unit in found.items() if unit and not schema.units[c]}


def strip_unit(table: Table, schema: Schema, column: Column, unit: str) -> str:
    """For one column, of which the campaign knows at most its `unit`. Returns that, or the new."""
    return _Column(table, schema, column, unit).strip(lambda *_: None, [])


def drop_format_units(table: Table, schema: Schema) -> None:
    """Where a column has no unit, as an id or a constraint has none, a format is decoration."""
    for row in table.rows if schema.verbatim else ():
        for column, cell in row.cells.items():
            if isinstance(cell, Formatted) and column not in (*schema.units, *schema.errors):
                number, unit, _ = cell.quantity
                kept = column in schema.spellings and unit == PERCENT
                if not (kept or column == LABEL or is_choice(schema, column, cell)):
                    row.cells[column] = number


class _Column:
    def __init__(self, table: Table, schema: Schema, column: Column, unit: str) -> None:
        self._schema, self._column, self._name = schema, column, schema.name(column)
        self._in_campaign = self.unit = unit
        self._where = "this campaign has it"
        self._fraction = False  # whether 61% is 0.61
        self._example = ""  # a cell that has the unit beside its number
        self._headed = [(row, unit) for row, place, unit in table.units if place == column]
        self._heading = table.columns[column]
        self._rows = [row for row in table.rows if column in row.cells]
        # A row without a result may be a remark, such as "2 samples lost".
        self._counted = [r for r in self._rows if any(v in r.cells for v in schema.values)]
        if not table.columns.keys() & schema.values:
            self._counted = self._rows

    def strip(self, known: Known, told: list[float]) -> str:
        """Returns the column's unit, or a blank."""
        tagged = self._check()
        if units.key(self.unit) == PERCENT:
            if not tagged and not self._headed:
                self._check_percentages(told)
            self._fraction = not self._in_campaign and self._is_fraction(tagged, known, told)
        self._leave_numbers(bare_too=False)
        return "" if self._fraction else self.unit

    def strip_like(self, values: _Column) -> None:
        """A standard error is on the scale of its values."""
        self._where = f"{values._name} is"
        self._check()
        if units.key(self.unit) == PERCENT and not values.unit:
            raise ValueError(
                f"{self._name} is in %, but {values._name} is not; write both on one scale"
            )
        if units.key(self.unit) == PERCENT and values._example and not self._headed:
            for row, number in self._bare():
                if 0 < number <= 1:
                    raise ValueError(
                        f"row {row.number}: {self._name} is a plain {row.cells[self._column]} "
                        f"beside results such as {values._example!r}, so it may be a fraction or "
                        "a percentage; write it with % too"
                    )
        self._fraction = values._fraction
        self._leave_numbers(bare_too=True)

    def _check(self) -> Tagged:
        """Find the column's unit. Returns the cells that show it."""
        for number, unit in self._headed:
            self._agree(number, unit, f"the column {self._heading!r} is in {unit}")
        tagged, stated = self._tagged(self._counted), bool(self.unit)
        for row in self._counted if stated else ():
            if isinstance(cell := row.cells[self._column], InThousands):
                raise ValueError(
                    f"row {row.number}: {self._name} holds {cell.removesuffix('e0')}, but its "
                    f"format shows it in thousands or millions, and either may be in {self.unit}; "
                    "give the cell a plain format"
                )
        formatted = any(isinstance(row.cells[self._column], Formatted) for row, _ in tagged)
        if not (stated or formatted or _are_units([quantity for _, quantity in tagged])):
            return []  # any such cell is then refused as no number
        for row, quantity in tagged:
            cell = row.cells[self._column]
            sure = isinstance(cell, Formatted) or units.is_common(quantity.unit)
            if stated and not (sure or units.same(quantity.unit, self.unit)):
                raise ValueError(
                    f"row {row.number}: {self._name} is {cell!r}, "
                    f"which is not a number in {self.unit}"
                )
            self._agree(row.number, quantity.unit, f"{self._name} is {cell!r}")
        if tagged:
            self._example = tagged[0][0].cells[self._column]
            self._check_bare(tagged[0][0], stated, units.key(self.unit) == PERCENT)
        return tagged

    def _leave_numbers(self, bare_too: bool) -> None:
        for row in self._rows if self.unit else ():
            number = row.cells[self._column]
            quantity = units.split_quantity(number)
            if quantity and units.same(quantity.unit, self.unit):
                number = quantity.number
            elif not (bare_too and readings(number)):
                continue
            row.cells[self._column] = _hundredth(number) if self._fraction else number

    def _tagged(self, rows: list[Row]) -> Tagged:
        return [(r, q) for r in rows if (q := units.split_quantity(r.cells[self._column]))]

    def _bare(self) -> list[tuple[Row, Decimal]]:
        found = ((row, readings(row.cells[self._column])) for row in self._counted)
        return [(row, min(map(abs, numbers.values()))) for row, numbers in found if numbers]

    def _agree(self, number: int, unit: str, fact: str) -> None:
        if not self.unit:
            self.unit, self._where = unit, f"row {number} has it"
        elif not units.same(unit, self.unit):
            raise ValueError(
                f"row {number}: {fact}, but {self._where} in {self.unit}; "
                f"convert it to {self.unit} and say so, or drop the unit if they mean the same"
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


def _hundredth(percentage: str) -> str:
    """With the same digits and decimal mark. No percentage such as 12,345 means thousands."""
    mark, number = min(readings(percentage).items(), key=lambda pair: abs(pair[1]))
    _, _, exponent = number.as_tuple()
    if mark not in percentage:  # then it must prove no mark either
        return f"{number.scaleb(-int(exponent)):f}e{int(exponent) - 2}"
    return f"{number.scaleb(-2):e}".replace(POINT, mark)


def _are_units(quantities: list[Quantity]) -> bool:
    """Where nothing states a unit: one `5g` may be a slip, and so may any number of `5x`."""
    several = len(quantities) > 1
    if not quantities:
        return False
    _, unit, attached = quantities[0]
    if units.is_common(unit):
        return several or not attached or len(unit) > 1
    return several and not attached and unit.isalpha() and quantities[1].unit == unit
