"""Which result or open candidate a row without an id stands for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.cli.numerals import digits
from acro_asktell.cli.sheet.entries import Entry
from acro_asktell.cli.sheet.matching import Matcher, Numbers
from acro_asktell.cli.sheet.rounding import COARSE, SLIGHT, WITNESSES, leeway
from acro_asktell.optimizer import ACRO
from acro_asktell.reactor.protocol import FOREIGN
from acro_asktell.space import Space

TYPED = 10  # nobody types a number with more digits


def recognise(optimizer: ACRO, space: Space, entries: list[Entry]) -> dict[int, Candidate | Result]:
    """By row number. Results come first, so that importing a sheet again changes nothing."""
    rest = [entry for entry in entries if entry.known is None]
    if not rest:
        return {}
    named = {entry.known.id for entry in entries if entry.known}
    results = [result for result in optimizer.history if result.id not in named]
    waiting = [candidate for candidate in optimizer.open if candidate.id not in named]
    found: dict[int, Candidate | Result] = {}

    def pair(points: Sequence[Candidate | Result], share: float) -> dict[int, Candidate | Result]:
        """With a `share`, a cell may be rounded by up to that much of its range."""
        taken = {point.id for point in found.values()}
        free = {p.id: p for p in points if p.id not in taken and (not share or _was_asked(p))}
        matcher, pairs = Matcher({id: _numbers(point) for id, point in free.items()}), {}
        for entry in rest if free else ():
            if entry.row not in found:
                told = entry.outcome if points is results else []
                numbers = (*entry.values, *(_finite(float(value)) for value in told))
                slack = list(map(leeway, space.axes, entry.cells, [share] * space.size))
                if (id := matcher.take(numbers, [*entry.cells, *told], slack)) is not None:
                    pairs[entry.row] = free[id]
        return pairs

    for points, share in (results, 0), (waiting, 0), (results, COARSE), (waiting, SLIGHT):
        found |= pair(points, share)
    # One row may come near a candidate by chance. Most of a sheet does not.
    coarse, unknown = pair(waiting, COARSE), len(rest) - len(found)
    rounded = sum(
        ran != asked
        for entry in rest
        if (point := coarse.get(entry.row) or found.get(entry.row))
        for ran, asked in zip(entry.values, point_of(point).values(), strict=True)
    )
    return found | coarse if rounded >= WITNESSES and 2 * len(coarse) >= unknown else found


def _was_asked(point: Candidate | Result) -> bool:
    """A person's own numbers come back as they were typed. Only ours get rounded."""
    numbers = (Decimal(repr(n)) for n in point_of(point).values() if n is not None)
    return point.reaction != FOREIGN or any(digits(number) > TYPED for number in numbers)


def _numbers(point: Candidate | Result) -> Numbers:
    told = point.values.values() if isinstance(point, Result) else ()
    return *point_of(point).values(), *map(_finite, told)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
