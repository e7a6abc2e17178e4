"""Plotly figures as plain data. The colours work on light and dark alike.

Plotly reads tags in a text, so whatever a user wrote passes through `text`.
"""

from __future__ import annotations

import html
import math
from typing import Any

import numpy as np

from acro_asktell.campaign.trials import Domain
from acro_asktell.findings.data import LIMIT, Data, Objective, drawable, short, spans_decades
from acro_asktell.reporting import words
from acro_asktell.space import Array

Figure = dict[str, Any]

BLUE, PALE, ORANGE, RED, GREY = "#2f7fe0", "rgba(80,152,236,0.65)", "#e8890c", "#e5484d", "#8b95a3"
BAND, GRID, CLEAR = "rgba(47,127,224,0.18)", "rgba(139,149,163,0.2)", "rgba(0,0,0,0)"
MAX_DOTS = 1_000  # of one kind in a chart
MAX_LABELS = 12  # of the choices on one axis
TICKS = 5
FENCE = 6  # a value this many quartile distances on the bad side of the rest is off the axis
OTHERS = {"infeasible": "circle-open", "estimate": "square-open", "stopped": "triangle-down-open"}


def text(value: Any) -> str:
    return html.escape(short(value), quote=False)


def listed(numbers: Any) -> list[float | None]:
    return [n if n == n else None for n in drawable(numbers).tolist()]


def sample(rows: Any, most: int = MAX_DOTS) -> Any:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]


def figure(traces: list[Figure], x: Figure, y: Figure, **layout: Any) -> Figure:
    axis = {"gridcolor": GRID, "zeroline": False, "automargin": True, "fixedrange": True}
    axis |= {"exponentformat": "e", "minexponent": 4}
    legend = {"orientation": "h", "x": 0, "y": 1.03, "yanchor": "bottom"}
    return {
        "data": [trace for trace in traces if trace.get("x") != []],
        "layout": {
            "xaxis": axis | x,
            "yaxis": axis | y,
            "margin": {"l": 8, "r": 12, "t": 10, "b": 8},
            "paper_bgcolor": CLEAR,
            "plot_bgcolor": CLEAR,
            "font": {"family": "system-ui, sans-serif", "size": 12},
            "hovermode": "closest",
            "dragmode": False,
            "legend": legend,
            **layout,
        },
    }


def titled(title: str) -> Figure:
    return {"title": {"text": html.escape(title, quote=False), "standoff": 8}}


def count_axis(title: str, last: float) -> Figure:
    return titled(title) | {"rangemode": "tozero", **({"dtick": 1} if last < 8 else {})}


def value_axis(objective: Objective, values: Array, needed: Any = ()) -> Figure:
    """Logarithmic if that helps. Otherwise it ends before outliers that are not `needed`."""
    values, axis = values[np.isfinite(values)], titled(objective.label)
    if objective.sign > 0 and spans_decades(values):
        return axis | _log(values.min(), values.max())
    if len(losses := objective.sign * values):
        best, low, high = np.quantile(losses, [0, 0.25, 0.75])
        fence = high + FENCE * max(high - low, low - best)
        kept = losses <= np.max(objective.sign * np.array(needed), initial=fence)
        if high > best and not kept.all():
            room = 0.06 * (losses[kept].max() - best)
            ends = objective.sign * np.array([best - room, losses[kept].max() + room])
            axis["title"]["text"] += f"<br>{(~kept).sum():,} far worse not shown"
            axis["range"] = sorted(ends.tolist())
    return axis


def _log(low: float, high: float) -> Figure:
    places = ticks(low, high, log=True)
    return {"type": "log", "tickvals": places.tolist(), "ticktext": words.distinct(places)}


def ticks(low: float, high: float, *, log: bool, whole: bool = False) -> Array:
    """A few round numbers between the ends, or else the ends."""
    if log and high > 5 * low:
        first, last = math.floor(math.log10(low)), math.floor(math.log10(min(high, LIMIT)))
        powers = 10.0 ** np.arange(first, last + 1, max(math.ceil((last - first) / TICKS), 1))
        found = np.outer(powers, [1] if high > 1000 * low * 0.999 else [1, 3]).ravel()
    elif (rough := (high - low) / TICKS) > 1e-12 * max(abs(low), abs(high), 1 / LIMIT):
        unit = 10.0 ** math.floor(math.log10(rough))
        step = max(next((n * unit for n in (1, 2, 5) if n * unit >= rough), 10 * unit), whole)
        found = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
    else:
        found = np.empty(0)
    found = found[(low <= found) & (found <= high)]
    return found if len(found) > 1 else np.unique([low, high])


def parameter_axis(domain: Domain) -> Figure:
    if count := len(domain.choices):
        places = list(range(0, count, math.ceil(count / MAX_LABELS)))
        labels = [text(domain.choices[i]) for i in places]
        return {
            "tickvals": places,
            "ticktext": labels,
            "range": [-0.5, count - 0.5],
            "ticklabeloverflow": "allow",
        }
    if domain.log:
        return _log(float(domain.low), float(domain.high))
    return {"dtick": 1} if domain.whole and domain.high - domain.low < 6 else {"nticks": 6}


def line(name: str, x: Any, y: Any, color: str = BLUE, **pen: Any) -> Figure:
    look = {"mode": "lines", "line": {"color": color, "width": 2.5, **pen}, "hoverinfo": "skip"}
    return {"name": name, "x": listed(x), "y": listed(y), **look}


def marks(name: str, x: Any, y: Any, color: Any, **marker: Any) -> Figure:
    look = {"mode": "markers", "marker": {"color": color, "size": 7, **marker}, "hoverinfo": "x+y"}
    return {"name": name, "x": listed(x), "y": listed(y), **look}


def trials(data: Data, name: str, rows: Any, x: Any, y: Any, color: str, **marker: Any) -> Figure:
    """Marks that stand for results. A click on one shows it."""
    shown = sample(rows)
    name += f" ({len(shown):,} of {len(rows):,})" * (len(shown) < len(rows))
    marker.setdefault("size", 7 if len(data.results) < 300 else 4)
    return marks(name, x[shown], y[shown], color, **marker) | {
        "customdata": shown.tolist(),
        "text": [f"trial {data.results[row].id}" for row in shown],
        "hoverinfo": "text+x+y",
    }


def others(data: Data, x: Any, y: Array) -> list[Figure]:
    """The results that have a value, but cannot be the best."""
    return [
        trials(data, status, np.flatnonzero(data.status == status), x, y, GREY, symbol=symbol)
        for status, symbol in OTHERS.items()
    ]


def dashed(axis: str, at: float | None, label: str) -> list[Figure]:
    """A shape across the chart, if there is such a place."""
    if at is None or abs(at) >= LIMIT:
        return []
    other = "y" if axis == "x" else "x"
    place = {f"{axis}0": at, f"{axis}1": at, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    pen = {"color": GREY, "dash": "dash", "width": 1.5}
    return [{"type": "line", "line": pen, "name": label, "showlegend": True, **place}]
