"""Candidates and results as a sheet."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple, TextIO

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.cli.notes import recall
from acro_asktell.cli.numerals import COMMA, FAILED, POINT
from acro_asktell.cli.record import is_plain_text, moment_text
from acro_asktell.cli.sheet.schema import (
    ASKED,
    CONSTRAINT,
    COST,
    DROPPED,
    FRONT,
    ID,
    LABEL,
    METRICS,
    OUTSIDE,
    REACTION,
    REASON,
    STATUS,
    STEP,
    TOLD,
    Column,
    Schema,
)
from acro_asktell.cli.sheet.words import spellings, write_text
from acro_asktell.optimizer import ACRO

MAX_DIGITS = 15  # that a spreadsheet keeps of a number

Cell = str | float | None


class Sheet(NamedTuple):
    schema: Schema
    columns: list[Column]
    rows: list[dict[Column, Cell]]  # with a choice as its index


def candidates_sheet(optimizer: ACRO, schema: Schema, candidates: Iterable[Candidate]) -> Sheet:
    """A sheet to fill in."""
    errors = schema.errors if optimizer.noisy else []
    columns: list[Column] = [ID, *range(schema.space.size), *schema.values, *errors]
    columns += [COST] if schema.budgeted or schema.cost_unit else []
    rows = [_point(candidate, schema) for candidate in candidates]
    return Sheet(schema, [*columns, *_prefixed(rows, DROPPED)], rows)


def results_sheet(optimizer: ACRO, schema: Schema) -> Sheet:
    """The history. A column that no result needs is left out."""
    labels, rows, count = recall(optimizer, "labels"), [], 0
    front = {result.id for result in optimizer.front}
    for result in optimizer.history:
        row = _point(result, schema) | {STATUS: result.status, REACTION: result.reaction}
        for column, value in zip(schema.values, result.values.values(), strict=True):
            row[column] = value if math.isfinite(value) else FAILED
        for column, error in zip(schema.errors, standard_errors(result), strict=True):
            if not math.isnan(error):
                row[column] = error
        row.update((f"{CONSTRAINT} {i + 1}", x) for i, x in enumerate(result.constraints))
        count = max(count, len(result.constraints))
        if result.id in front and len(schema.values) > 1:
            row[FRONT] = "yes"
        if result.status == "stopped" and (curve := result.curve):
            row[STEP] = curve[-1][0]
        if result.outside:
            row[OUTSIDE] = "yes"
        if result.id in labels:
            row[LABEL] = write_text(labels[result.id], schema.verbatim)
        rows.append(row | _record(result, schema))
    columns: list[Column] = [ID, *range(schema.space.size), *schema.values, STATUS, REACTION]
    columns += [f"{CONSTRAINT} {i + 1}" for i in range(count)]
    filled = dict.fromkeys(column for row in rows for column in row)
    columns += [
        c for c in (*schema.errors, FRONT, OUTSIDE, STEP, LABEL, COST, REASON) if c in filled
    ]
    columns += [*_prefixed(rows, DROPPED), *_prefixed(rows, METRICS)]
    columns += [c for c in (ASKED, TOLD) if c in filled]
    return Sheet(schema, columns, rows)


def standard_errors(result: Result) -> list[float]:
    """One for each objective, and NaN where none was told."""
    told = result.standard_error
    if isinstance(told, dict):
        return [told.get(name, math.nan) for name in result.values]
    return [math.nan if told is None else told] * len(result.values)


def write_csv(file: TextIO, sheet: Sheet, mark: str | None) -> None:
    def text(cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        number = repr(cell).replace(POINT, mark or POINT)
        return "'" + number if number == "-inf" else number  # or it is taken for a formula

    writer = csv.writer(file, delimiter=";" if mark == COMMA else ",", lineterminator="\n")
    writer.writerow(map(sheet.schema.heading_with_unit, sheet.columns))
    choices: dict[Column, list[Cell]] = {p: [*w] for p, w in sheet.schema.spellings.items()}
    writer.writerows(map(text, _cells(sheet, row, choices)) for row in sheet.rows)


def write_xlsx(file: BinaryIO, sheet: Sheet) -> None:
    from acro_asktell.cli.sheet.workbook import write_workbook

    def stored(cell: Cell) -> Cell:
        return cell if cell is None or isinstance(cell, str) or _survives(cell) else repr(cell)

    schema = sheet.schema
    choices: dict[Column, list[Cell]] = {}
    for position, words in schema.spellings.items():
        listed = list(getattr(schema.space.axes[position], "choices", ()))
        plain = all(type(c) in (int, float) and c == float(f"{c:.{MAX_DIGITS}g}") for c in listed)
        numbers = plain and all(map(_survives, listed)) and len(set(listed)) == len(listed)
        choices[position] = listed if numbers else [*words]
    write_workbook(
        file,
        list(map(schema.heading_with_unit, sheet.columns)),
        [list(map(stored, _cells(sheet, row, choices))) for row in sheet.rows],
        {sheet.columns.index(column): listed for column, listed in choices.items()},
    )


def _point(view: Candidate | Result, schema: Schema) -> dict[Column, Cell]:
    """A dropped choice stands in its column as text, and a dropped parameter gets its own."""
    point, names = point_of(view), schema.space.names
    cells: dict[Column, Cell] = {ID: point.id, **dict(enumerate(point.values()))}
    for name, value in (point.dropped or {}).items():
        column = names.index(name) if name in names else DROPPED + name
        plain = type(value) in (int, float) and column not in schema.spellings
        cells[column] = value if plain else spellings([value], schema.verbatim)[0]
    return cells


def _prefixed(rows: list[dict[Column, Cell]], prefix: str) -> list[Column]:
    columns = dict.fromkeys(column for row in rows for column in row)
    return [c for c in columns if isinstance(c, str) and c.startswith(prefix)]


def _record(result: Result, schema: Schema) -> dict[Column, Cell]:
    cells: dict[Column, Cell] = {COST: result.cost}
    if result.reason:
        cells[REASON] = write_text(result.reason, schema.verbatim)
    for name, metric in result.metrics.items():
        if isinstance(metric, str):
            metric = write_text(metric, schema.verbatim, quote=not is_plain_text(metric))
        cells[METRICS + name] = str(metric) if isinstance(metric, bool) else metric
    for column, seconds in (ASKED, result.asked_at), (TOLD, result.told_at):
        cells[column] = None if seconds is None else moment_text(seconds)
    return {column: cell for column, cell in cells.items() if cell is not None}


def _cells(
    sheet: Sheet, row: dict[Column, Cell], choices: dict[Column, list[Cell]]
) -> Iterable[Cell]:
    for column in sheet.columns:
        cell = row.get(column)
        listed = column in choices and isinstance(cell, int | float)
        yield choices[column][int(cell or 0)] if listed else cell


def _survives(number: float) -> bool:
    return abs(number) < 10**MAX_DIGITS if isinstance(number, int) else math.isfinite(number)
