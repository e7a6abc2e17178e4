"""Sizes, colours and axes that all the pictures share."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator

from acro_asktell.campaign.trials import Domain
from acro_asktell.findings.data import LABEL_LENGTH, LIMIT, LOG_RATIO, Data, short, spans_decades
from acro_asktell.space import Array

WIDTH, ROW_HEIGHT = 11.0, 2.7  # inches
COLUMNS = 4
MAX_PANELS = 24  # in one picture
MAX_LABELS = 12  # of the choices on one axis
CROWD = 2_000  # above this many points, they are drawn small, and as pixels in a vector file
# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#999999"),
)


def new_figure(rows: float, width: float = WIDTH) -> Figure:
    return pyplot.figure(figsize=(width, rows * ROW_HEIGHT), layout="constrained")


def rows_for(panels: int) -> int:
    return math.ceil(panels / COLUMNS)


def figure_for(panels: int) -> Figure:
    width = WIDTH * (min(max(panels, 2), COLUMNS) + 1) / (COLUMNS + 1)
    return new_figure(rows_for(panels) + 0.2, width)


def grid_of(figure: FigureBase, panels: int, *, sharey: bool = False) -> Any:
    """Axes in rows and columns. Those past the last panel are hidden."""
    rows = rows_for(panels)
    grid = figure.subplots(rows, math.ceil(panels / rows), sharey=sharey, squeeze=False)
    for axes in grid.flat[panels:]:
        axes.set_visible(False)
    return grid


def frame(axes: Axes, title: str = "", *, by_result: bool = False) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(title, loc="left", fontsize="medium", parse_math=False)
    if by_result:
        axes.set_xlabel("results told")
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def heading(figure: FigureBase, text: str) -> None:
    figure.suptitle(text, fontsize="medium", parse_math=False)


def legend_beside(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def fit_scale(axes: Axes, values: Array, which: Any = "y") -> None:
    """Logarithmic if the values span decades; with zeros or both signs, linear around 0."""
    values = values[np.isfinite(values)]
    sizes = np.abs(values[np.abs(values) > 1 / LIMIT])
    if not sizes.size:
        return
    set_scale = axes.set_yscale if which == "y" else axes.set_xscale
    if spans_decades(values):
        set_scale("log")
    elif sizes.max() / LOG_RATIO > (typical := float(np.median(sizes))):
        set_scale("symlog", linthresh=10 ** math.floor(math.log10(typical)))
    axes.autoscale(axis=which)  # the margins were those of a straight scale


def parameter_axis(axes: Axes, name: str, parameter: Domain) -> None:
    axes.set_xlabel(short(name), parse_math=False)
    if parameter.choices:
        count = len(parameter.choices)
        ticks = range(0, count, math.ceil(count / MAX_LABELS))
        labels = [short(parameter.choices[i]) for i in ticks]
        slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
        crowded = max(map(len, labels)) * len(labels) > LABEL_LENGTH
        axes.set_xticks(ticks, labels, parse_math=False, **(slant if crowded else {}))
        axes.set_xlim(-0.5, count - 0.5)
        return
    bounds = [float(bound) for bound in (parameter.low, parameter.high) if math.isfinite(bound)]
    axes.update_datalim([(bound, 1) for bound in bounds], updatey=False)
    if parameter.log:
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=parameter.whole, steps=[1, 2, 5, 10]))


def dots(data: Data) -> dict[str, Any]:
    crowded = len(data.results) > CROWD
    return {"s": 4 if crowded else 16, "rasterized": crowded}


def share(shown: int, count: int) -> str:
    """What a title says if not all are shown."""
    return f" ({shown} of {count})" if shown < count else ""
