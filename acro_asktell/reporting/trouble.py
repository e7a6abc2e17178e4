"""What went wrong? Failures, stopped curves, and what is still open."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

import numpy as np

from acro_asktell.findings.curves import Curves, read_curves, reported, saving, steps
from acro_asktell.findings.data import Data
from acro_asktell.reporting import charts

MAX_CURVES, MAX_POINTS = 100, 50  # of one kind, and of one curve
# Sizes and addresses, by which reasons differ that are the same. An exit code or a signal counts.
DETAIL = re.compile(r"(?<!code )(?<!status )(?<!signal )\b(0x[0-9a-f]+|\d+(\.\d+)?(e[-+]?\d+)?)")


def trouble(data: Data) -> dict[str, Any] | None:
    groups = defaultdict(list)
    for row in np.flatnonzero(data.failed).tolist():
        groups[DETAIL.sub("#", data.results[row].reason or "")].append(row)
    failures = [
        {
            "rows": rows,
            "reason": data.results[rows[0]].reason,
            "varies": len({data.results[row].reason for row in rows}) > 1,
            "cost": float(np.nansum(data.costs[rows])),
        }
        for rows in sorted(groups.values(), key=len, reverse=True)
    ]
    found: dict[str, Any] = {"failures": failures, "curves": None, "saving": None}
    if (data.status == "stopped").any() and (curves := read_curves(data, MAX_POINTS)):
        spent, full = steps(data, curves)
        found["curves"] = _chart(data, curves, reported(curves)[0])
        found["saving"] = None if full is None else saving(spent, full)
    return found if data.open or not np.isin(data.status, ["ok", "estimate"]).all() else None


def _chart(data: Data, curves: Curves, column: int) -> charts.Figure:
    leader, front = "front" if data.several else "best", set(data.front.tolist())
    colors = {"stopped": charts.GREY, "failed": charts.RED, "finished": charts.PALE}
    kinds: dict[str, list[int]] = {kind: [] for kind in (*colors, leader)}
    for row in curves:
        status = data.status[row] if data.status[row] in colors else "finished"
        kinds[leader if row in front else status].append(row)
    traces, heights = [], []
    for kind, rows in kinds.items():
        tables = [
            curves[row][:, [0, column + 1]]
            for row in charts.sample(np.array(rows, int), MAX_CURVES)
        ]
        if tables := [
            table[known] for table in tables if (known := np.isfinite(table[:, 1])).any()
        ]:
            x, y = np.vstack([part for table in tables for part in (table, [np.nan] * 2)]).T
            color, ends = colors.get(kind, charts.ORANGE), np.array([t[-1] for t in tables])
            name = kind + f" ({MAX_CURVES} of {len(rows):,})" * (len(rows) > MAX_CURVES)
            traces += [
                charts.line(name, x, y, color, width=2.5 if kind == "best" else 1),
                charts.marks(kind, ends[:, 0], ends[:, 1], color, size=5) | {"showlegend": False},
            ]
            heights.append(y)
    height = charts.value_axis(data.objectives[column], np.concatenate([[], *heights]))
    return charts.figure(traces, charts.titled("step"), height)
