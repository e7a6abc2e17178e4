"""Tell an optimizer what a filled sheet holds. After an error, the optimizer must be dropped."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.cli.numerals import alike, digits, rounds_to
from acro_asktell.cli.sheet.entries import Entry, Reader, Trust, in_row
from acro_asktell.cli.sheet.layout import VALUE, Layout
from acro_asktell.cli.sheet.matching import Matcher
from acro_asktell.cli.sheet.table import read_table
from acro_asktell.optimizer import ACRO

LISTED = 10  # how many rows or columns a report names
TOLD, CHANGED, ADDED = "told", "told with changed parameters", "added as earlier experiments"
CORRECTED, KNOWN, BLANK = "corrected", "already known", "without a value"
REPEATED = "added as repeats of known points"
# A sheet is taken for another campaign's if it has this many open ids, every one with changed
# parameters, and this share of their cells differs.
STRANGE_ROWS, STRANGE_SHARE = 3, 0.6
SCIENTIFIC_DIGITS = 3


@dataclass(frozen=True)
class Reading:
    """What the user said about the sheet."""

    encoding: str | None = None
    mark: str | None = None
    value_heading: str = VALUE
    trust: Trust = None
    outside: bool = False  # whether an earlier experiment may lie outside the space
    correct: bool = False  # whether a row may replace a result


def import_sheet(optimizer: ACRO, data: bytes, reading: Reading) -> str:
    """Returns one line on what was done."""
    layout = Layout(optimizer)
    table = read_table(data, layout, reading.encoding, reading.value_heading)
    entries = Reader(optimizer, layout, table, reading.mark, reading.trust).entries()
    plan = _Planner(optimizer, entries, reading).plan()
    rows: dict[str, list[int]] = defaultdict(list, {TOLD: []})
    for entry, action in zip(entries, plan, strict=True):
        rows[action].append(entry.row)
        if action != KNOWN:
            with in_row(entry.row):
                _apply(optimizer, layout, entry)
    if blank := [row.number for row in table.rows if VALUE not in row.cells]:
        rows[BLANK] = blank
    report = ", ".join(_count(action, numbers) for action, numbers in rows.items())
    ignored = ", ".join(map(repr, table.ignored[:LISTED]))
    return report + (f"; ignored columns: {ignored}" if ignored else "")


class _Planner:
    """Decides what each entry does, and finds every fault before the slow part begins."""

    def __init__(self, optimizer: ACRO, entries: list[Entry], reading: Reading) -> None:
        self._entries, self._reading = entries, reading
        named = {entry.known.id for entry in entries if entry.known}
        unnamed = any(entry.known is None for entry in entries)
        history = [r for r in optimizer.history if r.id not in named] if unnamed else []
        self._results = Matcher({r.id: (*point_of(r).values(), _finite(r.value)) for r in history})
        self._points = {tuple(point_of(r).values()) for r in history}
        self._open = Matcher({c.id: tuple(point_of(c).values()) for c in optimizer.open})
        self._first: dict[int, Entry] = {}

    def plan(self) -> list[str]:
        actions = []
        for entry in self._entries:
            with in_row(entry.row):
                actions.append(self._named(entry, entry.known) if entry.known else self._new(entry))
        if self._reading.trust is None:
            self._check_campaign()
        return actions

    def _check_campaign(self) -> None:
        changes = [
            [
                ran != asked
                for ran, asked in zip(entry.values, point_of(entry.known).values(), strict=True)
            ]
            for entry in self._entries
            if isinstance(entry.known, Candidate)
        ]
        if len(changes) < STRANGE_ROWS or len(changes[0]) == 1 or not all(map(any, changes)):
            return
        if sum(map(sum, changes)) > STRANGE_SHARE * len(changes) * len(changes[0]):
            raise ValueError(
                "no row has the parameters that were asked for, so the sheet may be another "
                "campaign's; check the file, or pass --as-run"
            )

    def _new(self, entry: Entry) -> str:
        numbers = (*entry.values, _finite(float(entry.value)))
        if self._results.take(numbers, [*_cells(entry), entry.value]) is not None:
            return KNOWN
        if self._reading.correct:
            raise ValueError(
                "it has no id, so it corrects nothing; acro export shows the ids, "
                "and acro tell adds an experiment"
            )
        if entry.outside and not self._reading.outside:
            raise ValueError(f"{entry.outside}; mend it, or pass --outside to learn from it anyway")
        return REPEATED if tuple(entry.values) in self._points else ADDED

    def _named(self, entry: Entry, known: Candidate | Result) -> str:
        if (first := self._first.setdefault(known.id, entry)) is not entry:
            if first.values != entry.values or not _agrees(entry, *_told(first)):
                raise ValueError(
                    f"row {first.row} has another result for id {known.id}; "
                    "remove one, or clear the id of a repeat"
                )
            return KNOWN
        if entry.outside and entry.changed:
            raise ValueError(f"{entry.outside}; mend it, or clear the id and pass --outside")
        if isinstance(known, Candidate):
            self._check_id(entry, known)
            return CHANGED if entry.changed else TOLD
        if not entry.changed and _agrees(entry, known.value, known.constraints):
            return KNOWN
        if not self._reading.correct:
            same = _shows(known.value, entry.value)
            what = "other constraints" if same else f"another result, {known.value}"
            what = "other parameters" if entry.changed else what
            raise ValueError(f"id {known.id} already has {what}; acro correct --csv replaces it")
        return CORRECTED

    def _check_id(self, entry: Entry, known: Candidate) -> None:
        """Catch a column that was sorted without the others. On a grid, it could be chance."""
        if (
            entry.changed
            and not point_of(known).space.discrete.all()
            and self._reading.trust is None
        ):
            other = self._open.take(tuple(entry.values), _cells(entry))
            if other not in (None, known.id):
                raise ValueError(
                    f"the id is {known.id}, but the parameters are those of candidate {other}; "
                    "mend the id, or pass --as-run"
                )


def _apply(optimizer: ACRO, layout: Layout, entry: Entry) -> None:
    value, limits = _told(entry)
    params = layout.space.params(entry.values)
    known = entry.known or optimizer.adopt(params, strict=False)
    as_run = params if entry.changed else None
    if isinstance(known, Result):
        given = None if entry.constraints is None else limits
        optimizer.correct(known.id, value, constraints=given, params=as_run)
    else:
        optimizer.tell(known, value, constraints=limits, params=as_run, estimate=entry.estimate)


def _told(entry: Entry) -> tuple[float, tuple[float, ...]]:
    return float(entry.value), tuple(map(float, entry.constraints or ()))


def _agrees(entry: Entry, value: float, constraints: tuple[float, ...]) -> bool:
    shown = entry.constraints
    same = shown is None or (
        len(shown) == len(constraints) and all(map(_shows, constraints, shown))
    )
    return same and _shows(value, entry.value)


def _shows(told: float, shown: Decimal) -> bool:
    """Excel saves a number that it read in scientific notation as it shows it: 1.23E-05."""
    scientific = "e" in repr(told) and shown.is_finite() and digits(shown) >= SCIENTIFIC_DIGITS
    return alike(told, shown) or (scientific and rounds_to(told, shown))


def _cells(entry: Entry) -> list[Decimal | None]:
    return [entry.shown.get(position) for position in range(len(entry.values))]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _count(action: str, rows: list[int]) -> str:
    if action in (TOLD, KNOWN, ADDED):
        return f"{len(rows)} {action}"
    listing = ", ".join(map(str, rows[:LISTED])) + (", ..." if len(rows) > LISTED else "")
    return f"{len(rows)} {action} (row{'s' if len(rows) > 1 else ''} {listing})"
