"""A program's output, read as it comes and at bounded memory: its last values, and its curve."""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from acro_asktell.programs.values import Finder, Value, read

MAX_LINE = 2**20  # characters; a longer line is read in pieces
OVERLAP = 1000  # characters that those pieces share, so that no value is cut in two
DENSE = 200  # so many steps of a curve are all kept, and then fewer and fewer

_COLOURS = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|\(B)")
_LINE = re.compile(r"([\r\n]?)([^\r\n]+)")

Report = tuple[int, dict[str, float]]  # a step, and the objectives that were printed at it


class Output:
    """`curve` names the values to follow. With `bare`, a lone number on a line is the first."""

    def __init__(self, finder: Finder, curve: Sequence[str] = (), bare: bool = False) -> None:
        self.values: dict[str, Value] = {}
        self.last_lines = ["", ""]  # of each stream, that are not blank
        self._finder, self._curve, self._bare = finder, curve, bare
        self._decoders = [codecs.getincrementaldecoder("utf-8")("replace") for _ in range(2)]
        self._rests = ["", ""]  # each begins with the line end before it
        self._step, self._next_kept, self._keeping = 0, 1, False
        self._at_step = set(curve)
        self._followed: dict[str, str] = {}  # the last value of each, while a bar may repeat it
        self._just_seen: list[Collection[str]] = [(), ()]  # in each stream's latest line

    def feed(self, stream: int, data: bytes) -> list[Report]:
        text = self._rests[stream] + self._decoders[stream].decode(data).replace("\b", "\r")
        cut = rest = max(text.rfind("\n"), text.rfind("\r"), 0)
        if len(text) - cut > MAX_LINE:
            cut, rest = _gap(text, len(text)), _gap(text, len(text) - OVERLAP)
        self._rests[stream] = text[rest:]
        return self._scan(stream, text[:cut])

    def finish(self) -> list[Report]:
        """What had no line end. A bar on standard error is older than the last words on output."""
        rests, self._rests = self._rests, ["", ""]
        return self._scan(1, rests[1]) + self._scan(0, rests[0])

    def bare_number(self) -> float | None:
        return next((v for v in map(read, self.last_lines) if isinstance(v, float)), None)

    def _scan(self, stream: int, text: str) -> list[Report]:
        text = without_colours(text).replace("\xa0", " ").replace("\ufeff", "")
        if not (trimmed := text.rstrip()):
            return []
        self.last_lines[stream] = trimmed[max(trimmed.rfind("\n"), trimmed.rfind("\r")) + 1 :]
        names = {name for name in self._finder.names if self._finder.may_hold(text, name)}
        if self._curve and (names or self._bare or self._just_seen[stream]):
            lines = _LINE.findall(text)
            return [r for end, line in lines for r in self._follow(stream, end, line.strip())]
        found: dict[str, Value] = {}
        for line in reversed(re.split(r"[\r\n]", text)) if names else ():
            found = self._finder.in_line(line.strip()) | found
            if names <= found.keys():
                break
        self.values |= found
        return []

    def _follow(self, stream: int, line_end: str, line: str) -> list[Report]:
        if line_end == "\n":  # that bar is done, so the next one may show a plateau
            for name in self._just_seen[stream]:
                self._followed.pop(name, None)
        self._just_seen[stream] = found = self._finder.in_line(line)
        self.values |= found
        if self._bare and not self.values.keys() & self._curve[:1]:
            found = {self._curve[0]: read(line)}
        report = {}
        for name in self._curve:
            # A bar is drawn again and again with the same value, which is no further step.
            value = found.get(name)
            redrawn = line_end == "\r" and self._followed.get(name) == repr(value)
            if isinstance(value, float) and not redrawn:
                report[name], self._followed[name] = value, repr(value)
        if self._at_step & report.keys():
            self._step, self._at_step = self._step + 1, set()
            if keeping := self._step >= self._next_kept:
                self._next_kept += 1 + self._step // DENSE
            self._keeping = keeping
        self._at_step |= report.keys()
        return [(self._step, report)] if report and self._keeping else []


def _gap(text: str, end: int) -> int:
    """A place shortly before `end` that is not within a word."""
    gap = max(text.rfind(mark, end - OVERLAP // 2, end) for mark in " ,")
    return end if gap < 0 else gap


def without_colours(text: str) -> str:
    return _COLOURS.sub("", text) if "\x1b" in text else text


def read_file(data: bytes, finder: Finder) -> dict[str, Value]:
    """JSON. Anything else, such as lines of JSON or YAML, is read as output is."""
    text = data.decode(json.detect_encoding(data), "replace")
    if isinstance(number := read(text), float):
        return {finder.names[0]: number}
    with suppress(ValueError, RecursionError):
        return finder.in_json(json.loads(text), finder.names)
    output = Output(finder)
    output.feed(0, text.encode(errors="replace") + b"\n")
    return output.values
