"""The values in one line of output, or in one JSON document."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

# A number; or the text that stood in its place, since an earlier value must not pass for the last.
Value = float | str

_NUMBER = (
    r"[-+\u2212]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
    r"|(?i:nan|infinity|inf)(?![^\W\d]))"
)
_BEFORE = r"(?<!\w)(?<!\w[./@-])(?<!--)"  # so that loss is not val_loss, val/loss or --loss
_BETWEEN = r"""\\?["']?[ \t]*(?:=>|[=:])[ \t]*(?:[\w.]+\(\[*|\\?["']|\[(?=[^,\s]*\]))?"""
# With what would make it part of something else: 0,31 or 1.2.3, 12:30, 95/100 or 0x1F.
_VALUE = rf"({_NUMBER}(?:(?:[.,:/_x]\d+)*)|(?:null|None)\b|\*{{3,}})"
_ANY = re.compile(rf"{_BEFORE}([^\W\d][\w./@-]{{0,80}}){_BETWEEN}{_NUMBER}")
_ONLY_A_NUMBER = re.compile(_NUMBER)


class Finder:
    """A pattern's named groups are values. One without any gives the first of `names`."""

    def __init__(self, names: Sequence[str], patterns: Sequence[str] = ()) -> None:
        self._patterns = [_compiled(pattern, names[0]) for pattern in patterns]
        theirs = [name for _, groups in self._patterns for name in groups]
        self.names = list(dict.fromkeys([*names, *theirs]))
        self._plain = {
            name: re.compile(_BEFORE + re.escape(name) + _BETWEEN + _VALUE)
            for name in names
            if name not in theirs
        }
        self._clues = {name: _clue(name) for name in self._plain}

    def may_hold(self, text: str, name: str) -> bool:
        return name not in self._clues or bool(self._clues[name].search(text))

    def in_line(self, line: str) -> dict[str, Value]:
        found: dict[str, Value] = {}
        wanted = [name for name in self._plain if self.may_hold(line, name)]
        if wanted and line.endswith("}") and (start := line.find('{"')) >= 0:
            with suppress(ValueError, RecursionError):
                found = self.in_json(json.loads(line[start:]), wanted)
        for name in wanted:
            if name not in found and (texts := self._plain[name].findall(line)):
                found[name] = read(texts[-1])
        for pattern, groups in self._patterns:
            for match in pattern.finditer(line):
                found |= {name: read(match[i]) for name, i in groups.items() if match[i]}
        return found

    def in_json(self, document: Any, names: Sequence[str]) -> dict[str, Value]:
        """`val.loss` is a path. `loss` alone is found at any depth, if it is there only once."""
        leaves, found = dict(_leaves(document, "")), dict[str, Value]()
        for name in names:
            paths = [name] if name in leaves else [p for p in leaves if p.endswith("." + name)]
            if len(paths) > 1:
                found[name] = f"in several places; name one, such as {paths[0]} or {paths[1]}"
            elif paths:
                leaf = leaves[paths[0]]
                found[name] = read(leaf if isinstance(leaf, str) else json.dumps(leaf))
        return found


def read(text: str) -> Value:
    if _ONLY_A_NUMBER.fullmatch(text := text.strip()):
        return float(text.replace("\u2212", "-").lower().replace("d", "e"))  # Fortran's 1D-3
    return f"{text[:40]!r}, which is no plain number"


def names_in(text: str) -> list[str]:
    return list(dict.fromkeys(_ANY.findall(text)))


def _clue(name: str) -> re.Pattern[str]:
    """What text must hold to be worth a look. JSON nests names, and may escape letters."""
    part = max(re.findall(r"[A-Za-z0-9_]*", name), key=len)
    # The letters come first, as a search for those is many times quicker.
    return re.compile(rf"{part}(?<!\w{part})" if part == name else part)


def _leaves(item: Any, path: str) -> Iterator[tuple[str, Any]]:
    """A list is a history, so its later items replace the earlier."""
    if isinstance(item, dict):
        for key, inner in item.items():
            yield from _leaves(inner, f"{path}.{key}" if path else key)
    elif isinstance(item, list):
        for inner in item:
            yield from _leaves(inner, path)
    else:
        yield path, item


def _compiled(text: str, first: str) -> tuple[re.Pattern[str], dict[str, int]]:
    try:
        pattern = re.compile(text)
    except re.error as error:
        raise ValueError(f"--pattern {text!r} is no regular expression: {error}") from None
    if not pattern.groupindex and pattern.groups != 1:
        raise ValueError(
            f"--pattern {text!r} needs one group around the number, as in 'energy is (\\S+)', "
            "or named ones, as in '(?P<energy>\\S+) eV'"
        )
    return pattern, dict(pattern.groupindex) or {first: 1}
