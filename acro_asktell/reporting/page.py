"""Putting the page together. Jinja escapes everything but our own files and Plotly."""

from __future__ import annotations

import time
from collections import Counter
from importlib.resources import files
from typing import Any

try:
    import jinja2
    from plotly.offline import get_plotlyjs
except ImportError as error:
    raise ImportError("a report needs Plotly and Jinja; run: pip install plotly jinja2") from error

from acro_asktell.findings.data import Data
from acro_asktell.reporting import table, words
from acro_asktell.reporting.best import best_point, front
from acro_asktell.reporting.matters import what_matters
from acro_asktell.reporting.progress import progress
from acro_asktell.reporting.trouble import trouble


def render(run: Any, title: str | None) -> str:
    data = Data(run)
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_file),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(words.FILTERS)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    found = data.ok.any()
    page = environment.get_template("page.html").render(
        title=title or data.source.name or "Search report",
        data=data,
        now=time.time(),
        statuses=Counter(row.status for row in data.source.trials.rows),
        best=best_point(data) if found and not data.several else None,
        front=front(data) if found and data.several else None,
        progress=progress(data) if found else None,
        matters=what_matters(data),
        trouble=trouble(data),
        table=table.packed(data),
        style=_file("page.css"),
        script=_file("page.js"),
        plotly=get_plotlyjs,
    )
    return page.encode(errors="backslashreplace").decode()  # a name may hold half a surrogate pair


def _file(name: str) -> str:
    return files("acro_asktell.reporting").joinpath(name).read_text("utf-8")
