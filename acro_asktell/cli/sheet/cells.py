"""What a table's cells mean: which mark is the decimal one, and which choice a word is."""

from __future__ import annotations

import reprlib
from decimal import Decimal

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.checks import unknown
from acro_asktell.cli.numerals import COMMA, OTHER, POINT, read_number, readings, rounds_to
from acro_asktell.cli.sheet.schema import FRONT, ID, LABEL, REACTION, STATUS, Column, Schema
from acro_asktell.cli.sheet.table import Table
from acro_asktell.cli.sheet.words import Vocabulary, as_number, as_word, spellings
from acro_asktell.cli.text import fold

UNUSED = ("-", "--", "n/a", "na", "nan", "none")  # typed for a parameter that is switched off


class Marks:
    """The decimal mark for a cell such as 1,234, as far as the rest of the sheet proves it."""

    def __init__(self, table: Table, schema: Schema, given: str | None) -> None:
        self._table, self._given = table, given
        self._numeric = set(table.columns) - {ID, STATUS, REACTION, FRONT, LABEL}
        self._numeric -= schema.spellings.keys()
        self._proof: dict[Column, set[tuple[str, bool]]] | None = None

    def of(self, column: Column, cell: str) -> str | None:
        if self._given or len(set(readings(cell).values())) < 2:
            return self._given
        mark = COMMA if COMMA in cell else POINT
        proof = self._proofs()
        here, anywhere = proof[column], {m for found in proof.values() for m, _ in found}
        decimal, grouping = any(m == mark for m, _ in here), (OTHER[mark], True) in here
        if decimal != grouping:
            return mark if decimal else OTHER[mark]
        if not anywhere and mark == POINT and self._table.separator != ";":
            return POINT
        return mark if anywhere == {mark} else None

    def _proofs(self) -> dict[Column, set[tuple[str, bool]]]:
        """For each column: the marks that a cell proves, and whether it also groups thousands."""
        if self._proof is None:
            self._proof = {column: set() for column in self._numeric}
            for row in self._table.rows:
                for column in self._numeric & row.cells.keys():
                    if len(found := readings(cell := row.cells[column])) == 1:
                        [mark] = found
                        self._proof[column].add((mark, OTHER[mark] in cell))
        return self._proof


def read_parameter(
    schema: Schema, marks: Marks, position: int, cell: str, asked: float | None
) -> Decimal | None:
    """A parameter's number or its choice's index. What was asked settles a doubt."""
    name = schema.space.names[position]
    conditional = schema.space.parameters[name].when
    if position in schema.spellings:
        if conditional and fold(cell) in UNUSED and not schema.choices[position].find(cell)[1]:
            return None
        return Decimal(read_choice(schema, position, cell, asked))
    if conditional and fold(cell) in UNUSED:
        return None
    for shown in readings(cell).values():
        if asked is not None and rounds_to(asked, shown):
            return shown
    return read_number(cell, name, marks.of(position, cell))


def is_dropped(schema: Schema, known: Candidate | Result, position: int, cell: str) -> bool:
    """Whether the cell has the value that the point had before the space lost that value."""
    dropped, name = point_of(known).dropped or {}, schema.space.names[position]
    if name not in dropped:
        return False
    [word] = spellings([dropped[name]], schema.verbatim)
    return bool(Vocabulary([word], as_number, as_word).find(cell)[1]) or _rounded(word, cell)


def read_choice(schema: Schema, position: int, cell: str, asked: float | None) -> int:
    name, words = schema.space.names[position], schema.spellings[position]
    _, found = schema.choices[position].find(cell)
    if asked is not None and (asked in found or (not found and _rounded(words[int(asked)], cell))):
        return int(asked)
    if not found:
        raise ValueError(f"{name} has the {unknown('choice', cell[:100], words)}")
    if len(found) > 1:
        raise ValueError(
            f"{name} is {reprlib.repr(cell)}, which may mean "
            f"{words[found[0]]} or {words[found[1]]}; spell it as one of those"
        )
    return found[0]


def _rounded(word: str, cell: str) -> bool:
    number = readings(word).get(POINT)
    return number is not None and any(rounds_to(float(number), n) for n in readings(cell).values())
