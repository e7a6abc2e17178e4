"""Parallel coordinates.

Plotly's axes there are straight and of single precision. So each runs from 0 to 1, with ticks of
our own, and a result that has no value on an axis lies at `GAP` below it.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from acro_asktell.campaign.trials import Domain
from acro_asktell.findings.data import Data, drawable, spans_decades
from acro_asktell.reporting import charts, words
from acro_asktell.space import Array

MAX_PARAMETERS, MAX_OBJECTIVES = 7, 4  # axes
MAX_LINES = 1_500  # a brush still picks among all results
GAP, TICKS = -0.12, 5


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
    scale = [[0, "#a9b1bc"], [0.6, charts.PALE], [0.85, charts.BLUE], [1, charts.ORANGE]]
    rows = np.union1d(charts.sample(data.order - 1, MAX_LINES), charts.sample(data.front))
    trace = {
        "type": "parcoords",
        "dimensions": [axis | {"values": np.take(axis["values"], rows).tolist()} for axis in axes],
        "line": {"color": shade[rows].round(3).tolist(), "colorscale": scale, "cmin": 0, "cmax": 1},
        "unselected": {"line": {"color": charts.GREY, "opacity": min(0.15, 10 / len(rows))}},
        "labelfont": {"size": 13},
        "tickfont": {"size": 11},
    }
    figure = charts.figure([trace], {}, {}, margin={"l": 70, "r": 60, "t": 48, "b": 16})
    figure["places"] = [axis["values"] for axis in axes]
    return {"chart": figure, "parameters": len(names), "axes": len(axes), "lines": len(rows)}


def _axis(name: str, values: Array, domain: Domain, gap: str) -> charts.Figure:
    values = drawable(values)
    known = values[~np.isnan(values)]
    scale: Any = np.log if domain.log and (known > 0).all() else np.positive
    if domain.choices:
        axis = charts.parameter_axis(domain)
        ticks, labels, (low, high) = np.array(axis["tickvals"]), axis["ticktext"], axis["range"]
    else:
        low, high = (known.min(), known.max()) if known.size else (0, 0)
        ticks = _ticks(low, high, scale is np.log, domain.whole) if known.size else known
        digits = next((d for d in range(3, 17) if _distinct(ticks, d)), 17)
        labels = [words.number(tick, digits) for tick in ticks]

    def placed(numbers: Array) -> Array:
        width = scale(high) - scale(low)
        return np.asarray((scale(numbers) - scale(low)) / width if width else 0 * numbers + 0.5)

    gaps = len(known) < len(values)
    return {
        "label": charts.text(name),
        "values": np.nan_to_num(placed(values), nan=GAP).round(4).tolist(),
        "range": [GAP * gaps, 1],
        "tickvals": [GAP] * gaps + placed(ticks).tolist(),
        "ticktext": [gap] * gaps + labels,
    }


def _distinct(ticks: Array, digits: int) -> bool:
    return len({words.number(tick, digits) for tick in ticks}) == len(ticks)


def _ticks(low: float, high: float, log: bool, whole: bool) -> Array:
    """Round numbers, where at least two lie between the ends."""
    if log and high > 30 * low:
        first, last = math.ceil(math.log10(low)), math.floor(math.log10(high))
        ticks = 10.0 ** np.arange(first, last + 1, math.ceil((last - first + 1) / TICKS))
        if len(ticks) > 1:
            return ticks
    elif not log and (rough := (high - low) / TICKS) > 1e-12 * max(abs(low), abs(high), 1e-280):
        unit = 10.0 ** math.floor(math.log10(rough))
        step = max(next(n * unit for n in (1, 2, 5, 10) if n * unit >= rough or n == 10), whole)
        if len(ticks := np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step) > 1:
            return ticks
    ticks = np.geomspace(low, high, 4) if log else np.array([low, high])
    return np.unique(ticks.round() if whole else ticks)
