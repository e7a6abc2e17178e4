"""What matters? Importance, and each parameter's effect."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from acro_asktell.findings.data import Data, Objective
from acro_asktell.findings.influence import RISKY, Effects, read_shares
from acro_asktell.reporting import charts
from acro_asktell.reporting.parallel import parallel

MAX_OBJECTIVES = 4  # that are explained
MAX_BARS = 10
MAX_EFFECTS, MAX_EFFECTS_EACH = 6, 3  # of one objective, and of each of several
MOST = 0.8  # the parameters that the answer names have this share together


def what_matters(data: Data) -> dict[str, Any] | None:
    if len(data.results) < 2 or not data.names:
        return None
    shown, explained, names = data.objectives[:MAX_OBJECTIVES], [], data.names
    with suppress(ValueError):  # too few results, or a published variant
        shares = read_shares(data, shown, len(names))
        explained = [_explain(data, objective, shares[objective.name]) for objective in shown]
        names = list(dict.fromkeys([*shares[shown[0].name], *names]))
    return {"explained": explained, "parallel": parallel(data, names)}


def _explain(data: Data, objective: Objective, shares: dict[str, float]) -> dict[str, Any]:
    ranked = sorted(shares, key=lambda name: -shares[name])
    leading = int((np.cumsum([shares[name] for name in ranked]) < MOST).sum()) + 1
    found = {
        "objective": objective,
        "leading": ranked[:leading] if any(shares.values()) else [],
        "shares": shares,
        "bars": ranked[:MAX_BARS],
        "effects": [],
    }
    with suppress(ValueError):  # no feasible result
        most = MAX_EFFECTS_EACH if data.several else MAX_EFFECTS
        effects = Effects(data, objective, ranked, len(ranked[: 3 * most]))  # some may be inactive
        names = [name for name in effects.names if len(effects.sweeps[name]) > 1][:most]
        if names:
            rows = np.vstack([effects.sweeps[name] for name in names])
            height = _shared_axis(objective, rows[:, 1:4])
            found["effects"] = [(effects.axis(n)[0], _chart(effects, n, height)) for n in names]
            found |= {"around": effects.id, "risky": (rows[:, 4] >= RISKY).any()}
            found["ruled"] = not rows[:, 5].all()
    return found


def _shared_axis(objective: Objective, heights: Any) -> charts.Figure:
    """The same for all parameters, so that a flat effect looks flat. A wide band is cut off."""
    low, middle, high = heights.T
    if (axis := charts.value_axis(objective, heights.ravel())).get("type") == "log":
        low, middle, high = np.log10(heights.T)
    reach = np.ptp(middle) + np.median(high - low)
    ends = max(low.min(), middle.min() - reach), min(high.max(), middle.max() + reach)
    room = 0.05 * (ends[1] - ends[0]) or 1
    axis["range"] = charts.listed([ends[0] - room, ends[1] + room])
    del axis["title"]
    return axis


def _chart(effects: Effects, name: str, height: charts.Figure) -> charts.Figure:
    x, low, middle, high, risk, allowed = effects.sweeps[name].T
    domain, here = effects.axis(name)[1], x == effects.centre[name]
    if domain.choices or len(x) < 3:
        bars = {"array": charts.listed(high - middle), "arrayminus": charts.listed(middle - low)}
        bars_look = {"symmetric": False, "color": charts.BAND, "thickness": 14, "width": 0}
        colors = np.where(allowed, charts.BLUE, charts.GREY).tolist()
        traces = [charts.marks("prediction", x, middle, colors, size=9)]
        traces[0]["error_y"] = bars | bars_look
    else:
        band = charts.line("90%", np.append(x, x[::-1]), np.append(low, high[::-1]), width=0)
        shown = np.where(allowed, middle, np.nan)
        traces = [
            band | {"fill": "toself", "fillcolor": charts.BAND},
            charts.line("breaks a rule", x, middle, charts.GREY, dash="dot", width=1.5),
            charts.line("prediction", x, shown) | {"hoverinfo": "x+y"},
        ]
    traces += [
        charts.marks("risky", x[risk >= RISKY], middle[risk >= RISKY], charts.RED, symbol="x"),
        charts.marks("recommended", x[here], middle[here], charts.ORANGE, size=11)
        | {"cliponaxis": False},
    ]
    return charts.figure(traces, charts.parameter_axis(domain), height, showlegend=False)
