"""The report: one HTML file that opens offline.

`findings/` has the numbers. A module here picks those for one question, `charts` turns them into
Plotly figures, and `page.html` has the words.
"""

from __future__ import annotations

import html
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True, repr=False)
class Report:
    """A page about one search. In a notebook it shows itself."""

    html: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page. The name must end in .html, so that no checkpoint is overwritten."""
        check_name(path)
        Path(path).write_bytes(self.html.encode())

    def _repr_html_(self) -> str:
        """A frame keeps the page's styles and scripts apart from the notebook's."""
        return (
            '<iframe title="Report" sandbox="allow-scripts" allow="clipboard-write" '
            f'style="width:100%;height:800px;border:0" srcdoc="{html.escape(self.html)}"></iframe>'
        )

    def __repr__(self) -> str:
        return '<Report: write it with .save("report.html")>'


def report(run: Any, *, title: str | None = None) -> Report:
    """What happened in a search: an `ACRO`, an `Outcome` or an Optuna study. It changes nothing."""
    if not isinstance(title, str | None):
        raise TypeError(f"title must be a string, got {title!r}")
    from acro_asktell.reporting.page import render  # here, as its libraries are optional

    return Report(render(run, title))


def check_name(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"a report's name must end in .html, got {os.fspath(path)}")
