"""An objective's values, against the order of the results and against each parameter."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from acro_asktell.observations.objectives import UNNAMED
from acro_asktell.plot import style
from acro_asktell.plot.data import Data, Objective
from acro_asktell.space import Array

MAX_OBJECTIVES = 8  # one above the other
MARKERS = {"infeasible": "o", "estimate": "s", "stopped": "v"}
LABELS = {"stopped": "stopped: last report"}


def draw_best(figure: FigureBase, data: Data) -> None:
    shown = data.objectives[:MAX_OBJECTIVES]
    column = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for axes, objective in zip(column, shown, strict=True):
        losses = np.where(data.ok, objective.sign * objective.values, np.nan)
        title = "No best yet"
        if data.ok.any():
            found = data.results[np.nanargmin(losses)]
            title = f"Best so far: {found.values[objective.name]:.6g} (id {found.id})"
        style.frame(axes, title, by_result=axes is column[-1])
        x, y = data.order[data.ok], objective.values[data.ok]
        axes.scatter(x, y, color=style.SKY, linewidths=0, label="result", **data.dots)
        best = objective.sign * np.fmin.accumulate(losses)
        axes.step(data.order, best, where="post", color=style.BLUE, label="best so far")
        draw_others(axes, data, data.order, objective.values)
        _draw_failures(axes, data, data.order)
        value_axis(axes, objective, objective.values)
    style.legend_beside(column[0])
    if data.several:
        left_out = style.share(len(shown), len(data.objectives))
        style.heading(figure, f"Each objective by itself{left_out}")


def draw_parameters(figure: FigureBase, data: Data, names: list[str], objective: Objective) -> None:
    grid = style.grid_of(figure, len(names), sharey=True)
    shade: dict[str, Any] = {"cmap": "viridis_r", "vmin": 1, "vmax": max(len(data.order), 2)}
    y = objective.values
    mark: dict[str, Any] = {"marker": "*", "markersize": 12}
    if data.several:
        mark = {"marker": "o", "markersize": 7, "fillstyle": "none", "markeredgewidth": 0.8}
    for axes, name in zip(grid.flat, names, strict=False):
        x = data.points[:, data.space.names.index(name)]
        style.frame(axes)
        order = data.order[data.ok]
        dots = axes.scatter(x[data.ok], y[data.ok], c=order, linewidths=0, **shade, **data.dots)
        draw_others(axes, data, x, y)
        _draw_failures(axes, data, x)
        axes.plot(x[data.front], y[data.front], linestyle="", color=style.RED, **mark)
        style.parameter_axis(axes, name, data.space.parameters[name])
    for axes in grid[:, 0]:
        value_axis(axes, objective, y)
    ticks = MaxNLocator(5, integer=True)
    figure.colorbar(dots, ax=grid, label="results told", ticks=ticks, aspect=20 * len(grid))
    what = "Value" if objective.name == UNNAMED else style.short(objective.name)
    marked = "the front is ringed" if data.several else "the star is the best"
    marked += "; triangles were stopped" if (data.status == "stopped").any() else ""
    left_out = style.share(len(names), data.space.size)
    style.heading(figure, f"{what} against each parameter{left_out}; {marked}")


def draw_others(axes: Axes, data: Data, x: Any, y: Array) -> None:
    """The results that have a value, but cannot be the best."""
    for status, marker in MARKERS.items():
        if (chosen := data.status == status).any():
            hollow = {"marker": marker, "facecolors": "none", "edgecolors": style.GREY, **data.dots}
            axes.scatter(x[chosen], y[chosen], label=LABELS.get(status, status), **hollow)


def _draw_failures(axes: Axes, data: Data, x: Any) -> None:
    """They have no value, so they stand along the top."""
    if data.failed.any():
        where: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        top = np.ones(data.failed.sum())
        axes.plot(x[data.failed], top, "x", color=style.RED, markersize=4, label="failed", **where)


def value_axis(axes: Axes, objective: Objective, values: Array, which: str = "y") -> None:
    (axes.set_ylabel if which == "y" else axes.set_xlabel)(objective.label, parse_math=False)
    if objective.sign > 0:  # a logarithm would squeeze the highest values together
        style.fit_scale(axes, values, which)
