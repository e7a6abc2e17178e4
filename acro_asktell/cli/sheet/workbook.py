"""Workbooks (.xlsx), through openpyxl: tabs as rows of text, and rows into a new tab."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import repeat
from typing import Any, BinaryIO

from acro_asktell.cli.sheet.formats import shown
from acro_asktell.cli.text import MEGABYTE, Uncalculated, tidy

try:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter, range_boundaries
    from openpyxl.worksheet.datavalidation import DataValidation
except ImportError as error:
    raise ImportError(
        "workbooks need openpyxl: pip install openpyxl defusedxml, or use a .csv file"
    ) from error

MAX_CELLS = 2**24  # in a tab, with the blank ones to the left of others
MAX_TEXT = 2**15 - 1  # characters in a cell; Excel's own limit
SPARE_ROWS = 1_000  # below the written ones, that also have the drop-down lists
TEXT_FORMAT = "@"
WIDTHS = 14, 40  # of a column, in characters

Cell = str | float | None
Line = tuple[int, list[str]]

_FORMULA = re.compile(rb"<(\w+:)?f[\s/>]")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
# A program that cannot calculate stores 0 for each formula, and asks the spreadsheet to do it.
_STALE = re.compile(rb"""calcPr\b[^>]*(fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false))""")
# How a workbook spells a control character, and the underscore of text that looks like one.
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
_STRICT, _USUAL = b"http://purl.oclc.org/ooxml/", b"http://schemas.openxmlformats.org/"
# What openpyxl needs spelled otherwise: the Strict format's namespaces, and an escape it drops.
_RESPELLINGS = {
    _STRICT + b"spreadsheetml/main": _USUAL + b"spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": _USUAL + b"officeDocument/2006/relationships",
    b"_x005F_": b"_x005f_",
}


class Tab:
    def __init__(self, sheet: Any, data: bytes, max_lines: int, stale: bool) -> None:
        self.name, self.visible = str(sheet.title), sheet.sheet_state == "visible"
        self._sheet, self._data, self._max_lines, self._stale = sheet, data, max_lines, stale

    @cached_property
    def _xml(self) -> bytes:
        """A streamed tab does not tell of merged cells, or of whether it has formulas."""
        with _opening(), self._sheet._get_source() as source:
            return bytes(source.read())

    def lines(self) -> Iterator[Line]:
        """A formula gives its stored value, or its own text if it was never calculated."""
        formulas: Iterable[Any] = repeat(None)
        if _FORMULA.search(self._xml):
            formulas = _rows(_load(self._data, stored=False)[self.name])
        count, arrays = 0, list[tuple[range, int, str]]()
        for number, (row, typed) in enumerate(zip(_rows(self._sheet), formulas, strict=False), 1):
            count += len(row)
            if number > self._max_lines or count > MAX_CELLS:
                raise ValueError(
                    f"the tab {self.name!r} has more than {self._max_lines} rows or {MAX_CELLS} "
                    "cells; copy the table to a new workbook"
                )
            cells = ["" if cell.value is None else _text(cell) for cell in row]
            written = {p: c.value for p, c in enumerate(typed or ()) if c.data_type == "f"}
            for place, formula in written.items():
                if reference := getattr(formula, "ref", None):  # it fills a range of cells
                    left, _, right, bottom = (n or 1 for n in range_boundaries(reference))
                    written[place] = getattr(formula, "text", None) or "="
                    arrays.append((range(left - 1, right), bottom, written[place]))
            arrays = [array for array in arrays if array[1] >= number]
            written |= {p: text for places, _, text in arrays for p in places if p < len(row)}
            for place, formula in written.items():
                stored = row[place]
                missing = stored.value is None or (self._stale and stored.value == 0)
                if missing and stored.data_type == "n":
                    cells[place] = Uncalculated(formula)
            yield number, cells

    def unmerge(self, lines: Iterable[Line]) -> Iterator[Line]:
        """A cell that is merged over several of these rows stands in each."""
        starts: dict[int, dict[int, int]] = {}  # by first row and place, the last row
        for reference in _MERGED.findall(self._xml):
            left, top, _, bottom = (n or 1 for n in range_boundaries(reference.decode()))
            starts.setdefault(top, {})[left - 1] = bottom
        spans: dict[int, tuple[int, str]] = {}
        for number, cells in lines:
            if any(cells):
                spans = {place: span for place, span in spans.items() if span[0] >= number}
                cells += [""] * (max(spans, default=0) + 1 - len(cells))
                for place, (_, text) in spans.items():
                    cells[place] = text
                for place, bottom in starts.get(number, {}).items():
                    spans[place] = bottom, cells[place] if place < len(cells) else ""
                yield number, cells


def read_tabs(data: bytes, max_megabytes: int, max_lines: int) -> list[Tab]:
    with _opening(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist())  # zipfile reads no more
    if size > max_megabytes * MEGABYTE:
        raise ValueError(
            f"it unpacks to more than the limit of {max_megabytes} MB; "
            "copy the table to a new workbook, or save it as CSV"
        )
    with _opening(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    stale = any(_STALE.search(xml) for name, xml in parts.items() if name.endswith("workbook.xml"))
    if any(old in xml for xml in parts.values() for old in _RESPELLINGS):
        data = _respelled(parts)
    return [Tab(sheet, data, max_lines, stale) for sheet in _load(data, stored=True).worksheets]


def _respelled(parts: dict[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, xml in parts.items():
            for old, new in _RESPELLINGS.items():
                xml = xml.replace(old, new)
            archive.writestr(name, xml)
    return file.getvalue()


@contextmanager
def _opening() -> Iterator[None]:
    """openpyxl warns of what it would not save again, and lets any error of its parsers through."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        raise ValueError(
            f"it is a workbook or an archive that cannot be read ({error}); "
            "save it again as .xlsx or CSV"
        ) from None


def _load(data: bytes, stored: bool) -> Any:
    with _opening():
        file = io.BytesIO(data)
        return openpyxl.load_workbook(file, read_only=True, data_only=stored, keep_links=False)


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state too few rows, and the rest would be lost
    rows = sheet.iter_rows()
    while True:
        with _opening():
            row = next(rows, None)
        if row is None:
            return
        yield row


def _text(cell: Any) -> str:
    if type(cell.value) in (int, float):
        return shown(cell.value, cell.number_format)
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), str(cell.value))
    return text.strip() if text.isprintable() else tidy(text).strip()


def write_workbook(
    file: BinaryIO,
    header: list[str],
    rows: Sequence[Sequence[Cell]],
    choices: dict[int, list[Cell]],
) -> None:
    """`choices` has the drop-down lists by place. They live in a hidden tab."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("campaign")
    sheet.freeze_panes = "A2"
    for place, heading in enumerate(header):
        letter, listed = get_column_letter(place + 1), choices.get(place, [])
        longest = max(len(str(text)) for text in [heading, *listed])
        sheet.column_dimensions[letter].width = min(max(longest + 2, WIDTHS[0]), WIDTHS[1])
        if any(isinstance(choice, str) for choice in listed):  # what is typed there stays text
            sheet.column_dimensions[letter].number_format = TEXT_FORMAT
    bold = [_cell(sheet, heading) for heading in header]
    for cell in bold:
        cell.font = Font(bold=True)
    sheet.append(bold)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])
    if choices:
        lists = book.create_sheet("choices")
        lists.sheet_state, first = "hidden", 1
        for place, listed in choices.items():
            for choice in listed:
                lists.append([_cell(lists, choice)])
            source = f"choices!$A${first}:$A${first + len(listed) - 1}"
            drop_down = DataValidation("list", source, allow_blank=True, showErrorMessage=True)
            letter = get_column_letter(place + 1)
            drop_down.add(f"{letter}2:{letter}{len(rows) + 1 + SPARE_ROWS}")
            sheet.data_validations.append(drop_down)
            first += len(listed)
    book.save(file)


def _cell(sheet: Any, value: Cell) -> Any:
    if not isinstance(value, str):
        return value
    if len(value) > MAX_TEXT:
        raise ValueError(f"a cell holds at most {MAX_TEXT} characters; write a .csv file")
    cell = WriteOnlyCell(sheet, re.sub(f"_(?={_ESCAPE.pattern[1:]})", "_x005F_", value))
    cell.data_type, cell.number_format = "s", TEXT_FORMAT  # openpyxl takes =A1 for a formula
    return cell
