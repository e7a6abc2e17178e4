"""Recognise a row by its numbers, even after a spreadsheet has shortened them."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from decimal import Decimal

from acro_asktell.cli.numerals import DISPLAY, alike, digits

Numbers = tuple[float | None, ...]
SHORTENED = 5  # a cell with fewer digits has lost none, unless a number format rounded it


class Matcher:
    """Pairs rows with records. Each record is given out once, so that repeats all count."""

    def __init__(self, records: dict[int, Numbers]) -> None:
        self._free = records
        self._exact: dict[Numbers, list[int]] = {}
        for id, numbers in reversed(records.items()):
            self._exact.setdefault(numbers, []).append(id)
        self._sorted: dict[int, list[tuple[float, int]]] = {}

    def take(
        self, numbers: Numbers, shown: Sequence[Decimal | None], leeway: Sequence[float] = ()
    ) -> int | None:
        """The id of a record with these numbers. `shown` has their cells, where there are any.

        `leeway` says how far each of the first numbers may be off besides.
        """
        leeway = [*leeway, *[0.0] * (len(numbers) - len(leeway))]
        for id in self._near(numbers, shown, leeway):
            record = self._free.get(id)
            if record is not None and all(map(_same, record, numbers, shown, leeway)):
                del self._free[id]
                return id
        return None

    def _near(
        self, numbers: Numbers, shown: Sequence[Decimal | None], leeway: Sequence[float]
    ) -> Iterator[int]:
        exact = self._exact.get(numbers, [])
        while exact:
            yield exact.pop()
        long = any(cell and digits(cell) >= SHORTENED for cell in shown)
        if self._free and (long or any(leeway)):
            pairs = enumerate(zip(numbers, leeway, strict=True))
            windows = [(i, self._window(i, n, extra)) for i, (n, extra) in pairs if n is not None]
            column, window = min(windows, key=lambda pair: len(pair[1]), default=(0, range(0)))
            nearby = [self._sorted[column][place] for place in window]
            nearby.sort(key=lambda pair: abs(pair[0] - (numbers[column] or 0)))
            yield from (id for _, id in nearby)

    def _window(self, column: int, number: float, leeway: float) -> range:
        if column not in self._sorted:
            pairs = ((numbers[column], id) for id, numbers in self._free.items())
            self._sorted[column] = sorted((n, id) for n, id in pairs if n is not None)
        ordered, reach = self._sorted[column], max(abs(number) * float(DISPLAY), leeway)
        return range(
            bisect_left(ordered, (number - reach, -1)),
            bisect_right(ordered, (number + reach, math.inf)),
        )


def _same(
    recorded: float | None, number: float | None, shown: Decimal | None, leeway: float
) -> bool:
    if recorded is None or number is None or shown is None:
        return recorded == number
    return abs(recorded - number) <= leeway or alike(recorded, shown)
