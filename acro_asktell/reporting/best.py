"""What is the best point, and how sure is that?"""

from __future__ import annotations

import math
from itertools import combinations
from typing import Any

import numpy as np

from acro_asktell.campaign.insight import Recommendation
from acro_asktell.findings.data import Data, Objective, short
from acro_asktell.optimizer import campaign_of
from acro_asktell.reporting import charts, words

MAX_PAIRS = 6  # of objectives, each with a chart
NAMED = 3  # objectives whose values name a point of the front


def best_point(data: Data) -> dict[str, Any]:
    """The best result leads, unless the search is noisy and the model believes in another."""
    [top], advice = data.front.tolist(), _advice(data)
    row, believed = next(iter(advice.items()), (top, None))
    if data.results[row].point == data.results[top].point:
        row = top
    if believed and not math.isfinite(believed.high - believed.low):
        row, believed = top, None
    by_mean = bool(believed and data.source.noisy)
    shown = row if by_mean else top
    return {
        "row": shown,
        "top": top,
        "believed_row": row,
        "believed": believed,
        "by_mean": by_mean,
        "params": data.params(data.results[shown]),
    }


def front(data: Data) -> dict[str, Any]:
    rows = data.front[np.argsort(data.losses[data.front, 0], kind="stable")]
    advice, own = _advice(data), data.source.own
    pairs = list(combinations(data.objectives[: MAX_PAIRS + 1], 2))[:MAX_PAIRS]
    points = []
    for row in rows.tolist():
        named = [f"{short(o.name)} {words.number(o.values[row])}" for o in data.objectives[:NAMED]]
        label = f"trial {data.results[row].id}: {', '.join(named)}"
        points.append({"row": row, "label": label, "note": _sureness(advice, row)})
    return {
        "points": points,
        "row": points[len(points) // 2]["row"],
        "charts": [(f"{b.name} against {a.name}", _pair(data, rows, a, b)) for a, b in pairs],
        "unmet": campaign_of(own).unmet_limits() if own else None,
    }


def _advice(data: Data) -> dict[int, Recommendation]:
    """By a result's position. A published variant gives none."""
    try:
        advice = data.optimizer.recommend()
    except ValueError:
        return {}
    rows = {result.id: row for row, result in enumerate(data.results)}
    return {rows[one.id]: one for one in (advice if isinstance(advice, list) else [advice])}


def _sureness(advice: dict[int, Recommendation], row: int) -> str:
    if (one := advice.get(row)) is None:
        return "The model does not count this point among the best: it may be luck." * bool(advice)
    spans = [
        f"{short(name)} {words.span(low, one.high[name])}"
        for name, low in one.low.items()
        if math.isfinite(one.high[name] - low)
    ]
    if not spans:
        return "There are too few results to say how much of this is luck."
    return f"The model puts its true means at: {', '.join(spans)} (90% intervals)."


def _pair(data: Data, front: Any, across: Objective, up: Objective) -> charts.Figure:
    x, y, edge = across.values, up.values, charts.sample(front)
    traces = [
        charts.trials(
            data, "beaten", np.setdiff1d(np.flatnonzero(data.ok), front), x, y, charts.PALE
        ),
        *charts.others(data, x, y),
        charts.trials(data, "front", front, x, y, charts.BLUE, size=10 if len(front) < 50 else 6),
    ]
    if len(data.objectives) == 2:
        step = charts.line("edge", x[edge], y[edge], shape="hv", width=1)
        traces.insert(0, step | {"showlegend": False})
    limits = charts.dashed("x", across.limit, "limit") + charts.dashed("y", up.limit, "limit")
    axes = charts.value_axis(across, x, x[front]), charts.value_axis(up, y, y[front])
    ring = {"color": charts.CLEAR, "size": 18, "line": {"color": charts.ORANGE, "width": 3}}
    chosen = {"x": [None], "y": [None], "mode": "markers", "marker": ring, "hoverinfo": "skip"}
    columns = [data.objectives.index(across), data.objectives.index(up)]
    return charts.figure([*traces, chosen | {"name": "shown"}], *axes, shapes=limits, meta=columns)
