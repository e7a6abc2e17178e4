"""The figures, sized for the full width of a two-column page."""

import itertools
import math
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullLocator

from acro_asktell.cec.contenders import PUBLISHED
from acro_asktell.cec.report import published
from acro_asktell.cec.report.results import Results
from acro_asktell.cec.suites import TOLERANCE

WIDTH = 7.2  # Inches.
DPI = 300
COLUMNS = 4
# Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes do the same in print.
COLOURS = ("#0072B2", "#56B4E9", "#009E73", "#D55E00", "#E69F00", "#CC79A7", "#7F7F7F", "#000000")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)), (0, (2, 1)))
OURS = (*PUBLISHED, "auto")  # These keep their line from one figure to the next.
_TIMES = f"{published.FACTOR:g} times"
VERDICTS: dict[int, dict[str, Any]] = {  # by the sign of our miss of Table V
    0: {"marker": "o", "color": COLOURS[0], "label": f"within {_TIMES} of the paper's"},
    1: {"marker": "^", "color": COLOURS[3], "label": f"over {_TIMES} worse"},
    -1: {"marker": "v", "color": COLOURS[2], "label": f"over {_TIMES} better"},
}
STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 7.5,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
}


def draw(results: Results, folder: Path) -> list[str]:
    """Write each figure that the results allow, and return the names of the files."""
    figures = {"convergence.png": _convergence}
    if results.shared:
        figures["comparison.png"] = _comparison
    if published.is_comparable(results.protocol) and published.variants_in(results):
        figures["table-v.png"] = _against_table_v
    with matplotlib.rc_context(STYLE):
        for name, figure in figures.items():
            figure(results).savefig(folder / name, dpi=DPI)
    return list(figures)


def _plain(name: str) -> str:
    return name.replace("$", r"\$")


def _line(variant: str, variants: list[str]) -> dict[str, Any]:
    """A variant's line. Peers take the lines that none of ours is using."""
    peers = [name for name in variants if name not in OURS]
    spare = (i for i in itertools.count() if i >= len(OURS) or OURS[i] not in variants)
    index = (
        OURS.index(variant) if variant in OURS else dict(zip(peers, spare, strict=False))[variant]
    )
    return {"color": COLOURS[index % len(COLOURS)], "ls": DASHES[index % len(DASHES)], "lw": 1.1}


def _panels(count: int, aspect: float, margin: float) -> tuple[Figure, list[Axes]]:
    """A grid of `count` panels, with `margin` inches more for the legend and labels."""
    columns = min(count, COLUMNS)
    rows = math.ceil(count / columns)
    width = WIDTH if count > 1 else WIDTH * 0.6
    figure = Figure(figsize=(width, aspect * rows * width / columns + margin))
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def _convergence(results: Results) -> Figure:
    figure, panels = _panels(len(results.functions), aspect=0.76, margin=0.7)
    for function, axes in zip(results.functions, panels, strict=True):
        _convergence_panel(axes, results, function)
    handles = [Line2D([], [], **_line(name, results.variants)) for name in results.variants]
    labels = list(map(_plain, results.variants))
    figure.legend(handles, labels, loc="outside upper center", ncols=COLUMNS, handlelength=3)
    figure.supxlabel("Evaluations", size="medium")
    figure.supylabel("Error (median and quartiles)", size="medium")
    return figure


def _convergence_panel(axes: Axes, results: Results, function: int) -> None:
    # Errors can be negative on the paper's f14, and a logarithmic axis would hide that.
    negative = any(results.errors(function, v).min() < 0 for v in results.variants_on(function))
    for variant in results.variants_on(function):
        traces = np.array([run.trace for run in results.cells[function, variant]])
        if traces.shape[1] > 2:  # on this axis, the line from the first evaluation would mislead
            traces = traces[:, traces[0, :, 0] > 1]
        evaluations, errors = traces[0, :, 0], traces[:, :, 1]
        shown = errors if negative else np.maximum(errors, TOLERANCE)
        low, median, high = np.percentile(shown, (25, 50, 75), axis=0)
        style = _line(variant, results.variants)
        axes.fill_between(evaluations, low, high, color=style["color"], alpha=0.15, lw=0)
        axes.plot(evaluations, median, **style)
    axes.yaxis.set_major_formatter("{x:g}")
    if not negative:
        _log_scale(axes)
    axes.set_title(results.protocol.rules.label(function))
    axes.set_xscale("log")
    axes.margins(x=0)
    axes.xaxis.set_major_locator(LogLocator(numticks=4))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.grid(axis="y", lw=0.3, color="0.88")


def _log_scale(axes: Axes) -> None:
    """Logarithmic, unless the errors span so little that no two decades would be labelled."""
    low, high = axes.dataLim.intervaly
    if math.floor(math.log10(high)) - math.ceil(math.log10(low)) >= 1:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(numticks=5))
        axes.yaxis.set_minor_locator(NullLocator())


def _comparison(results: Results) -> Figure:
    """Mean ranks, above the mean errors that they come from."""
    ranks, count = results.ranks(), len(results.variants)
    order = np.argsort(ranks.mean(axis=0), kind="stable")
    ranks, means = ranks[:, order], results.means()[:, order]
    heights = (1.1, max(0.2 * len(ranks), 0.6))
    figure = Figure(figsize=(max(WIDTH, 2.4 + 0.6 * count), sum(heights) + 0.6))
    top, grid = figure.subplots(2, sharex=True, height_ratios=heights)

    top.bar_label(top.bar(range(count), ranks.mean(axis=0), 0.6, color=COLOURS[0]), fmt="%.2f")
    top.set(ylabel="Mean rank\n(1 is best)", ylim=(0, 1.15 * count))
    top.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    names = [_plain(results.variants[column]) for column in order]
    top.set_xticks(range(count), names)
    for axes in (top, grid):
        slant = 20 if max(map(len, names)) * count > 80 else 0
        axes.tick_params(axis="x", labelbottom=True, length=0, labelrotation=slant)

    worst = max(count, 2)
    image = grid.imshow(ranks, cmap="Blues_r", vmin=1, vmax=worst, aspect="auto")
    for (row, column), mean in np.ndenumerate(means):
        colour = "white" if ranks[row, column] - 1 < 0.4 * (worst - 1) else "black"
        label = f"{mean:.1e}" if mean else "0"
        grid.text(column, row, label, ha="center", va="center", color=colour, size=7)
    grid.set_yticks(range(len(ranks)), map(results.protocol.rules.label, results.shared))
    grid.tick_params(axis="y", length=0)
    grid.spines[:].set_visible(False)
    grid.set_xlabel("Mean error")
    ticks = MaxNLocator(integer=True)
    figure.colorbar(image, ax=grid, label="Rank", ticks=ticks, aspect=8 * heights[1], pad=0.02)
    return figure


def _against_table_v(results: Results) -> Figure:
    variants = published.variants_in(results)
    figure, panels = _panels(len(variants), aspect=1.0, margin=0.7)
    pairs = {
        cell: (max(theirs, TOLERANCE), max(results.mean(*cell), TOLERANCE))
        for cell, theirs in published.table_v().items()
        if cell in results.cells
    }
    span = np.array([TOLERANCE / 30, 30 * max(map(max, pairs.values()))])
    for variant, axes in zip(variants, panels, strict=True):
        axes.fill_between(span, span / published.FACTOR, span * published.FACTOR, color="0.9", lw=0)
        axes.plot(span, span, color="0.6", lw=0.5)
        for function in results.functions_of(variant):
            ratio = published.ratio(results, function, variant)
            verdict = (ratio > published.FACTOR) - (ratio < 1 / published.FACTOR)
            axes.plot(*pairs[function, variant], **VERDICTS[verdict], ms=3.5, mew=0)
        axes.set(xscale="log", yscale="log", xlim=span, ylim=span, title=variant, aspect="equal")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(numticks=5))
            axis.set_minor_locator(NullLocator())
    handles = [Line2D([], [], ls="", **style) for style in VERDICTS.values()]
    title = "Each mark is one function. Our mean error is:"
    figure.legend(handles=handles, title=title, loc="outside upper center", ncols=len(handles))
    figure.supxlabel("Mean error in the paper's Table V", size=8)
    figure.supylabel("Mean error here", size=8)
    return figure
