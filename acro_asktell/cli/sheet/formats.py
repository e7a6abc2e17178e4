"""A workbook's number as text: all its digits, and the unit that its cell's format shows."""

from __future__ import annotations

import operator
import re
import unicodedata
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from acro_asktell.cli import units
from acro_asktell.cli.numerals import readings

# Behind one, two or three scaling commas, these only spell the number: 1500 is shown as 1.5k.
MAGNITUDES = {1: "k tsd thousand thousands", 2: "m mm mn mio million millions", 3: "b bn billion"}
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
RELATIONS |= {"=": operator.eq, "<>": operator.ne}
_TOKEN = re.compile(r'(?is)"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.')
_CONDITION = re.compile(r"\[(<[=>]?|>=?|=) *([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?) *\]")


class Section(NamedTuple):
    """One of a format's parts between semicolons."""

    condition: tuple[str, float] | None
    power: int  # of ten, from the stored number to the one that is in the unit
    unit: str
    unexplained: bool  # whether it is shown in thousands, with nothing to say so


def shown(number: float, code: str) -> str:
    section = _section_for(number, _sections(code))
    text = repr(number).removesuffix(".0")
    if section.power:
        text = format(Decimal(text).scaleb(section.power).normalize(), "f")
    if len(set(readings(text).values())) > 1:
        text += "e0"  # so that 1.234 has one meaning
    if section.unexplained:
        return units.InThousands(text)
    return units.Formatted(text, section.unit) if section.unit else text


def _section_for(number: float, sections: list[Section]) -> Section:
    """Without conditions, the sections are for positive numbers, negative ones, and zero."""
    usual = [(">" if len(sections) > 2 else ">=", 0.0), ("<", 0.0)]
    for section, default in zip(sections[:-1], usual, strict=False):
        relation, bound = section.condition or default
        if RELATIONS[relation](number, bound):
            return section
    last = sections[-1]
    if last.condition and not RELATIONS[last.condition[0]](number, last.condition[1]):
        return Section(None, 0, "", False)
    return last


@cache
def _sections(code: str) -> list[Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(part) for part in parts[:3] if "@" not in part] or [_section([])]


def _section(tokens: list[str]) -> Section:
    condition, pattern, literal = None, "", ""
    for token in tokens:
        if found := _CONDITION.fullmatch(token):
            condition = found[1], float(found[2])
        elif token.startswith("[$"):  # a currency and a locale, as in [$€-407]
            literal += token[2:-1].partition("-")[0]
        elif token[0] in '"\\':
            literal += token[1:].removesuffix('"')
        elif token.lower() == "general":
            pattern += "0"
        elif token in ("0", "#", "?", ".", ",", "/", "%") or token.lower() in ("e+", "e-"):
            pattern += token
        elif token[0] not in "[_*":  # a colour, or padding
            literal += token
    if not re.search("[0#]", pattern):  # it shows a word or a dash, and no number
        return Section(condition, 0, "", False)
    commas = sum(map(len, re.findall(r"(?<=[0#?.]),+(?![0#?,])", pattern)))
    if units.PERCENT in pattern:
        return Section(condition, 2, units.PERCENT, False)
    unit = _unit(literal)
    magnitudes = "|".join(MAGNITUDES.get(commas, "").split())
    if commas and (spelled := re.fullmatch(rf"(?i)([$€£¥]?) ?(?:{magnitudes})\.?", unit)):
        return Section(condition, 0, spelled[1], False)
    return Section(condition, -3 * commas if unit else 0, unit, bool(commas) and not unit)


def _unit(literal: str) -> str:
    """Signs, brackets, arrows and remarks are decoration."""
    unit = " ".join(literal.split()).strip("+-\N{MINUS SIGN}~≈▲▼↑↓ ")
    if unit.startswith("(") and unit.endswith(")"):
        unit = unit[1:-1].strip()
    meaningful = any(c.isalpha() or c in "%‰°℃℉" or unicodedata.category(c) == "Sc" for c in unit)
    return unit if meaningful and not units.is_remark(unit) else ""
