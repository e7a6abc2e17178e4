"""Numbers as people and spreadsheets write them. A `Decimal` remembers the digits shown."""

from __future__ import annotations

import math
import re
import reprlib
from decimal import Decimal

from acro_asktell.cli.text import PLAIN, fold

POINT, COMMA = ".", ","
MARKS = {"point": POINT, "comma": COMMA}
OTHER = {POINT: COMMA, COMMA: POINT}
FAILED = "failed"
FAILURES = (FAILED, "fail", "failure")
NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)")
MAX_LENGTH = 400  # the largest float has 309 digits
NOISE = Decimal("2e-14")  # spreadsheets cut a number off after 15 digits
DISPLAY = Decimal("1e-5")  # unless told otherwise, they show at least 6

# In accounts, (5) and 5- are negative. Elsewhere, they are a doubt or a slip.
_LEDGER = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?((\d+[{mark}]?\d*|[{mark}]\d+)([eE][+-]?\d{{1,3}})?"
        rf"|[1-9]\d{{0,2}}([{group}' ]\d{{3}})+([{mark}]\d*)?)"
    )
    for mark, group in OTHER.items()
}


def readings(text: str) -> dict[str, Decimal]:
    """What the text means under each decimal mark that gives it a meaning."""
    if len(text) > MAX_LENGTH:
        return {}
    text = (text if text.isascii() else text.translate(PLAIN)).strip().removeprefix("'")
    return {
        mark: Decimal(
            text.replace(OTHER[mark], "").replace(" ", "").replace("'", "").replace(mark, ".")
        )
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def read_number(text: str, what: str, mark: str | None, cure: str = "") -> Decimal:
    """`mark` is the decimal mark, which matters only for the likes of 1,234."""
    found = readings(text)
    meanings = set(found.values())
    if not meanings:
        raise ValueError(
            f"{what} is {reprlib.repr(text)}, which is not a number{_why(text) or cure}"
        )
    if len(meanings) > 1 and mark is None:
        low, high = sorted(meanings, key=abs)
        raise ValueError(
            f"{what} is {text!r}, which may mean {low} or {high}; "
            "pass --decimal point or --decimal comma"
        )
    number = found[mark] if mark in found else meanings.pop()
    if math.isinf(float(number)):
        raise ValueError(f"{what} is {reprlib.repr(text)}, which is too large a number")
    return number


def _why(text: str) -> str:
    if text.startswith("="):
        return "; to store a formula's result, open the file in a spreadsheet and save it"
    if found := _LEDGER.fullmatch(text):
        return ", and may mean {0} or -{0}; write one of those".format(found[1] or found[2])
    return ""


def is_value(text: str) -> bool:
    word = fold(text)
    return bool(readings(text) or word.rstrip(".!") in FAILURES or NOT_FINITE.fullmatch(word))


def read_value(text: str, what: str, mark: str | None) -> Decimal:
    """A number, or a word for a failure."""
    word = fold(text)
    if word.rstrip(".!") in FAILURES:
        return Decimal("nan")
    if NOT_FINITE.fullmatch(word):
        return Decimal(word.lstrip("+-") if "nan" in word else word)
    return read_number(text, what, mark, f"; write a plain number, or {FAILED}")


def rounds_to(number: float, shown: Decimal, place: int | None = None) -> bool:
    """Whether `number` gives `shown` when rounded at 10**place, by default its last digit."""
    half = Decimal(5).scaleb((last_place(shown) if place is None else place) - 1)
    return abs(Decimal(number) - shown) <= half + abs(shown) * NOISE


def alike(number: float, shown: Decimal) -> bool:
    """Whether `shown` is `number` after a trip through a spreadsheet. Failures are all alike."""
    if not (math.isfinite(number) and shown.is_finite()):
        return not math.isfinite(number) and not shown.is_finite()
    close = abs(Decimal(number) - shown) <= abs(shown) * DISPLAY
    return number == float(shown) or (close and rounds_to(number, shown))


def last_place(shown: Decimal) -> int:
    return int(shown.as_tuple().exponent)


def digits(shown: Decimal) -> int:
    return len(shown.as_tuple().digits)
