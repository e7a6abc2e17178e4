"""How names and choices are written into cells, and known again when they come back."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from acro_asktell.cli.numerals import readings
from acro_asktell.cli.text import fold
from acro_asktell.cli.units import PERCENT, split_quantity

# Where a formula could begin. A sheet opened with another separator is split at ; and , too.
_FORMULA = re.compile(r"""(^|[;,])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])""")
_GUARD = re.compile(r"""^'|(?<=[;,])'(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])""")  # against one
_DATE = re.compile(r"\d+[-/:]\d")  # a spreadsheet would turn 1/2 or 1:2 into a date or a time


def protect(text: str) -> str:
    """Text that no spreadsheet will compute, on one line and with no blank at its ends."""
    text = _visible(text)
    text = "'" + text if text.startswith("'") or _DATE.match(text) else text
    return _FORMULA.sub(r"\1'", text)


def write_text(text: str, verbatim: bool, quote: bool = False) -> str:
    """Free text as a cell from which `read_text` gets it back."""
    guard = _visible if verbatim else protect
    if not quote and read_text(guard(text), verbatim) == text and not text.startswith('"'):
        return guard(text)
    quoted = _quoted(text)
    return quoted if verbatim else protect(quoted.replace("'", "\\u0027"))


def read_text(cell: str, verbatim: bool) -> str:
    text = str(cell) if verbatim else _GUARD.sub("", cell)
    if text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text


def spellings(choices: Sequence[Any], verbatim: bool) -> list[str]:
    """A different cell for each choice. Text is quoted where it would pass for another choice."""
    written = [_spell(choice, _visible if verbatim else protect) for choice in choices]
    taken = {cell for cell, c in zip(written, choices, strict=True) if not isinstance(c, str)}
    for i, choice in enumerate(choices):
        if isinstance(choice, str):
            while written[i] in taken:
                written[i] = _quoted(written[i])
            taken.add(written[i])
    return written


def _spell(choice: Any, guard: Callable[[str], str]) -> str:
    if isinstance(choice, str):
        return guard(choice)
    text = repr(choice)
    return text if readings(text) else guard(text)  # a negative number is no formula


def _visible(text: str) -> str:
    return text if text and text == text.strip() and text.isprintable() else _quoted(text)


def _quoted(text: str) -> str:
    parts = (json.dumps(c, ensure_ascii=not c.isprintable())[1:-1] for c in text)
    return '"' + "".join(parts) + '"'


Key = Callable[[str], Any]


class Vocabulary:
    """Finds which of some words a cell means, trying the strictest way to compare them first."""

    def __init__(self, words: Sequence[str], *looser: Key) -> None:
        self._levels: list[tuple[Key, dict[Any, list[int]]]] = []
        ways: list[tuple[Key, Key]] = [(str, str), (str, _bare), (_folded, _folded)]
        ways += [(key, key) for key in looser] + [(_bare, _misread), (_bare, _lost)]
        for of_cell, of_word in ways:
            index: dict[Any, list[int]] = {}
            for position, word in enumerate(words):
                if key := of_word(word):
                    index.setdefault(key, []).append(position)
            self._levels.append((of_cell, index))

    def find(self, cell: str) -> tuple[int, list[int]]:
        """How loose a comparison it took, and the positions of the words that fit."""
        for level, (of_cell, index) in enumerate(self._levels):
            if found := index.get(of_cell(cell)):
                return level, found
        return len(self._levels), []


def as_number(text: str) -> Any:
    """For a choice such as "007", 0.5 or "10%", which comes back as 7, 0,5 or 10.00%."""
    number, unit, _ = split_quantity(text) or (text, "", False)
    if not (found := list(readings(number).values())):
        return None
    return (float(found[0] / 100), "") if unit == PERCENT else (float(found[0]), unit)


def as_word(text: str) -> str:
    """For a choice that was typed with a full stop."""
    return _folded(text).removesuffix(".")


def as_heading(text: str) -> str:
    """For learning_rate, which may be retyped as "Learning Rate"."""
    return re.sub(r"[\s_-]+", "", _folded(text)).lstrip("#").rstrip(":")


def _bare(text: str) -> str:
    """Some spreadsheets drop the apostrophe that marks text, and some keep it."""
    return text.removeprefix("'")


def _folded(text: str) -> str:
    return re.sub("(^|[;,])'", r"\1", fold(text))


def _misread(word: str) -> str:
    """What Excel makes of UTF-8 that has no byte-order mark."""
    return _bare(word).encode().decode("cp1252", "replace").strip()


def _lost(word: str) -> str:
    """What it saves when the code page lacks a letter."""
    return _bare(word).encode("cp1252", "replace").decode("cp1252")
