"""Is it worth going on?"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from acro_asktell.campaign.ranges import NarrowRange
from acro_asktell.findings.data import Data
from acro_asktell.findings.volume import growth
from acro_asktell.reporting import charts
from acro_asktell.space import Array

EARLY = 10  # feasible results, before which there is no verdict
ENOUGH, PLENTY = (
    10,
    200,
)  # results for each parameter, or in all, before a pause is taken for the end
RECENT = 0.25  # the share of the results that count as recent
NOTABLE = 0.01  # a gain counts from this share of the scale


def progress(data: Data) -> dict[str, Any]:
    count, own = len(data.results), data.source.own
    recent, gain = max(round(RECENT * count), 1), None
    if data.several:
        moments, volumes, _ = growth(data)
        so_far = np.append(0.0, volumes)[np.searchsorted(moments, np.arange(count), "right")]
        scale = so_far[-1]
    else:
        so_far = data.best_so_far(data.objectives[0])
        # What the search has gained over its opening, or the best value's size if that is less.
        opening = np.median(data.objectives[0].values[data.ok][:EARLY])
        scale = min(abs(opening - so_far[-1]), abs(so_far[-1]) or np.inf)
        with suppress(ValueError):
            gain = data.optimizer.expected_gain()
    before, narrow = so_far[max(count - recent - 1, 0)], _narrow(data)
    hopeful = gain is not None and gain > NOTABLE * scale > 0
    lucky = data.source.noisy and gain is not None and not hopeful  # a new best then says little
    if own and own.exhausted:
        verdict = "exhausted"
    elif data.ok.sum() < EARLY:
        verdict = "early"
    elif narrow:
        verdict = "narrow"
    elif not abs(before - so_far[-1]) <= NOTABLE * scale and not lucky:
        verdict = "improving"
    elif hopeful:
        verdict = "hopeful"
    else:
        verdict = "few" if count < min(ENOUGH * len(data.names), PLENTY) else "level"
    axes: dict[str, tuple[Any, charts.Figure, float | None]] = {
        "By trial": (data.order, charts.count_axis("trials finished", count), None)
    }
    if data.has_costs:
        axis = charts.titled(data.cost_label) | {"rangemode": "tozero"}
        axes["By cost"] = data.spent, axis, data.source.cost_budget
    return {
        "verdict": verdict,
        "recent": recent,
        "before": None if np.isnan(before) else before,
        "now": so_far[-1],
        "since": count - 1 - int(np.flatnonzero(data.gains)[-1]),
        "gain": gain,
        "narrow": narrow,
        "costless": int(np.isnan(data.costs).sum()) if data.has_costs else 0,
        "charts": [(name, _chart(data, so_far, *axis)) for name, axis in axes.items() if count > 1],
    }


def _narrow(data: Data) -> list[NarrowRange]:
    with suppress(ValueError):  # no model
        return [one for one in data.optimizer.narrow_ranges() if one.name not in data.relative]
    return []


def _chart(
    data: Data, so_far: Array, x: Any, axis: charts.Figure, budget: float | None
) -> charts.Figure:
    turns = np.append(np.flatnonzero(so_far != np.append(np.nan, so_far[:-1])), len(x) - 1)
    step = charts.line("best so far", x[turns], so_far[turns], shape="hv")
    shapes = charts.dashed("x", budget, "budget")
    if data.several:
        height = charts.titled("hypervolume of the front") | {"rangemode": "tozero"}
        return charts.figure([step | {"showlegend": False}], axis, height, shapes=shapes)
    [objective] = data.objectives
    y, failed = objective.values, np.flatnonzero(data.failed)
    crosses = charts.trials(data, "failed", failed, x, np.ones(len(x)), charts.RED, symbol="x")
    traces = [
        charts.trials(data, "result", np.flatnonzero(data.ok), x, y, charts.PALE),
        *charts.others(data, x, y),
        crosses | {"yaxis": "y2", "hoverinfo": "text", "cliponaxis": False},
        step,
    ]
    # Failures have no value, so they stand along the bad edge.
    edge = {"overlaying": "y", "visible": False, "range": [0, 1] if objective.sign > 0 else [1, 2]}
    return charts.figure(traces, axis, charts.value_axis(objective, y), shapes=shapes, yaxis2=edge)
