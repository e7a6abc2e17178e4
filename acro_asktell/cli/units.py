"""Units as people write them: behind a heading, and beside a number. Nothing is converted."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from acro_asktell.cli.numerals import MAX_LENGTH, readings
from acro_asktell.cli.text import PLAIN, fold

PERCENT = "%"
MAX_UNIT = 40  # characters
# Brackets behind a heading may also hold a remark, or name a spread, which is another quantity.
_REMARKS = {"set", "setpoint", "target", "planned", "actual", "measured", "observed", "raw", "-"}
_REMARKS |= {"mean", "median", "max", "approx", "optional", "n/a"}
_SPREAD = re.compile(
    r"^(err|error|var)$|±|\+/-|\N{GREEK SMALL LETTER SIGMA}|\b(r?sd|s\.d|sem?|ci|iqr|std|sigma"
    r"|std?\.? ?(dev|err)|standard (deviation|error)|variance|uncertainty)\b"
)
_SPELLINGS = {
    "%": "percent pct prozent",
    "s": "sec secs second seconds",
    "min": "mins minute minutes minuten",
    "h": "hr hrs hour hours",
    "d": "day days",
    "wk": "wks week weeks",
    "c": "degc celsius",
    "f": "degf fahrenheit",
    "k": "kelvin",
    "g": "gram grams",
    "l": "liter liters litre litres",
    "eq": "equiv equivalents",
    "deg": "° degree degrees",
    "$": "usd",
    "€": "eur",
    "£": "gbp",
    "mean": "avg average",
}
_SYNONYMS = {word: key for key, words in _SPELLINGS.items() for word in [key, *words.split()]}
# The common units. They tell a unit from a typing mistake where nothing else does.
_COMMON = re.compile(
    r"([pnumckg]?(s|g|l|m|mol|pa|bar|w|wh|v|j|n|hz)|[numk]a|[kmgt]b|min|h|d|c|f|k|eq|deg|rpm|psi|atm|torr"
    r"|ppm|ppb|kcal|sccm|lb|oz|ft|db|[kmg]ib|(wt|mol|vol|at)?%|[$€£¥])(\^?-?\d)?"
)
_INSIDE = r"(?:[^()\[\]]|\([^()\[\]]*\))*"
_BRACKETS = re.compile(rf"\(({_INSIDE})\)$|\[({_INSIDE})\]$")
_APPENDED = re.compile(r"\s+in\s+|\s*[/,]\s*|[\s_]+|(?=%)")
_QUANTITY = re.compile(r"([+-]?)([$€£¥]?) ?([+-]?[\d.,' ]*\d(?:[eE][+-]?\d+)?)( *)(.*)")


class Quantity(NamedTuple):
    number: str
    unit: str
    attached: bool  # whether a letter follows the digits at once, as in a slip of the finger


class Formatted(str):
    """A workbook's number with the unit of its format, which is never a slip of the finger."""

    quantity: Quantity

    def __new__(cls, number: str, unit: str) -> Formatted:
        cell = super().__new__(cls, f"{number} {unit}")
        cell.quantity = Quantity(number, unit, False)
        return cell


class InThousands(str):
    """A workbook's number whose format drops its last digits, and shows no unit."""


def key(unit: str) -> str:
    """The same for all spellings of a unit or a remark."""
    text = _plain(unit).casefold()
    text = re.sub(r"[\s.']|^in |â(?=[°μ])", "", text).replace("μ", "u")
    text = re.sub(r"(°|deg(rees?)?)(?=[cfk]$|celsius$)", "", text)
    return "/".join(_SYNONYMS.get(part, part) for part in text.split("/"))


def same(first: str, second: str) -> bool:
    """Case does not matter, but where it alone tells milli from mega, or metres from molar."""
    a, b = _plain(first).strip(), _plain(second).strip()
    differences = {frozenset(pair) for pair in zip(a, b, strict=False) if pair[0] != pair[1]}
    if differences == {frozenset("mM")} and not re.match(r"(?i)min|mol|m?ml|mean|me?d|max", a):
        return False
    return key(first) == key(second)


def is_common(unit: str) -> bool:
    return all(_COMMON.fullmatch(part) for part in re.split("[/·*]", key(unit).removeprefix("1/")))


def is_spread(tag: str) -> bool:
    return bool(_SPREAD.search(fold(tag)))


def is_remark(tag: str) -> bool:
    return key(tag) in _REMARKS or is_spread(tag)


def split_heading(heading: str) -> tuple[str, list[str]]:
    """`time (set) [min]` has the stem `time`, and the tags `set` and `min`."""
    stem, tags = heading.translate(PLAIN).strip(), list[str]()
    while len(stem) <= MAX_LENGTH and (found := _BRACKETS.search(stem)) and found.start():
        stem, inside = stem[: found.start()].strip(), found[1] or found[2] or ""
        tags[:0] = filter(None, map(str.strip, re.split("[,;] ", inside)))
    return stem, tags


def split_appended(heading: str) -> list[tuple[str, list[str]]]:
    """The ways to read `time / min`, `time in min` or `time_min` as a stem and a common unit."""
    gaps = _APPENDED.finditer(heading) if len(heading) <= MAX_LENGTH else ()
    parts = [(heading[: gap.start()], heading[gap.end() :]) for gap in gaps]
    return [(stem, [unit]) for stem, unit in parts if is_common(unit)]


def unit_among(tags: list[str]) -> str:
    """The tags that are common units; failing that, all that are no remarks."""
    others = [tag for tag in tags if not is_remark(tag)]
    return ", ".join(list(filter(is_common, others)) or others)


def fits_heading(unit: str) -> bool:
    """Whether a unit is found again in the brackets behind a heading."""
    found = unit_among(split_heading(f"x ({unit})")[1])
    return len(unit) <= MAX_UNIT and unit.isprintable() and same(found, unit)


def split_quantity(cell: str) -> Quantity | None:
    """For the likes of `30 min`, `61.0%` and `$5`."""
    if isinstance(cell, Formatted):
        return cell.quantity
    if len(cell) > MAX_LENGTH or readings(cell):
        return None
    if not (found := _QUANTITY.fullmatch(cell.translate(PLAIN).removeprefix("'"))):
        return None
    sign, currency, digits, gap, suffix = found.groups()
    if bool(currency) == bool(suffix) or not readings(sign + digits):
        return None
    if not gap and suffix in ("l", "I", "o", "O"):  # typed for 1 or 0
        return None
    return Quantity(sign + digits, currency or suffix, not gap and suffix[:1].isalpha())


def _plain(unit: str) -> str:
    return unicodedata.normalize("NFKC", re.sub("[º˚]", "°", unit)).translate(PLAIN)
