"""Sheets that a new campaign starts from: a pool of points, and an earlier study."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from acro_asktell.cli.numerals import readings
from acro_asktell.cli.sheet.cells import read_parameter
from acro_asktell.cli.sheet.entries import Reader, in_row
from acro_asktell.cli.sheet.records import Records
from acro_asktell.cli.sheet.schema import STATUS
from acro_asktell.cli.sheet.table import Hints, Row
from acro_asktell.cli.text import fold
from acro_asktell.optimizer import ACRO
from acro_asktell.space import Values
from acro_asktell.space.region.pool import MAX_ROWS

UNTRUSTED = ("infeasible", "estimate", "stopped")  # such a value is not one to aim for


def read_pool(optimizer: ACRO, data: bytes, hints: Hints) -> tuple[list[dict[str, Any]], Reader]:
    cure = f"list fewer points, or give up to {MAX_ROWS:,} to ACRO(pool=) in Python"
    reader = Reader(optimizer, data, replace(hints, results=False, too_long=cure), own_ids=True)
    space, pool = reader.schema.space, []
    for row in reader.table.rows:
        if any(isinstance(column, int) for column in row.cells):
            with in_row(row.number):
                values, _ = space.read(_params(reader, row), partial=False, outside=False)
            pool.append(space.params(values))
    if not pool:
        raise ValueError("it has no rows; list the points that may be proposed")
    return pool, reader


def read_study(optimizer: ACRO, data: bytes, hints: Hints) -> tuple[list[Any], Reader]:
    """Parameters, values and costs. The study may have had other ranges and choices."""
    several = len(optimizer.objectives or ()) > 1  # it may have had only some of them
    reader = Reader(optimizer, data, replace(hints, results=not several), own_ids=True)
    schema, rows, pairs = reader.schema, list[Row](), list[Any]()
    for row in reader.table.rows:
        with in_row(row.number):
            values = {schema.name(c): float(n) for c, n in reader.given(row).items()}
            if (
                values
                and fold(row.cells.get(STATUS, "")) not in UNTRUSTED
                and reader.is_feasible(row)
            ):
                params = _params(reader, row, other_choices=True)
                rows.append(row)
                pairs.append((params, values if several else values[schema.objectives[0]]))
    if not any(isinstance(column, int) for column in reader.table.columns):
        names = ", ".join(schema.space.names[:5])
        raise ValueError(f"it has no parameter in common with this campaign, such as {names}")
    if not any(np.isfinite([*v.values()] if several else v).any() for _, v in pairs):
        raise ValueError(f"it has no result to learn from, under {' or '.join(schema.objectives)}")
    records = Records(reader.table, rows, schema, hints.mark).by_row
    costs = (records[row.number].get("cost") for row in rows)
    return [(*pair, cost) for pair, cost in zip(pairs, costs, strict=True)], reader


def _params(reader: Reader, row: Row, other_choices: bool = False) -> dict[str, Any]:
    schema, others = reader.schema, {}
    values: Values = [None] * schema.space.size
    for column, cell in row.cells.items():
        if not isinstance(column, int):
            continue
        if other_choices and column in schema.choices and not schema.choices[column].find(cell)[1]:
            others[schema.name(column)] = next(map(float, readings(cell).values()), cell)
        elif (shown := read_parameter(schema, reader.marks, column, cell, None)) is not None:
            values[column] = schema.number(column, shown)
    return schema.space.params(values) | others
