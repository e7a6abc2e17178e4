"""Where `ask` and `export` write: standard output or a new file, as JSON, CSV or a workbook."""

from __future__ import annotations

import errno
import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from acro_asktell.campaign.candidate import Candidate
from acro_asktell.cli import output
from acro_asktell.cli.sheet import writing
from acro_asktell.cli.sheet.schema import Schema
from acro_asktell.optimizer import ACRO

Format = Literal["json", "csv", "xlsx"]
OTHER_WORKBOOKS = (".xls", ".xlsm", ".ods")
# Excel reads UTF-8 only behind a byte-order mark.
ENCODINGS = {"json": "utf-8", "csv": "utf-8-sig", "xlsx": None}


@dataclass(frozen=True)
class Destination:
    file: Any
    format: Format
    mark: str | None

    def write_candidates(self, optimizer: ACRO, candidates: list[Candidate]) -> None:
        if self.format == "json":
            self.file.writelines(output.candidate_json(c) + "\n" for c in candidates)
        else:
            self._write(writing.candidates_sheet(optimizer, self._schema(optimizer), candidates))

    def write_results(self, optimizer: ACRO) -> None:
        if self.format == "json":
            self.file.writelines(line + "\n" for line in output.results_json(optimizer))
        else:
            self._write(writing.results_sheet(optimizer, self._schema(optimizer)))

    def _schema(self, optimizer: ACRO) -> Schema:
        return Schema(optimizer, verbatim=self.format == "xlsx")

    def _write(self, sheet: writing.Sheet) -> None:
        if self.format == "xlsx":
            writing.write_xlsx(self.file, sheet)
        else:
            writing.write_csv(self.file, sheet, self.mark)


@contextmanager
def destination(path: str | None, as_json: bool, mark: str | None) -> Iterator[Destination]:
    """An old file may hold results, so it is never replaced."""
    format = _format(path or "-", as_json)
    if path is None or path == "-":
        yield Destination(sys.stdout, format, mark)
        return
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, "File exists; remove it, or name another", path)
    with open(path, "xb" if format == "xlsx" else "x", encoding=ENCODINGS[format]) as file:
        try:
            yield Destination(file, format, mark)
            file.flush()
        except BaseException:
            try:
                file.close()
            finally:
                os.remove(path)
            raise


def _format(path: str, as_json: bool) -> Format:
    suffix = os.path.splitext(path)[1].lower()
    if suffix in OTHER_WORKBOOKS:
        raise ValueError(f"{path}: acro writes no {suffix} workbooks; name a .csv or .xlsx file")
    if suffix in (".json", ".jsonl") and not as_json:
        raise ValueError(f"{path}: pass --json to write JSON, or name a .csv file")
    if suffix != ".xlsx":
        return "json" if as_json else "csv"
    if as_json:
        raise ValueError(f"{path}: leave out --json to write a workbook, or name a .json file")
    importlib.import_module("acro_asktell.cli.sheet.workbook")  # fails before anything is asked
    return "xlsx"
