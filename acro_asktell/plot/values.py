"""An objective's values, against the order of the results and against each parameter."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from acro_asktell.findings.data import LIMIT, Data, Objective, short
from acro_asktell.observations.objectives import UNNAMED
from acro_asktell.plot import style
from acro_asktell.space import Array

MAX_OBJECTIVES = 8  # one above the other
MARKERS = {"infeasible": "o", "estimate": "s", "stopped": "v"}
LABELS = {"stopped": "stopped: last report"}


def draw_best(
    figure: FigureBase, data: Data, *, by_cost: bool = False, legend: bool = True
) -> None:
    shown, x = data.objectives[:MAX_OBJECTIVES], data.spent if by_cost else data.order
    column = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for axes, objective in zip(column, shown, strict=True):
        best, title = data.best_so_far(objective), "No best yet"
        if data.ok.any():
            row = int(np.argmax(best == best[-1]))
            found = data.results[row]
            when = f"after a cost of {x[row]:.4g}" if by_cost else f"(id {found.id})"
            title = f"Best so far: {found.values[data.objectives.index(objective)]:.6g} {when}"
        style.frame(axes, title, by_result=axes is column[-1] and not by_cost)
        ok = x[data.ok], objective.values[data.ok]
        axes.scatter(*ok, color=style.SKY, linewidths=0, label="result", **style.dots(data))
        axes.step(x, best, where="post", color=style.BLUE, label="best so far")
        draw_others(axes, data, x, objective.values)
        _draw_failures(axes, data, x)
        if by_cost and (budget := data.source.cost_budget):
            axes.axvline(min(budget, LIMIT), color=style.GREY, linestyle="--", label="cost budget")
        value_axis(axes, objective, objective.values)
    if by_cost:
        unknown = np.isnan(data.costs).sum()
        gaps = f"; {unknown} of {len(x)} results have no cost" if unknown else ""
        column[-1].set_xlabel(data.cost_label + gaps, parse_math=False)
        column[-1].set_xlim(left=0)
        column[-1].ticklabel_format(axis="x", scilimits=(-2, 5))  # or long labels run together
    if legend:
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
        x = data.column(name)
        style.frame(axes)
        order = data.order[data.ok]
        dots = axes.scatter(
            x[data.ok], y[data.ok], c=order, linewidths=0, **shade, **style.dots(data)
        )
        draw_others(axes, data, x, y)
        _draw_failures(axes, data, x)
        axes.plot(x[data.front], y[data.front], linestyle="", color=style.RED, **mark)
        style.parameter_axis(axes, name, data.space[name])
    for axes in grid[:, 0]:
        value_axis(axes, objective, y)
    ticks = MaxNLocator(5, integer=True)
    figure.colorbar(dots, ax=grid, label="results told", ticks=ticks, aspect=20 * len(grid))
    what = "Value" if objective.name == UNNAMED else short(objective.name)
    marked = "the front is ringed" if data.several else "the star is the best"
    marked += "; triangles were stopped" if (data.status == "stopped").any() else ""
    left_out = style.share(len(names), len(data.names))
    style.heading(figure, f"{what} against each parameter{left_out}; {marked}")


def draw_others(axes: Axes, data: Data, x: Any, y: Array) -> None:
    """The results that have a value, but cannot be the best."""
    for status, marker in MARKERS.items():
        if (chosen := data.status == status).any():
            hollow = {
                "marker": marker,
                "facecolors": "none",
                "edgecolors": style.GREY,
                **style.dots(data),
            }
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
