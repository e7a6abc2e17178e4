"""What a table holds besides experiments: units, summaries, work in progress and own labels."""

from __future__ import annotations

import re

from acro_asktell.cli import units
from acro_asktell.cli.numerals import is_value, readings
from acro_asktell.cli.sheet.schema import ID, LABEL, Column, Schema
from acro_asktell.cli.sheet.table import Row, Table
from acro_asktell.cli.text import fold

_PENDING = re.compile(
    r"[-?._/ ]+|\(?(pending|tb[acd]|t\.b\.[acd]|to ?do|wip|n/?a|open|later|planned|scheduled|queued"
    r"|(still )?running|started|submitted|ongoing|underway|in[ _-]progress|waiting|on hold"
    r"|awaiting [a-z ]+|not (yet|(yet )?(run|done|measured|started)( yet)?)"
    r"|to be (done|determined|measured|run|confirmed))[.!?]*\)?"
)
_SUMMARY = re.compile(
    r"((grand |sub-?)?totals?|sum|average|avg|mean|median|std?\.? ?dev|standard deviation|summe"
    r"|gesamt|mittelwert|moyenne|somme|promedio)[.:]?"
)
# These may as well be a name, a level or a remark in an experiment's row.
_PERHAPS_SUMMARY = re.compile(
    rf"({_SUMMARY.pattern}|(min|max)(imum)?|best|worst|count|overall|std|sd)( [a-z ()%]+)?[.:]?"
)
_LABEL = re.compile(r"[^\W\d_]{2,}[-_ #]?\d[\w.-]*")  # such as EXP-014, which no slip makes of 14


def is_pending(cell: str) -> bool:
    return bool(_PENDING.fullmatch(fold(cell)))


def skip_clutter(table: Table, schema: Schema) -> dict[int, str]:
    """Take out the rows of units and of summaries. Returns what each was, by its number."""
    skipped = {}
    for row in table.rows:
        if _holds_units(row, schema, row is table.rows[0]):
            skipped[row.number] = "units"
            for column, cell in row.cells.items():
                if not is_pending(cell) and (unit := units.unit_among(_tags(cell))):
                    table.units.append((row.number, column, unit))
    at_end = True
    for row in reversed(table.rows):
        if row.number not in skipped and (word := _summary(row, schema, at_end)):
            skipped[row.number] = word
        elif any(column in row.cells for column in schema.values):
            at_end = False
    table.rows = [row for row in table.rows if row.number not in skipped]
    return dict(sorted(skipped.items()))


def move_labels(table: Table, all_of_them: bool) -> bool:
    """Move what is none of our ids out of their column. Returns whether there was any."""
    rows = [row for row in table.rows if ID in row.cells]
    if not all_of_them and not any(isinstance(column, int) for column in table.columns):
        return False  # only an id can say which point a row is
    all_of_them = all_of_them or not any(readings(row.cells[ID]) for row in rows)
    rows = [row for row in rows if all_of_them or _LABEL.fullmatch(row.cells[ID])]
    for row in rows:
        row.cells[LABEL] = row.cells.pop(ID)
    return any(len(row.cells) > 1 for row in rows)


def _tags(cell: str) -> list[str]:
    stem, tags = units.split_heading("_ " + cell)
    return tags if stem == "_" and not any(map(readings, tags)) else [cell]


def is_choice(schema: Schema, column: Column, cell: str) -> bool:
    return (
        isinstance(column, int)
        and column in schema.choices
        and bool(schema.choices[column].find(cell)[1])
    )


def _holds_units(row: Row, schema: Schema, first: bool) -> bool:
    """It has no number, no mistyped number and no choice, and it has what looks like units."""
    for column, cell in row.cells.items():
        mistyped = re.search(r"\d", cell) and _tags(cell) == [cell] and not units.is_common(cell)
        if mistyped or is_value(cell) or is_choice(schema, column, cell):
            return False
    cells = [c for column, c in row.cells.items() if column in schema.units and not is_pending(c)]
    if any(_tags(cell) != [cell] or units.is_common(cell) for cell in cells):
        return first or any(units.is_common(tag) for cell in cells for tag in _tags(cell))
    return first and len(cells) > 1


def _summary(row: Row, schema: Schema, at_end: bool) -> str:
    """The word that makes this row a summary, if one does."""
    cells = row.cells
    words = [cell for c, cell in cells.items() if c == ID or isinstance(c, int)]
    for word in (cell for cell in [row.first, *words] if cell[0].isalpha()):
        if not _PERHAPS_SUMMARY.fullmatch(fold(word)):
            continue
        if readings(cells.get(ID, "")) or any(
            is_choice(schema, column, cell)
            for column, cell in cells.items()
            if cell == word or column not in schema.units
        ):
            return ""
        parameters = enumerate(schema.space.parameters.values())
        incomplete = any(not p.when and position not in cells for position, p in parameters)
        sure = word == cells.get(ID) or (word == row.first and _SUMMARY.fullmatch(fold(word)))
        if incomplete or (at_end and sure):
            return word
    return ""
