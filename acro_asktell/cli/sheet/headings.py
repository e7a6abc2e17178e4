"""Which of a campaign's columns each cell of a header names."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from acro_asktell.cli import units
from acro_asktell.cli.sheet.optuna_table import Renaming
from acro_asktell.cli.sheet.schema import (
    CONSTRAINT,
    ERROR,
    FRONT,
    LABEL,
    REACTION,
    STATUS,
    STEP,
    VALUE,
    Column,
    Schema,
)
from acro_asktell.cli.sheet.words import Vocabulary, as_heading

MAX_CONSTRAINTS = 1_000
WHOLE, LONGER, SHORTER, RIVAL = range(4)  # how a cell's tags compare with those of a heading


class Wanted(NamedTuple):
    column: Column
    heading: str


class Match(NamedTuple):
    closeness: tuple[int, int]  # lower is closer
    places: list[int]  # more than one is a fault
    unit: str

    @property
    def is_rival(self) -> bool:
        """Such as `yield (median)`, where `yield (mean)` is wanted."""
        return self.closeness[0] == RIVAL


class Headings:
    """`given` has the headings that the user named for objectives, by column."""

    def __init__(self, schema: Schema, given: Mapping[Column, str]) -> None:
        self._quantities = schema.units.keys()
        self._renamed = Renaming(schema, given.values())
        self._index(list(dict.fromkeys(_wanted(schema, given))))
        # These are many, so they join the others only when a sheet speaks of constraints.
        limits = [CONSTRAINT, *(f"{CONSTRAINT} {i + 1}" for i in range(MAX_CONSTRAINTS))]
        self._limits = (Wanted(column, schema.heading(column)) for column in limits)

    def _index(self, headings: list[Wanted]) -> None:
        self.wanted = headings
        split = [units.split_heading(wanted.heading) for wanted in self.wanted]
        self._tags = [tags for _, tags in split]
        self._whole = Vocabulary([wanted.heading for wanted in self.wanted], as_heading)
        self._stems = Vocabulary([stem for stem, _ in split], as_heading)

    def match(self, cells: list[str]) -> dict[Wanted, Match]:
        """For each heading, the cells that come closest to it. They keep the order of `wanted`."""
        cells = self._renamed(cells)
        if any(CONSTRAINT in as_heading(cell) for cell in cells) and (more := list(self._limits)):
            self._index(self.wanted + more)
        closest: dict[int, Match] = {}
        for place, cell in enumerate(cells):
            fits = list(self._fits(cell)) if cell else []
            best = min((closeness for closeness, _, _ in fits), default=None)
            for closeness, word, unit in fits:
                if closeness == best:
                    if word not in closest or closeness < closest[word].closeness:
                        closest[word] = Match(closeness, [], unit)
                    if closeness == closest[word].closeness:
                        closest[word].places.append(place)
        return {self.wanted[word]: closest[word] for word in sorted(closest)}

    def _fits(self, cell: str) -> Iterator[tuple[tuple[int, int], int, str]]:
        level, words = self._whole.find(cell)
        for word in words:
            yield (WHOLE, level), word, self._unit(self._tags[word], word)
        if words:
            return
        stem, tags = units.split_heading(cell)
        for word in self._stems.find(stem)[1]:
            yield from self._compare(tags, word)
        for shorter, unit in units.split_appended(stem):
            for word in self._stems.find(shorter)[1]:
                if self.wanted[word].column in self._quantities:
                    yield from self._compare(unit + tags, word)

    def _compare(self, tags: list[str], word: int) -> Iterator[tuple[tuple[int, int], int, str]]:
        own, got = set(map(units.key, self._tags[word])), set(map(units.key, tags))
        if any(map(units.is_spread, self._tags[word])) == any(map(units.is_spread, tags)):
            kind = LONGER if own <= got else SHORTER if got <= own else RIVAL
            yield (kind, -len(own & got)), word, self._unit(tags, word)

    def _unit(self, tags: list[str], word: int) -> str:
        """What is part of the name, as in `dose (a)`, is a unit only if it is a common one."""
        own = set(map(units.key, self._tags[word]))
        return units.unit_among([t for t in tags if units.key(t) not in own or units.is_common(t)])


def _wanted(schema: Schema, given: Mapping[Column, str]) -> Iterator[Wanted]:
    """Where a column has several headings, the first comes first."""
    for column, heading in schema.headings.items():
        if column in given:
            yield Wanted(column, given[column])
            continue
        if isinstance(column, str) and (remembered := schema.remembered.get(column)):
            yield Wanted(column, remembered)
            if as_heading(units.split_heading(remembered)[0]) == as_heading(heading):
                continue  # or value (median) would pass where value (mean) did
        yield Wanted(column, heading)
    if len(schema.values) == 1 and not given and schema.objectives != [VALUE]:
        yield Wanted(schema.values[0], VALUE)
    for value, error in zip(schema.values, schema.errors, strict=True):
        yield Wanted(error, f"{schema.heading(value)} ({ERROR})")
    for column in STATUS, REACTION, FRONT, LABEL, STEP:
        yield Wanted(column, schema.heading(column))
