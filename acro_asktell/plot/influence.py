"""What the model says of each parameter: how much it matters, and how."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import PercentFormatter

from acro_asktell.findings.data import Data, short
from acro_asktell.findings.influence import RISKY, Effects, Shares
from acro_asktell.observations.objectives import UNNAMED
from acro_asktell.plot import style
from acro_asktell.plot.values import value_axis
from acro_asktell.space import Array


def draw_importance(figure: FigureBase, data: Data, shares: Shares) -> None:
    grid = style.grid_of(figure, len(shares), sharey=True)
    largest = max(max(bars.values()) for bars in shares.values())
    for axes, (objective, bars) in zip(grid.flat, shares.items(), strict=False):
        style.frame(axes, short(objective) if objective != UNNAMED else "")
        drawn = axes.barh(range(len(bars)), list(bars.values()), color=style.BLUE)
        if any(bars.values()):
            axes.bar_label(drawn, [f"{share:.0%}" for share in bars.values()], padding=3)
        else:
            axes.text(0.5, 0.5, "no effect shows yet", ha="center", transform=axes.transAxes)
        axes.set_yticks(range(len(bars)), map(short, bars), parse_math=False)
        axes.set(xlim=(0, 1.2 * largest or 1), ylim=(len(bars) - 0.4, -0.6), xlabel="importance")
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    left_out = style.share(len(bars), len(data.names))
    style.heading(figure, f"How much each parameter matters{left_out}, by the model")


def draw_effects(figure: FigureBase, effects: Effects) -> None:
    grid = style.grid_of(figure, len(effects.names), sharey=True)
    for axes, (name, rows) in zip(grid.flat, effects.sweeps.items(), strict=False):
        style.frame(axes)
        label, domain = effects.axis(name)
        _draw_sweep(axes, rows, effects.centre[name], bool(domain.choices) or len(rows) < 3)
        style.parameter_axis(axes, label, domain)
    heights = np.concatenate([rows[:, 1:4].ravel() for rows in effects.sweeps.values()])
    for axes in grid[:, 0]:
        value_axis(axes, effects.objective, heights)
    lines = [
        f"Each parameter's effect around the recommended point (the star, id {effects.id})",
        "with the 90% interval of a new result",
    ]
    *_, risk, allowed = np.vstack(list(effects.sweeps.values())).T
    if (risk >= RISKY).any():
        lines.append("crosses are likely to fail or to be infeasible")
    if not allowed.all():
        lines.append("what is grey breaks a rule")
    if effects.inactive:
        more = ", ..." if len(effects.inactive) > style.COLUMNS else ""
        listed = ", ".join(map(short, effects.inactive[: style.COLUMNS]))
        lines.append(f"inactive there: {listed}{more}")
    style.heading(figure, "\n".join(lines))


def _draw_sweep(axes: Axes, rows: Array, centre: Any, apart: bool) -> None:
    x, low, middle, high, risk, allowed = rows.T
    if apart:
        axes.vlines(x, low, high, color=style.SKY, linewidth=5, alpha=0.5)
    else:
        axes.fill_between(x, low, high, color=style.SKY, alpha=0.35, linewidth=0)
    if not allowed.all():
        axes.plot(x, middle, "o" if apart else ":", color=style.GREY)
    shown = np.where(allowed, middle, np.nan)
    axes.plot(x, shown, "o" if apart else "-", color=style.BLUE, label="prediction")
    axes.plot(x[risk >= RISKY], middle[risk >= RISKY], "x", color=style.ORANGE, markersize=5)
    here = x == centre
    axes.plot(x[here], middle[here], "*", color=style.RED, markersize=12, label="recommended")
