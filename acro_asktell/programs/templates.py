"""An input file with placeholders. All else in it stays, byte for byte."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Collection, Mapping
from typing import Any

from acro_asktell.programs.placeholders import parse

MAX_MEGABYTES = 16
MARKS = {  # UTF-32 first, as its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


class Template:
    def __init__(self, path: str, known: Collection[str]) -> None:
        self.path = path
        self.name = re.sub(r"(?<=.)\.(template|tmpl|tpl)$", "", os.path.basename(path))
        with open(path, "rb") as file:
            data = file.read(MAX_MEGABYTES * 2**20 + 1)
        if len(data) > MAX_MEGABYTES * 2**20:
            raise ValueError(f"{path} is larger than the limit of {MAX_MEGABYTES} MB")
        self._encoding = next((e for mark, e in MARKS.items() if data.startswith(mark)), "utf-8")
        try:
            text = data.decode(self._encoding, "surrogateescape")  # which keeps any code page
            self.text = parse(text, known)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        if not self.text.names:
            raise ValueError(
                f"{path} has no placeholder, such as {{{next(iter(known))}}}; "
                "write one where a value belongs, and save it as UTF-8"
            )
        self.lines = self.text.lines()

    def write(self, folder: str, values: Mapping[str, Any]) -> None:
        """A line that names an inactive parameter is left out."""
        text = "".join(line.fill(values) or "" for line in self.lines)
        path = os.path.join(folder, self.name)
        with open(path, "wb") as file:
            file.write(text.encode(self._encoding, "surrogateescape"))
        if os.access(self.path, os.X_OK):  # a job script
            os.chmod(path, os.stat(path).st_mode | 0o100)
