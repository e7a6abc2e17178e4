"""From a saved sheet's bytes to rows of cells: the encoding, the separator and the header."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from acro_asktell.cli.sheet.layout import CONSTRAINT, ID, REACTION, STATUS, VALUE, Layout
from acro_asktell.cli.sheet.words import Vocabulary, as_heading, without_unit
from acro_asktell.cli.text import decode, tidy

MAX_MEGABYTES = 64
MAX_ROWS = 200_000  # that hold anything
MAX_LINES, MAX_COLUMNS = 2**20, 2**14  # Excel's own limits
MAX_CONSTRAINTS = 1_000
HEADER_LINES = 100  # how far down the header may be
SEPARATORS = ",;\t"
CODE_PAGES = (
    *("cp1252", "utf-8", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp1258", "cp874", "cp932", "gbk", "cp949", "cp950", "mac-roman", "cp850"),
)

Column = int | str  # a parameter's position, or one of our own headings


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: dict[Column, str]  # those that are not blank


class Header(NamedTuple):
    line: int
    separator: str
    cells: list[str]
    columns: dict[Column, list[int]]  # more than one place is a fault


@dataclass(frozen=True)
class Table:
    separator: str
    columns: list[Column]
    ignored: list[str]
    rows: list[Row]


def read_table(data: bytes, layout: Layout, encoding: str | None, value_heading: str) -> Table:
    text = decode(data, encoding)
    text = _from_code_page(data, layout) if text is None else text
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"more than {MAX_LINES} lines; split the sheet")
    lines = [line.rstrip(" ") + "\n" for line in text.rstrip().split("\n")]
    header = _find_header(lines, layout, value_heading)
    used = {places[0]: column for column, places in header.columns.items()}
    ignored = [cell for place, cell in enumerate(header.cells) if cell and place not in used]
    rows = list(islice(_rows(lines, header, used), MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise ValueError(f"more than {MAX_ROWS} rows; split the sheet")
    return Table(header.separator, list(header.columns), ignored, rows)


def _from_code_page(data: bytes, layout: Layout) -> str:
    """The campaign's names and choices show which page it is. No other text is used."""
    fits: dict[frozenset[str], str] = {}
    for page in CODE_PAGES if layout.accented else CODE_PAGES[:1]:
        text = data.decode(page, "replace")
        lowered = text.lower()
        found = frozenset(word for word in layout.accented if word.lower() in lowered)
        fits.setdefault(found, page)
    best = max(fits, key=len)
    if rivals := [
        page for found, page in fits.items() if found != best and len(found) == len(best)
    ]:
        raise ValueError(
            f"it is not UTF-8, and reads differently as {fits[best]} and as {rivals[0]}; "
            "pass one with --encoding, or save it as CSV UTF-8"
        )
    return tidy(data.decode(fits[best], "replace"))


def _find_header(lines: list[str], layout: Layout, value_heading: str) -> Header:
    """The row near the top, and the separator, that give the most known headings."""
    own = [STATUS, REACTION, CONSTRAINT, *(f"{CONSTRAINT} {i + 1}" for i in range(MAX_CONSTRAINTS))]
    columns: list[Column] = [ID, VALUE, *range(layout.space.size), *own]
    headings = [ID, value_heading, *layout.headings, *map(layout.own, own)]
    vocabulary = Vocabulary(headings, as_heading, without_unit)
    best = Header(0, ",", [], {})
    for line in range(min(len(lines), HEADER_LINES)):
        for separator in SEPARATORS:
            if lines[line].count(separator) >= MAX_COLUMNS:
                raise ValueError(f"row {line + 1} has more than {MAX_COLUMNS} columns")
            with suppress(csv.Error):
                nearby = lines[line : line + HEADER_LINES]
                cells = next(csv.reader(nearby, delimiter=separator, skipinitialspace=True))
                cells = [cell.strip() for cell in cells]
                found = {
                    columns[word]: places for word, places in _match(cells, vocabulary).items()
                }
                if len(found) > len(best.columns):
                    best = Header(line, separator, cells, found)
        if VALUE in best.columns and len(best.columns) > layout.space.size:
            break
    _check_header(best, layout, value_heading)
    return best


def _match(cells: list[str], vocabulary: Vocabulary) -> dict[int, list[int]]:
    """For each known heading, the places of the cells that come closest to it."""
    closest: dict[int, tuple[int, list[int]]] = {}
    for place, cell in enumerate(cells):
        level, words = vocabulary.find(cell)
        for word in words:
            if word not in closest or level < closest[word][0]:
                closest[word] = level, []
            if level == closest[word][0]:
                closest[word][1].append(place)
    return {word: places for word, (_, places) in closest.items()}


def _check_header(header: Header, layout: Layout, value_heading: str) -> None:
    row = f"row {header.line + 1}"
    if not header.columns.keys() - {VALUE}:
        expected = ", ".join([ID, *layout.headings[:5], value_heading])
        raise ValueError(f"found no header in the first {HEADER_LINES} rows; expected {expected}")
    if VALUE not in header.columns:
        raise ValueError(
            f"{row}: no column is headed {value_heading!r}, only {', '.join(header.cells[:20])}; "
            "rename the one with the results, or name it with --value-column"
        )
    seen = set()
    for first, *others in header.columns.values():
        if others:
            raise ValueError(f"{row}: two columns are headed {header.cells[first]!r}; rename one")
        if first in seen:
            raise ValueError(
                f"{row}: the heading {header.cells[first]!r} fits more than one column; "
                "spell it as acro ask --csv does"
            )
        seen.add(first)


def _rows(lines: list[str], header: Header, used: dict[int, Column]) -> Iterator[Row]:
    # Strict, because an unclosed quote would otherwise swallow the rows below it.
    reader = csv.reader(
        lines[header.line :], delimiter=header.separator, skipinitialspace=True, strict=True
    )
    number = header.line
    try:
        for number, raw in enumerate(reader, header.line + 1):
            cells = [cell.strip() for cell in raw]
            if any(cells) and cells != header.cells:  # joined sheets repeat their header
                _check_width(number, cells, header)
                yield Row(number, {used[i]: c for i, c in enumerate(cells) if c and i in used})
    except csv.Error as error:
        raise ValueError(f"row {number + 1}: {error}; check its quotation marks") from None


def _check_width(number: int, cells: list[str], header: Header) -> None:
    """A separator inside an unquoted cell shifts the rest of the row."""
    named = max(place for place, cell in enumerate(header.cells) if cell) + 1
    spilled = [cell for cell in cells[named:] if cell]
    split_number = header.separator == "," and spilled and re.match(r"\d", spilled[0])
    if split_number or (spilled and len(cells) > len(header.cells)):
        raise ValueError(
            f"row {number}: {spilled[0][:40]!r} is in a column without a heading; "
            f"give it one, or put quotes around a cell that holds {header.separator!r}"
        )
