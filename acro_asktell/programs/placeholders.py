"""Text with `{name}` in it. Other braces stay, since input files and scripts are full of them."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from acro_asktell.checks import unknown

_TOKEN = re.compile(r"\{\{|\{([^{}\r\n]*)\}|[{}]")
_FORMAT = re.compile(r"(.+):([<>^]?[-+]?\d{0,3}(?:(?:\.\d\d?)?[deEfgGs%]|\.\d\d?))")
_LIKE_A_NAME = re.compile(r" *[^\W\d][\w./ -]*")
_LINE_END = re.compile(r"\r*\n|\r")
PLAIN_RANGE = 1e-30, 1e16  # of the numbers that are written without an exponent


class Field(NamedTuple):
    name: str
    format: str


class Text:
    def __init__(self, parts: list[str | Field]) -> None:
        self.parts = parts
        self.fields = [part for part in parts if isinstance(part, Field)]
        self.names = {field.name for field in self.fields}

    def lines(self) -> list[Text]:
        """Each line that has a placeholder, and what lies between those."""
        lines: list[list[str | Field]] = [[]]
        for plain, run in groupby(self.parts, lambda part: isinstance(part, str)):
            if not plain:
                lines[-1] += run
            elif ends := [*_LINE_END.finditer(text := "".join(map(str, run)))]:
                first, last = ends[0].end(), ends[-1].end()
                lines[-1].append(text[:first])
                lines += [[text[first:last]], [text[last:]]]
            else:
                lines[-1].append(text)
        return list(map(Text, lines))

    def fill(self, values: Mapping[str, Any]) -> str | None:
        """None if it names a parameter that is inactive."""
        if not self.names <= values.keys():
            return None
        return "".join(
            part if isinstance(part, str) else spell(values[part.name], part.format)
            for part in self.parts
        )


def parse(text: str, known: Collection[str]) -> Text:
    parts: list[str | Field] = []
    opened: list[str] = []  # so that the }} which ends nested JSON is not halved
    at = 0
    while found := _TOKEN.search(text, at):
        parts.append(text[at : found.start()])
        token, at = found[0], found.end()
        if found[1] is not None:
            variable = text.endswith("$", 0, found.start())  # a shell's, or Hydra's
            parts.append(_field(found[1], known, strict=not variable) or token)
            continue
        parts.append(token[0])
        if token != "}":
            opened.append(token)
        elif (not opened or opened.pop() == "{{") and text.startswith("}", at):
            at += 1
    return Text([*parts, text[at:]])


def spell(value: Any, form: str = "") -> str:
    """As most languages read it. argparse takes -1e-05 for a flag, and PyYAML 1e-05 for text."""
    if form:
        return format(value, form)
    if isinstance(value, bool) or value is None:
        return "null" if value is None else str(value).lower()
    if isinstance(value, float) and PLAIN_RANGE[0] <= abs(value) < PLAIN_RANGE[1]:
        return format(Decimal(str(value)), "f")
    return str(value)


def _field(inside: str, known: Collection[str], strict: bool) -> Field | None:
    formatted = None if inside in known else _FORMAT.fullmatch(inside)
    name, form = formatted.groups() if formatted else (inside, "")
    if name in known:
        return Field(name, form)
    if strict and _LIKE_A_NAME.fullmatch(name):
        raise ValueError(
            f"{unknown('placeholder', name, known)}. For literal braces, write {{{{{inside}}}}}"
        )
    return None
