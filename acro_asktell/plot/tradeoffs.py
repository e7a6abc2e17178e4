"""Several objectives: the front, and the volume that it dominates."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import FigureBase

from acro_asktell.findings.data import LIMIT, Data, Objective, short
from acro_asktell.findings.volume import growth
from acro_asktell.plot import style
from acro_asktell.plot.values import draw_others, value_axis

MAX_PAIRED = 4  # more objectives than this are drawn as parallel axes
MAX_AXES = 12
MAX_IDS = 15  # a front up to this size has its ids written beside it
LABEL_GAP = 0.04  # of an axes' size: a point this near the last labelled one gets no id
MAX_ENDS = 3  # of the corner's coordinates that a title names


def check_several(data: Data) -> None:
    if not data.several:
        raise ValueError(
            "this picture needs several objectives, and the campaign has one; draw best instead"
        )


def rows_of_front(count: int) -> float:
    return 1.8 if count == 2 else 2.2 if count == MAX_PAIRED else 1.4


def draw_front(figure: FigureBase, data: Data, shown: list[Objective]) -> None:
    title = f"The front: {len(data.front)} of {len(data.results)} results"
    if len(shown) < len(data.objectives):
        title += f", in {len(shown)} of {len(data.objectives)} objectives"
    if len(shown) > MAX_PAIRED:
        return _draw_parallel(figure.add_subplot(), data, shown, title)
    pairs = list(combinations(shown, 2))
    grid = style.grid_of(figure, len(pairs))
    for axes, (across, up) in zip(grid.flat, pairs, strict=True):
        style.frame(axes, title if len(pairs) == 1 else "")
        _draw_pair(axes, data, across, up)
    style.legend_beside(grid[0, -1])
    if len(pairs) > 1:
        style.heading(figure, title)


def _draw_pair(axes: Axes, data: Data, across: Objective, up: Objective) -> None:
    x, y = across.values, up.values
    front = data.front[np.argsort(across.sign * x[data.front])]
    rest = np.setdiff1d(np.flatnonzero(data.ok), front)
    axes.scatter(
        x[rest],
        y[rest],
        color=style.SKY,
        linewidths=0,
        label="dominated" if len(rest) else None,
        **style.dots(data),
    )
    draw_others(axes, data, x, y)
    axes.scatter(x[front], y[front], color=style.RED, zorder=3, label="front", **style.dots(data))
    dashed: dict[str, Any] = {"color": style.GREY, "linestyle": "--", "label": "limit"}
    for objective, line in ((across, axes.axvline), (up, axes.axhline)):
        if abs(objective.limit) < LIMIT:
            line(objective.limit, **dashed)
            dashed["label"] = None
    value_axis(axes, across, x, "x")
    value_axis(axes, up, y)
    if len(data.objectives) == 2:  # the edge of what the front dominates
        axes.step(x[front], y[front], where="post", color=style.RED, linewidth=0.8)
        if len(front) <= MAX_IDS:
            _write_ids(axes, data, front, across, up)


def _write_ids(axes: Axes, data: Data, front: Any, across: Objective, up: Objective) -> None:
    """On the better side of each point, where no other result can be."""
    axes.margins(0.08)
    axes.autoscale_view()
    points = np.column_stack([across.values[front], up.values[front]])
    places = (axes.transData - axes.transAxes).transform(points)
    side: dict[str, Any] = {
        "xytext": (-3 * across.sign, -3 * up.sign),
        "textcoords": "offset points",
        "ha": "right" if across.sign > 0 else "left",
        "va": "top" if up.sign > 0 else "bottom",
    }
    last = np.full(2, np.inf)
    for row, point, place in zip(front, points, places, strict=True):
        if np.abs(place - last).max() > LABEL_GAP:
            axes.annotate(str(data.results[row].id), tuple(point), fontsize="small", **side)
            last = place


def _draw_parallel(axes: Axes, data: Data, shown: list[Objective], title: str) -> None:
    """An upright axis for each objective, from the front's worst value up to its best."""
    title += ". Each axis has its best at the top, and the colour follows the first."
    axes.set_title(title, fontsize="medium", pad=18)
    axes.spines[:].set_visible(False)
    axes.set_yticks([])
    axes.set_xticks(range(len(shown)), [short(o.name) for o in shown], parse_math=False)
    axes.tick_params(length=0, pad=16, labelrotation=0 if len(shown) <= 8 else 20)
    axes.set(xlim=(-0.3, len(shown) - 0.7), ylim=(-0.02, 1.02))
    if not len(data.front):
        return
    losses = np.column_stack([o.sign * o.values[data.front] for o in shown])
    best, worst = losses.min(0), losses.max(0)
    heights = np.divide(worst - losses, worst - best, np.ones_like(losses), where=worst > best)
    lines = np.stack(np.broadcast_arrays(np.arange(len(shown)), heights), axis=-1)
    thin: dict[str, Any] = {"linewidths": 1, "alpha": min(max(30 / len(lines), 0.1), 0.9)}
    axes.add_collection(LineCollection(list(lines), array=heights[:, 0], **thin), autolim=False)
    for i, objective in enumerate(shown):
        axes.axvline(i, color="black", linewidth=0.8)
        for loss, height, side in ((best[i], 1.03, "bottom"), (worst[i], -0.03, "top")):
            text = f"{objective.sign * loss + 0.0:.3g}"
            axes.text(i, height, text, ha="center", va=side, fontsize="small")


def draw_hypervolume(figure: FigureBase, data: Data) -> None:
    axes = figure.add_subplot()
    style.frame(axes, "No feasible result yet", by_result=True)
    axes.set_ylabel("hypervolume, as a share of the box")
    if not data.ok.any():
        return
    moments, volumes, corner = growth(data)
    if volumes[-1] > 0:
        ends = [
            f"{short(o.name)} = {o.sign * end + 0.0:.3g}"
            for o, end in zip(data.objectives[:MAX_ENDS], corner, strict=False)
        ]
        more = ", ..." if len(corner) > MAX_ENDS else ""
        title = f"Hypervolume: {volumes[-1]:.3g}\nof the box from the best values to "
        title += ", ".join(ends) + more
    else:
        title = "No result is within the limits yet"
    x, y = np.append(data.order[moments], data.order[-1]), [*volumes, volumes[-1]]
    axes.step(x, y, where="post", color=style.BLUE, label="hypervolume")
    axes.set_ylim(bottom=0)
    style.frame(axes, title)
