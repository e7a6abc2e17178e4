"""Whether a parameter's cell shows the asked number rounded, or another number that was run.

In a row with an id, the first rule that fits decides:

1. The asked number does not round to the cell: changed.
2. It is within 0.5% of the range from the asked number: rounded.
3. The column's other cells show more digits: changed.
4. It is within 5% of the range, or is no possible value, or is one of at least three rounded
   cells in the column: rounded.
5. Otherwise the import stops, and asks for --as-asked or --as-run.

A row without an id is an open candidate's if that candidate's numbers round to its cells, within
0.5% of each range. 5% is enough if half of the new rows fit so, and three cells are rounded.

A result counts as the one already told if it is that value rounded to six or more digits. For one
that `export` writes with an exponent, three are enough, since that is how Excel saves it.
"""

from __future__ import annotations

from decimal import Decimal

from acro_asktell.cli.numerals import NOISE, digits, last_place, rounds_to
from acro_asktell.space.axes import Axis

SLIGHT = 0.005  # as a share of the range: so small a difference is not worth a question
COARSE = 0.05  # and so large a one may well have been meant
WITNESSES = 3  # this many rounded cells in a column are a number format, not chance
SIGNIFICANT = 3  # with this many digits before them, final zeros may be rounding, as in 1230

Pairs = list[tuple[float, Decimal]]  # a number that was asked, and its cell


class Precision:
    """How finely one column is written, judged by its cells that fit what was asked."""

    def __init__(self, axis: Axis, pairs: Pairs) -> None:
        self._axis = axis
        fitting = [(asked, shown) for asked, shown in pairs if rounds_to(asked, shown)]
        self._place = min((last_place(shown) for _, shown in fitting), default=0)
        self._digits = max((digits(shown) for _, shown in fitting), default=0)
        self._rounded = sum(asked != float(shown) for asked, shown in fitting)

    def is_rounding(self, asked: float, shown: Decimal) -> bool:
        if asked == float(shown):
            return True
        axis = self._axis
        number, valid = axis.read(float(shown))
        share = 1.0 if number is None else abs(axis.coordinate(number) - axis.coordinate(asked))
        if not self.may_be_rounding(asked, shown):
            return False
        if share <= SLIGHT:
            return True
        if not rounds_to(asked, shown, max(self._place, shown.adjusted() + 1 - self._digits)):
            return False  # the other cells have more digits, so this one was typed
        if axis.log:  # a number format rounds on a straight scale
            share = min(share, abs(float(shown) - asked) / (axis.high - axis.low))
        if share <= COARSE or self._rounded >= WITNESSES or not valid:
            return True
        raise ValueError(
            f"{axis.name} is {shown}, which may be the asked {asked:.6g} rounded, or a change; "
            "pass --as-asked or --as-run"
        )

    def may_be_rounding(self, asked: float, shown: Decimal) -> bool:
        return rounds_to(asked, _significant(self._axis, shown))


def leeway(axis: Axis, shown: Decimal | None, share: float) -> float:
    """How far a cell may be from the number that it rounds, within this share of the range."""
    if shown is None or axis.integer or not share:
        return 0.0
    half = float(Decimal(5).scaleb(last_place(_significant(axis, shown)) - 1) + abs(shown) * NOISE)
    if axis.log and share <= SLIGHT:
        return min(half, share * axis.span * abs(float(shown)))
    return min(half, share * (axis.high - axis.low if axis.log else axis.span * (axis.step or 1)))


def _significant(axis: Axis, shown: Decimal) -> Decimal:
    short = shown.normalize()
    padded = last_place(shown) == 0 and digits(short) >= SIGNIFICANT and not axis.step
    return short if padded else shown
