"""How names and choices are written into cells, and known again when they come back."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from typing import Any

from acro_asktell.cli.numerals import readings
from acro_asktell.cli.text import fold

# Where a formula could begin. A sheet opened with another separator is split at ; and , too.
_FORMULA = re.compile(r"""(^|[;,])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])""")
_DATE = re.compile(r"\d+[-/:]\d")  # a spreadsheet would turn 1/2 or 1:2 into a date or a time


def protect(text: str) -> str:
    """Text that no spreadsheet will compute, on one line and with no blank at its ends."""
    if not text or text != text.strip() or not text.isprintable():
        text = _quoted(text)
    text = "'" + text if text.startswith("'") or _DATE.match(text) else text
    return _FORMULA.sub(r"\1'", text)


def labels(choices: Sequence[Any]) -> list[str]:
    """A different cell for each choice. Text is quoted where it would pass for another choice."""
    written = [_label(choice) for choice in choices]
    taken = {cell for cell, c in zip(written, choices, strict=True) if not isinstance(c, str)}
    for i, choice in enumerate(choices):
        if isinstance(choice, str):
            while written[i] in taken:
                written[i] = _quoted(written[i])
            taken.add(written[i])
    return written


def _label(choice: Any) -> str:
    if isinstance(choice, str):
        return protect(choice)
    text = repr(choice)
    return text if readings(text) else protect(text)  # a negative number is no formula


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
    """For a choice such as "007" or 0.5, which comes back as 7 or 0,5."""
    found = list(readings(text).values())
    return (float(found[0]),) if found else None


def as_heading(text: str) -> str:
    """For learning_rate, which may be retyped as "Learning Rate"."""
    return re.sub(r"[\s_-]+", "", _folded(text)).lstrip("#").rstrip(":")


def without_unit(text: str) -> str:
    return as_heading(re.sub(r"[(\[][^()\[\]]*[)\]]$", "", fold(text)))


def _bare(text: str) -> str:
    """Some spreadsheets drop the apostrophe that marks text, and some keep it."""
    return text.removeprefix("'")


def _folded(text: str) -> str:
    return fold(text).removeprefix("'")


def _misread(word: str) -> str:
    """What Excel makes of UTF-8 that has no byte-order mark."""
    return _bare(word).encode().decode("cp1252", "replace").strip()


def _lost(word: str) -> str:
    """What it saves when the code page lacks a letter."""
    return _bare(word).encode("cp1252", "replace").decode("cp1252")
