"""Tell an optimizer what a filled sheet holds. After an error, the optimizer must be dropped."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

import numpy as np

from acro_asktell.campaign.candidate import Result
from acro_asktell.cli import units
from acro_asktell.cli.notes import Topic, recall, remember
from acro_asktell.cli.record import amend, merged
from acro_asktell.cli.sheet.entries import Entry, Reader, in_row
from acro_asktell.cli.sheet.planning import ADDED, CORRECTED, KNOWN, TOLD, ImportPlanner, Reading
from acro_asktell.cli.sheet.records import differs
from acro_asktell.cli.sheet.schema import COST, ID
from acro_asktell.cli.standings import better_outside
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.space.space import AsRun

LISTED = 10  # how many rows or columns a report names
UNAMENDED = "already known, but with another cost, metric or reason, which acro correct takes"


def import_sheet(optimizer: ACRO, data: bytes, reading: Reading) -> str:
    """Returns one line on what was done."""
    reader = Reader(optimizer, data, reading, reading.trust, reading.own_ids)
    rows: dict[str, list[int]] = defaultdict(list, {TOLD: []})
    applied: dict[int, Entry] = {}
    labels = {}
    for entry, action in ImportPlanner(optimizer, reader, reading).plan():
        if action == KNOWN and entry.known:
            id = entry.known.id
            if entry.record and differs(result := _result(optimizer, id), entry.record):
                action = CORRECTED if reading.correct else UNAMENDED
                if reading.correct:
                    with in_row(entry.row):
                        amend(optimizer, result, entry.record)
        else:
            with in_row(entry.row):
                id = _apply(optimizer, entry)
            applied[id] = entry
        rows[action].append(entry.row)
        if entry.label:
            labels[id] = entry.label
    for number, why in sorted(reader.waiting.items()):
        rows[why].append(number)
    remember(optimizer, "labels", labels | recall(optimizer, "labels"))
    if (
        applied or rows.get(KNOWN) or rows.get(CORRECTED)
    ):  # a sheet that tells nothing binds no later one
        _remember_columns(optimizer, reader, reading)
    counts = ", ".join(
        f"{len(numbers)} {action}" + ("" if action in (TOLD, KNOWN, ADDED) else _rows(numbers))
        for action, numbers in rows.items()
    )
    notes = [*_on_bounds(optimizer, applied), *remarks(reader)]
    if reader.labelled:
        notes.append(f"the column {reader.table.columns[ID]!r} is read as labels")
    return "; ".join([counts, *notes])


def remarks(reader: Reader) -> Iterator[str]:
    """What was understood or left out, beyond the experiments themselves."""
    table, schema = reader.table, reader.schema
    yield from table.remarks
    if reader.skipped:
        yield "skipped " + _listing(f"row {n} ({what})" for n, what in reader.skipped.items())
    cost = {COST: reader.cost_unit} if reader.cost_unit != schema.cost_unit else {}
    if new := [*reader.new_units.items(), *cost.items()]:
        yield "units: " + _listing(f"{schema.name(column)} in {unit}" for column, unit in new)
    if table.others:
        yield "ignored columns: " + _listing(map(repr, table.others.values()))


def _apply(optimizer: ACRO, entry: Entry) -> int:
    campaign = campaign_of(optimizer)
    params = AsRun(campaign.space.params(entry.values))
    known = entry.known or optimizer.adopt(params, strict=False, asked_at=math.nan)
    value = _numbers(entry.outcome)
    limits = None if entry.constraints is None else list(map(float, entry.constraints))
    if entry.status == "stopped" and not isinstance(known, Result) and not entry.changed:
        reported = campaign.curves[known.id].steps[-1] if known.id in campaign.curves else 0
        optimizer.report(known, max(entry.step, reported), value)
        optimizer.stop(known, constraints=limits, **entry.record)
        return known.id
    # A result outside the space is exported as an estimate, and must count again once inside.
    displaced = entry.status == "estimate" and known.outside and not entry.changed
    details: dict[str, Any] = {
        **(merged(known, entry.record) if isinstance(known, Result) else entry.record),
        "constraints": limits,
        "params": params if entry.changed else None,
        "estimate": entry.status in ("estimate", "stopped") and not displaced,  # never the best
    }
    if entry.errors and any(map(math.isfinite, entry.errors)):
        details["standard_error"] = _numbers(entry.errors)
    (optimizer.correct if isinstance(known, Result) else optimizer.tell)(known.id, value, **details)
    return known.id


def _result(optimizer: ACRO, id: int) -> Result:
    result = optimizer.get(id)
    assert isinstance(result, Result)
    return result


def _numbers(cells: list[Decimal]) -> float | list[float]:
    return float(cells[0]) if len(cells) == 1 else list(map(float, cells))


def _remember_columns(optimizer: ACRO, reader: Reader, reading: Reading) -> None:
    schema = reader.schema
    for column, unit in reader.new_units.items():
        topic: Topic = "parameter units" if isinstance(column, int) else "objective units"
        remember(optimizer, topic, {schema.name(column): unit})
    if reader.cost_unit:
        remember(optimizer, "cost unit", {COST: reader.cost_unit})
    for column in schema.values:
        heading = reader.table.columns[column]
        remarked = any(map(units.is_remark, units.split_heading(heading)[1]))
        if column in reading.headings or (remarked and column not in schema.remembered):
            remember(optimizer, "headings", {schema.name(column): heading})


def _on_bounds(optimizer: ACRO, applied: dict[int, Entry]) -> Iterator[str]:
    if past := {id: entry.row for id, entry in applied.items() if entry.past_bound}:
        best = past.keys() & {result.id for result in optimizer.front}
        yield f"{len(past)} just past a bound and counted as inside{_rows([*past.values()])}" + (
            f", among them the best{_rows([past[id] for id in sorted(best)])}" if best else ""
        )
    if any(entry.outside for entry in applied.values()):
        outside = [entry.row for entry in applied.values() if entry.outside]
        better = [applied[r.id].row for r in better_outside(optimizer) if r.id in applied]
        yield f"{len(outside)} outside the space and never the best{_rows(outside)}" + (
            f", though {len(better)} would be{_rows(better)}" if better else ""
        )
    campaign = campaign_of(optimizer)
    if (region := campaign.options.region) and applied:
        allowed = region.allows(
            np.array([campaign.space.structure(e.values) for e in applied.values()])
        )
        if barred := [e.row for e, ok in zip(applied.values(), allowed, strict=True) if not ok]:
            yield f"{len(barred)} counted, though against the rules or the pool{_rows(barred)}"


def _rows(numbers: list[int]) -> str:
    return f" (row{'s' if len(numbers) > 1 else ''} {_listing(map(str, numbers))})"


def _listing(items: Iterable[str]) -> str:
    listed = list(items)
    return ", ".join(listed[:LISTED]) + (", ..." if len(listed) > LISTED else "")
