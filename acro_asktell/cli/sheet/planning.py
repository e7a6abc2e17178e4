"""Decide what each row of a sheet does, and find every fault before the slow part begins."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.cli.numerals import alike, digits, rounds_to
from acro_asktell.cli.sheet.entries import OWN_IDS, Entry, Reader, Trust, in_row
from acro_asktell.cli.sheet.matching import Matcher
from acro_asktell.cli.sheet.recognition import recognise
from acro_asktell.cli.sheet.schema import ID
from acro_asktell.cli.sheet.table import Hints
from acro_asktell.cli.sheet.writing import standard_errors
from acro_asktell.optimizer import ACRO

TOLD, CHANGED, ADDED = "told", "told with changed parameters", "added as earlier experiments"
CORRECTED, KNOWN, REPEATED = "corrected", "already known", "added as repeats of known points"
MATCHED = "told to the open candidates with their parameters"
# A sheet is taken for another campaign's if it has this many open ids, every one with changed
# parameters, and this share of their cells differs.
STRANGE_ROWS, STRANGE_SHARE = 3, 0.6
SCIENTIFIC_DIGITS = 3


@dataclass(frozen=True)
class Reading(Hints):
    """What the user said about a sheet of results."""

    trust: Trust = None
    own_ids: bool = False  # whether the id column holds the user's labels
    outside: bool = False  # whether an earlier experiment may lie outside the space
    correct: bool = False  # whether a row may replace a result


class ImportPlanner:
    def __init__(self, optimizer: ACRO, reader: Reader, reading: Reading) -> None:
        self._entries, self._reading = reader.entries(), reading
        self._id_as_written = reader.table.columns.get(ID, ID) == ID
        self._recognised = recognise(optimizer, reader.schema.space, self._entries)
        named = {entry.known.id for entry in self._entries if entry.known}
        unnamed = any(entry.known is None for entry in self._entries)
        history = [r for r in optimizer.history if r.id not in named] if unnamed else []
        self._points = {tuple(point_of(r).values()) for r in history}
        self._open = Matcher({c.id: tuple(point_of(c).values()) for c in optimizer.open})
        self._first: dict[int, Entry] = {}

    def plan(self) -> list[tuple[Entry, str]]:
        named = [entry for entry in self._entries if entry.known]
        if self._reading.trust is None and not self._id_as_written and _are_strange(named):
            raise ValueError(
                "no row has the parameters that were asked for under its id; "
                f"{OWN_IDS}, and if they are the candidates', --as-run"
            )
        actions = []
        for entry in self._entries:
            with in_row(entry.row):
                action = self._named(entry, entry.known) if entry.known else self._new(entry)
                actions.append((entry, action))
        waiting = [entry for entry in named if isinstance(entry.known, Candidate)]
        enough = len(waiting) >= STRANGE_ROWS and len(waiting[0].values) > 1
        if self._reading.trust is None and enough and _are_strange(waiting):
            raise ValueError(
                "no row has the parameters that were asked for, so the sheet may be another "
                f"campaign's; check the file, or pass --as-run; {OWN_IDS}"
            )
        return actions

    def _new(self, entry: Entry) -> str:
        if known := self._recognised.get(entry.row):
            entry.known = known
            if self._reading.trust != "run" or entry.outside:
                entry.values, entry.outside = point_of(known).values(), ""
            return KNOWN if isinstance(known, Result) else MATCHED
        if entry.unusable:
            raise ValueError(entry.outside)
        if self._reading.correct:
            raise ValueError(
                "it has no id, so it corrects nothing; acro export shows the ids, "
                "and acro tell adds an experiment"
            )
        if entry.outside and not self._reading.outside:
            raise ValueError(f"{entry.outside}; mend it, or pass --outside to learn from it anyway")
        return REPEATED if tuple(entry.values) in self._points else ADDED

    def _named(self, entry: Entry, known: Candidate | Result) -> str:
        if entry.unusable:
            raise ValueError(entry.outside)
        if (first := self._first.setdefault(known.id, entry)) is not entry:
            told = (
                list(map(float, n or ())) for n in (first.outcome, first.constraints, first.errors)
            )
            if first.values != entry.values or _difference(entry, *told):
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
        values = list(known.values.values())
        what = _difference(entry, values, known.constraints, standard_errors(known))
        what = "other parameters" if entry.changed else what
        if self._reading.correct:
            relabelled = {known.status, entry.status} == {"ok", "estimate"}
            return CORRECTED if what or (relabelled and not point_of(known).outside) else KNOWN
        if what:
            cure = "acro correct --csv replaces it" + (f"; {OWN_IDS}" if entry.changed else "")
            raise ValueError(f"id {known.id} already has {what}; {cure}")
        return KNOWN

    def _check_id(self, entry: Entry, known: Candidate) -> None:
        """Catch a column that was sorted without the others. On a grid, it could be chance."""
        if (
            entry.changed
            and not point_of(known).space.discrete.all()
            and self._reading.trust is None
        ):
            other = self._open.take(tuple(entry.values), entry.cells)
            if other not in (None, known.id):
                raise ValueError(
                    f"the id is {known.id}, but the parameters are those of candidate {other}; "
                    f"mend the id, or pass --as-run; {OWN_IDS}"
                )


def _are_strange(entries: list[Entry]) -> bool:
    changes = [
        [ran != asked for ran, asked in zip(e.values, point_of(e.known).values(), strict=True)]
        for e in entries
        if e.known
    ]
    cells = sum(map(len, changes))
    return all(map(any, changes)) and sum(map(sum, changes)) > STRANGE_SHARE * cells


def _difference(
    entry: Entry, values: Sequence[float], constraints: Sequence[float], errors: Sequence[float]
) -> str:
    """What was told otherwise than the row has it. A column that the sheet lacks agrees."""
    if not _all_shown(values, entry.outcome):
        return "another result, " + ", ".join(map(str, values))
    if not _all_shown(constraints, entry.constraints):
        return "other constraints"
    if any(map(math.isfinite, entry.errors or ())) and not _all_shown(errors, entry.errors):
        return "another standard error"
    return ""


def _all_shown(told: Sequence[float], shown: list[Decimal] | None) -> bool:
    return shown is None or (len(shown) == len(told) and all(map(_shows, told, shown)))


def _shows(told: float, shown: Decimal) -> bool:
    """Excel saves a number that it read in scientific notation as it shows it: 1.23E-05."""
    scientific = "e" in repr(told) and shown.is_finite() and digits(shown) >= SCIENTIFIC_DIGITS
    return alike(told, shown) or (scientific and rounds_to(told, shown))
