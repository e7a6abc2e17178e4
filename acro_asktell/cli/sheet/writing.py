"""Candidates and results as CSV."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from typing import TextIO

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.cli.numerals import COMMA, FAILED, POINT
from acro_asktell.cli.sheet.layout import CONSTRAINT, ID, REACTION, STATUS, VALUE, Layout


def write_candidates(
    file: TextIO, layout: Layout, candidates: Iterable[Candidate], mark: str | None
) -> None:
    """A sheet to fill in."""
    rows = ([*_point(layout, candidate, mark), ""] for candidate in candidates)
    _write(file, [ID, *layout.headings, VALUE], rows, mark)


def write_results(
    file: TextIO, layout: Layout, results: Sequence[Result], mark: str | None
) -> None:
    count = max((len(result.constraints) for result in results), default=0)
    own = [STATUS, REACTION, *(f"{CONSTRAINT} {i + 1}" for i in range(count))]

    def row(result: Result) -> list[str]:
        value = FAILED if result.status == "failed" else _number(result.value, mark)
        limits = [_number(excess, mark) for excess in result.constraints]
        limits += [""] * (count - len(limits))
        return [*_point(layout, result, mark), value, result.status, result.reaction, *limits]

    _write(file, [ID, *layout.headings, VALUE, *map(layout.own, own)], map(row, results), mark)


def _write(file: TextIO, header: list[str], rows: Iterable[list[str]], mark: str | None) -> None:
    writer = csv.writer(file, delimiter=";" if mark == COMMA else ",", lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)


def _point(layout: Layout, point: Candidate | Result, mark: str | None) -> list[str]:
    cells = [str(point.id)]
    for position, value in enumerate(point_of(point).values()):
        if value is None:
            cells.append("")
        elif position in layout.labels:
            cells.append(layout.labels[position][int(value)])
        else:
            cells.append(_number(value, mark))
    return cells


def _number(number: float, mark: str | None) -> str:
    text = repr(number).replace(POINT, mark or POINT)
    return "'" + text if text == "-inf" else text  # a spreadsheet takes that for a formula
