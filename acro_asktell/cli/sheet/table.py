"""From a saved sheet's bytes to rows of cells: the encoding, the separator or tab, the header."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from acro_asktell.checks import unknown
from acro_asktell.cli.sheet.headings import Headings, Match, Wanted
from acro_asktell.cli.sheet.schema import ID, Column, Schema
from acro_asktell.cli.text import decode, fold, tidy

MAX_MEGABYTES = 64  # of a file, and of a workbook when it is unpacked
MAX_ROWS = 200_000  # that hold anything
MAX_LINES, MAX_COLUMNS = 2**20, 2**14  # Excel's own limits
HEADER_LINES = 100  # how far down the header may be
SEPARATORS = ",;\t"
CODE_PAGES = (
    *("cp1252", "utf-8", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp1258", "cp874", "cp932", "gbk", "cp949", "cp950", "mac-roman", "cp850"),
)

Lines = Iterable[tuple[int, list[str]]]  # rows of cells, numbered from 1


@dataclass(frozen=True)
class Hints:
    """What the user said about how to read a sheet."""

    encoding: str | None = None
    mark: str | None = None
    tab: str | None = None
    headings: Mapping[Column, str] = field(default_factory=dict)  # of objectives, by column
    results: bool = True  # whether it must have them
    too_long: str = "split the sheet"  # the cure for more rows than the limit


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: dict[Column, str]  # those that are not blank
    line: list[str]  # all of them, by place

    @property
    def first(self) -> str:
        """The first cell that is not blank, in whatever column."""
        return next(filter(None, self.line))

    def other(self, place: int) -> str:
        return self.line[place] if place < len(self.line) else ""


class HeaderRow(NamedTuple):
    line: int
    separator: str
    cells: list[str]
    matches: dict[Wanted, Match]

    @property
    def columns(self) -> set[Column]:
        return {wanted.column for wanted, match in self.matches.items() if not match.is_rival}

    @property
    def score(self) -> tuple[int, int]:
        return len(self.columns), len(self.matches)


@dataclass
class Table:
    header: int  # its row
    separator: str
    columns: dict[Column, str]  # with their headings in the sheet
    units: list[tuple[int, Column, str]]  # in which row a column is said to have which
    rows: list[Row]
    others: dict[int, str]  # by place, the headings that nothing has used
    remarks: list[str] = field(default_factory=list)  # for the report


def read_table(data: bytes, schema: Schema, hints: Hints) -> Table:
    headings = Headings(schema, hints.headings)
    if schema.verbatim:
        return _from_workbook(data, schema, hints, headings)
    if hints.tab:
        raise ValueError("--tab is for a workbook, and this is plain text")
    text = decode(data, hints.encoding)
    text = _from_code_page(data, schema) if text is None else text
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"more than {MAX_LINES} lines; {hints.too_long}")
    lines = [line.rstrip(" ") + "\n" for line in text.rstrip().split("\n")]
    header = _find_header(_first_lines(lines), schema, headings)
    _check_header(header, schema, hints, headings)
    return _table(header, _split(lines, header), hints)


# Plain text.


def _from_code_page(data: bytes, schema: Schema) -> str:
    """The campaign's names and choices show which page it is. No other text is used."""
    fits: dict[frozenset[str], str] = {}
    for page in CODE_PAGES if schema.accented else CODE_PAGES[:1]:
        text = data.decode(page, "replace")
        lowered = text.lower()
        found = frozenset(word for word in schema.accented if word.lower() in lowered)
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


def _first_lines(lines: list[str]) -> Iterator[dict[str, list[str]]]:
    """Each line near the top, as each separator splits it."""
    for line in range(min(len(lines), HEADER_LINES)):
        splits = {}
        for separator in SEPARATORS:
            if lines[line].count(separator) >= MAX_COLUMNS:
                raise ValueError(f"row {line + 1} has more than {MAX_COLUMNS} columns")
            with suppress(csv.Error):
                nearby = lines[line : line + HEADER_LINES]
                cells = next(csv.reader(nearby, delimiter=separator, skipinitialspace=True))
                splits[separator] = [cell.strip() for cell in cells]
        yield splits


def _split(lines: list[str], header: HeaderRow) -> Lines:
    # Strict, because an unclosed quote would otherwise swallow the rows below it.
    reader = csv.reader(
        lines[header.line :], delimiter=header.separator, skipinitialspace=True, strict=True
    )
    number = header.line
    try:
        for number, raw in enumerate(reader, header.line + 1):
            cells = [cell.strip() for cell in raw]
            if number > header.line + 1:
                _check_width(number, cells, header)
                yield number, cells
    except csv.Error as error:
        raise ValueError(f"row {number + 1}: {error}; check its quotation marks") from None


def _check_width(number: int, cells: list[str], header: HeaderRow) -> None:
    """A separator inside an unquoted cell shifts the rest of the row."""
    named = max(place for place, cell in enumerate(header.cells) if cell) + 1
    spilled = [cell for cell in cells[named:] if cell]
    split_number = header.separator == "," and spilled and re.match(r"\d", spilled[0])
    if split_number or (spilled and len(cells) > len(header.cells)):
        raise ValueError(
            f"row {number}: {spilled[0][:40]!r} is in a column without a heading; "
            f"give it one, or put quotes around a cell that holds {header.separator!r}"
        )


# Workbooks.


def _from_workbook(data: bytes, schema: Schema, hints: Hints, headings: Headings) -> Table:
    """The one tab that has the campaign's columns, and something in them."""
    from acro_asktell.cli.sheet.workbook import read_tabs

    tabs = read_tabs(data, MAX_MEGABYTES, MAX_LINES)
    chosen = [t for t in tabs if (fold(t.name) == fold(hints.tab) if hints.tab else t.visible)]
    if hints.tab and not chosen:
        raise unknown("tab", hints.tab, [tab.name for tab in tabs])
    tables, faults = {}, [((-1, -1), "it has no tab to read")]
    for tab in chosen:
        lines = tab.lines()
        top = list(islice(lines, HEADER_LINES))
        header = _find_header(({"": cells} for _, cells in top), schema, headings)
        try:
            _check_header(header, schema, hints, headings)
        except ValueError as error:
            faults.append((header.score, f"tab {tab.name!r}, {error}"))
        else:
            below = chain(top[header.line + 1 :], lines)
            tables[tab.name] = _table(header, tab.unmerge(below), hints)
    if not tables:
        raise ValueError(max(faults, key=lambda fault: fault[0])[1])
    needed = schema.values if hints.results else range(schema.space.size)
    filled = [
        name
        for name, table in tables.items()
        if any(column in row.cells for row in table.rows for column in needed)
    ]
    if len(filled) > 1:
        raise ValueError(
            f"the tabs {filled[0]!r} and {filled[1]!r} both have this campaign's columns; "
            "name one at a time with --tab"
        )
    name = (filled or list(tables))[0]
    if others := [repr(tab.name) for tab in tabs if tab.visible and tab.name != name]:
        tables[name].remarks.append(f"read the tab {name!r}, and not {', '.join(others[:10])}")
    return tables[name]


# The header, and the rows under it.


def _find_header(
    lines: Iterable[dict[str, list[str]]], schema: Schema, headings: Headings
) -> HeaderRow:
    """The row near the top, and the separator, that give the most known headings."""
    best = HeaderRow(0, ",", [], {})
    above: dict[str, list[str]] = {}
    for line, splits in enumerate(lines):
        for separator, cells in splits.items():
            header = HeaderRow(line, separator, cells, headings.match(cells))
            if header.matches and (upper := above.get(separator)):
                # In a header of two rows, a heading may stand over a blank.
                padded = cells + [""] * (len(upper) - len(cells))
                both = [c or over for c, over in zip(padded, upper, strict=False)]
                both += cells[len(upper) :]
                tall = HeaderRow(line, separator, both, headings.match(both))
                header = tall if len(tall.columns) > len(header.columns) else header
            if header.score > best.score:
                best = header
        if best.columns >= {*schema.values, *range(schema.space.size)}:
            break
        above = splits
    return best


def _check_header(header: HeaderRow, schema: Schema, hints: Hints, headings: Headings) -> None:
    row, found = f"row {header.line + 1}", header.columns
    values = schema.values if hints.results else []
    expected = {wanted.column: wanted.heading for wanted in reversed(headings.wanted)}
    for wanted, match in header.matches.items():
        if wanted.column not in found and wanted.column in schema.units:
            raise ValueError(
                f"{row}: a column is headed {header.cells[match.places[0]]!r}, where "
                f"{wanted.heading!r} is expected; if they are the same, rename it"
            )
    if not found - set(schema.values):
        columns = [ID] * hints.results + [*range(min(schema.space.size, 5)), *values]
        listing = ", ".join(expected[column] for column in columns)
        fault = f"found no header in the first {HEADER_LINES} rows"
        fault = f"{row} has no parameter in common with this campaign" if found else fault
        raise ValueError(f"{fault}; expected {listing}")
    for column in values:
        if column not in found:
            how = f" {schema.name(column)}=HEADING" if len(values) > 1 else ""
            raise ValueError(
                f"{row}: no column is headed {expected[column]!r}, "
                f"only {', '.join(header.cells[:20])}; "
                f"rename the one with the results, or name it with --value-column{how}"
            )
    owners: dict[int, Column] = {}
    for wanted, match in header.matches.items():
        first, *others = match.places
        if match.is_rival:
            continue
        if others:
            a, b = header.cells[first], header.cells[others[0]]
            fault = f"are headed {a!r}" if a == b else f"fit {wanted.heading!r}, {a!r} and {b!r}"
            raise ValueError(f"{row}: two columns {fault}; rename one")
        if owners.setdefault(first, wanted.column) != wanted.column:
            raise ValueError(
                f"{row}: the heading {header.cells[first]!r} fits more than one column; "
                "spell it as acro ask --csv does"
            )


def _table(header: HeaderRow, lines: Lines, hints: Hints) -> Table:
    # Joined sheets repeat their header.
    filled = ((n, cells) for n, cells in lines if any(cells) and cells != header.cells)
    kept = list(islice(filled, MAX_ROWS + 1))
    if len(kept) > MAX_ROWS:
        raise ValueError(f"more than {MAX_ROWS} rows; {hints.too_long}")
    matches: dict[Column, Match] = {}
    for (column, _), match in header.matches.items():
        if not match.is_rival and (column not in matches or _is_blank(matches[column], kept)):
            matches[column] = match
    used = {match.places[0]: column for column, match in matches.items()}
    rows = [
        Row(n, {used[i]: c for i, c in enumerate(cells) if c and i in used}, cells)
        for n, cells in kept
    ]
    return Table(
        header.line + 1,
        header.separator,
        {column: header.cells[place] for place, column in used.items()},
        [(header.line + 1, column, match.unit) for column, match in matches.items() if match.unit],
        rows,
        {place: cell for place, cell in enumerate(header.cells) if cell and place not in used},
    )


def _is_blank(match: Match, lines: Lines) -> bool:
    place = match.places[0]
    return not any(cells[place] for _, cells in lines if place < len(cells))
