"""Parallel coordinates.

Plotly's axes there are straight and of single precision. So each runs from 0 to 1, with ticks of
our own, and a result that has no value on an axis lies at `GAP` below it.
"""

from __future__ import annotations

import html
from typing import Any

import numpy as np

from acro_asktell.campaign.trials import Domain
from acro_asktell.findings.data import Data, drawable, short, spans_decades
from acro_asktell.reporting import charts, words
from acro_asktell.space import Array

MAX_PARAMETERS, MAX_OBJECTIVES = 7, 4  # axes
MAX_LINES = 1_500  # a brush still picks among all results
GAP = -0.12
SPACING, LETTER = 90, 7  # in pixels: between two axes at least, and for a letter


def parallel(data: Data, ranked: list[str]) -> dict[str, Any] | None:
    varied = (name for name in ranked if len(np.unique(data.column(name))) > 1)
    names = [name for name, _ in zip(varied, range(MAX_PARAMETERS), strict=False)]
    if not names:
        return None
    axes = [_axis(name, data.column(name), data.space[name], "unused") for name in names]
    for objective in data.objectives[:MAX_OBJECTIVES]:
        domain = Domain(log=objective.sign > 0 and spans_decades(objective.values))
        gap = "failed" if data.failed[np.isnan(objective.values)].all() else "none"
        axes.append(_axis(objective.name, objective.values, domain, gap))
    # By rank in the first objective, or else the front. Plotly draws the highest colour on top.
    losses = np.where(data.ok, data.losses[:, 0], np.inf)
    shade = np.where(
        data.ok, 1 - np.searchsorted(np.sort(losses), losses) / max(data.ok.sum(), 1), 0
    )
    if data.several:
        shade = np.where(np.isin(data.order - 1, data.front), 1, 0.4 * data.ok)
    scale = [[0, charts.GREY], [0.6, "#6b9fdc"], [0.85, charts.BLUE], [1, charts.ORANGE]]
    rows = np.union1d(charts.sample(data.order - 1, MAX_LINES), charts.sample(data.front))
    trace = {
        "type": "parcoords",
        "dimensions": [axis | {"values": np.take(axis["values"], rows).tolist()} for axis in axes],
        "line": {"color": shade[rows].round(3).tolist(), "colorscale": scale, "cmin": 0, "cmax": 1},
        "unselected": {"line": {"color": charts.GREY, "opacity": min(0.15, 10 / len(rows))}},
        "labelfont": {"size": 13},
        "tickfont": {"size": 11},
    }
    texts = (text for axis in axes for text in (html.unescape(axis["label"]), *axis["ticktext"]))
    spacing = max(SPACING, LETTER * max(map(len, texts)))
    left = max(spacing // 2, LETTER * max(map(len, axes[0]["ticktext"]), default=0) + 10)
    figure = charts.figure([trace], {}, {}, margin={"l": left, "r": spacing // 2, "t": 48, "b": 16})
    figure["places"] = [axis["values"] for axis in axes]
    width = left + spacing * len(axes) - spacing // 2
    return {"chart": figure, "parameters": len(names), "width": width, "lines": len(rows)}


def _axis(name: str, values: Array, domain: Domain, gap: str) -> charts.Figure:
    values = drawable(values)
    known = values[~np.isnan(values)]
    scale: Any = np.log if domain.log and known.size and known.min() > 0 else np.positive
    low, high = (known.min(), known.max()) if known.size else (0, 0)
    if domain.choices:
        low, high = 0, len(domain.choices) - 1

    def placed(numbers: Array) -> Array:
        width = scale(high) - scale(low)
        return np.asarray((scale(numbers) - scale(low)) / width if width else 0 * numbers + 0.5)

    if domain.choices:
        ticks = np.array(charts.parameter_axis(domain)["tickvals"])
        labels = [short(domain.choices[i]) for i in ticks]  # these alone Plotly takes as plain text
    else:  # the ends, and round numbers that keep clear of them
        inner = charts.ticks(low, high, log=scale is np.log, whole=domain.whole)
        ticks = (
            np.unique([low, *inner[abs(placed(inner) - 0.5) < 0.43], high]) if known.size else known
        )
        labels = words.distinct(ticks)
    gaps = len(known) < len(values)
    return {
        "label": charts.text(name),
        "values": np.nan_to_num(placed(values), nan=GAP).round(4).tolist(),
        "range": [GAP * gaps, 1],
        "tickvals": [GAP] * gaps + placed(ticks).tolist(),
        "ticktext": [gap] * gaps + labels,
    }
