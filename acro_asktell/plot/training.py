"""Learning curves, where they were stopped, and what that saved."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from acro_asktell.findings.curves import Curves, read_curves, reported, saving, steps
from acro_asktell.findings.data import Data, Objective
from acro_asktell.plot import style
from acro_asktell.plot.values import MAX_OBJECTIVES, value_axis
from acro_asktell.space import Array

MAX_POINTS = 400  # that are drawn of one curve
FEW = 60  # more curves than this are drawn fainter


def read(data: Data) -> tuple[Curves, list[int]]:
    """The curves, and the positions of the objectives that are drawn."""
    if not (curves := read_curves(data, MAX_POINTS)):
        raise ValueError(
            "no result has a curve; call report() during an evaluation, "
            "or give minimize an objective that yields"
        )
    return curves, reported(curves)[:MAX_OBJECTIVES]


def draw_curves(figure: FigureBase, data: Data, curves: Curves, columns: list[int]) -> None:
    grid = figure.add_gridspec(len(columns), 2, width_ratios=[3, 2])
    stopped = sum(data.status[row] == "stopped" for row in curves)
    for place, column in enumerate(columns):
        axes = figure.add_subplot(grid[place, 0])
        style.frame(axes, "" if place else f"{stopped} of {len(curves)} evaluations were stopped")
        lines = {row: table[:, [0, column + 1]] for row, table in curves.items()}
        lines = {row: line[np.isfinite(line[:, 1])] for row, line in lines.items()}
        _draw_lines(axes, data, lines, data.objectives[column])
    _draw_cost(figure.add_subplot(grid[:, 1]), data, curves)


def _draw_lines(axes: Axes, data: Data, lines: Curves, objective: Objective) -> None:
    front = set(data.front.tolist())
    leader = "front" if data.several else "best"
    # By kind, the topmost last: the colour, and the mark at the end of the curve.
    looks = {
        "stopped": (style.GREY, "v"),
        "failed": ("black", "x"),
        "finished": (style.SKY, "."),
        leader: (style.RED, "."),
    }
    kinds: dict[str, list[Array]] = {kind: [] for kind in looks}
    for row, line in lines.items():
        if len(line):
            status = data.status[row] if data.status[row] in looks else "finished"
            kinds[leader if row in front else status].append(line)
    for kind, group in kinds.items():
        if group:
            (color, marker), faint = looks[kind], max(min(FEW / len(group), 1), 0.15)
            pen: dict[str, Any] = {"color": color, "rasterized": style.dots(data)["rasterized"]}
            width = 1.8 if kind == "best" else 0.8
            axes.add_collection(LineCollection(group, linewidths=width, alpha=faint, **pen))
            ends = np.array([line[-1] for line in group]).T
            axes.plot(*ends, marker, markersize=4, label=kind, **pen)
    values = np.concatenate([line[:, 1] for line in lines.values()])
    axes.set_xlabel("step")
    if all((line[:, 0] % 1 == 0).all() for line in lines.values()):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    value_axis(axes, objective, values)
    if values.size:
        axes.legend(loc="upper right" if objective.sign > 0 else "lower right", framealpha=0.8)


def _draw_cost(axes: Axes, data: Data, curves: Curves) -> None:
    rows, (spent, full) = list(curves), steps(data, curves)
    x, title = np.append(0, data.order[rows]), "Nothing has finished, so the saving is not known"
    so_far = np.append(0, spent.cumsum())
    if full is not None:
        without = np.append(0, full.cumsum())
        axes.plot(x, without, color=style.GREY, linestyle="--", label="without stopping")
        axes.fill_between(x, so_far, without, color=style.GREEN, alpha=0.15, linewidth=0)
        title = f"Stopping saved about {saving(spent, full):.0%} of the steps"
    axes.plot(x, so_far, color=style.BLUE, label="spent")
    style.frame(axes, title, by_result=True)
    axes.set_ylabel("steps in all")
    axes.legend(loc="upper left", frameon=False)
