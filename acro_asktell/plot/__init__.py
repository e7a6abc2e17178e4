"""Pictures of a campaign. Each takes an `ACRO` or an `Outcome`, and returns a pyplot figure."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from acro_asktell.campaign.candidate import Result
from acro_asktell.checks import unknown
from acro_asktell.optimizer import ACRO
from acro_asktell.reactor.protocol import REACTIONS
from acro_asktell.running.outcome import Outcome
from acro_asktell.space import Array, Categorical, Int, Parameter, Space

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, FigureBase
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("plots need matplotlib; run: pip install matplotlib") from error

__all__ = ["best", "overview", "parameters", "reactor"]

WIDTH, ROW_HEIGHT = 11.0, 2.7  # inches
COLUMNS = 4
MAX_PANELS = 24  # parameters in one picture
MAX_LABELS, LABEL_LENGTH = 12, 24  # of the choices on one axis
LOG_RATIO = 100  # positive values that span this factor get a logarithmic axis
LIMIT = 1e100  # larger sizes are drawn here, since matplotlib's margins would overflow
CROWD = 2_000  # above this many points, they are drawn small, and as pixels in a vector file
# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#999999"),
)
COLORS = dict(zip(REACTIONS, (GREY, BLUE, ORANGE, GREEN, PINK, SKY), strict=False))


def best(run: ACRO | Outcome) -> Figure:
    """Each result, and the best so far."""
    data, figure = _Data(run), _figure(1.5, WIDTH * 0.7)
    _draw_best(figure, data)
    return figure


def parameters(run: ACRO | Outcome, *, names: list[str] | None = None) -> Figure:
    """The value against each parameter, or against those named. It shows at most 24."""
    data = _Data(run)
    shown = data.names(names)
    figure = _figure(_rows(shown) + 0.1, WIDTH * (min(len(shown), COLUMNS) + 1) / (COLUMNS + 1))
    _draw_parameters(figure, data, shown)
    return figure


def reactor(run: ACRO | Outcome) -> Figure:
    """Energies, population, step size, and which reactions brought a new best."""
    data, figure = _Data(run), _figure(2.2)
    _draw_reactor(figure, data)
    return figure


def overview(run: ACRO | Outcome) -> Figure:
    """The other three pictures in one."""
    data = _Data(run)
    shown = data.names(None)
    heights = [1.2, _rows(shown), 2]
    figure = _figure(sum(heights))
    grid = figure.add_gridspec(3, height_ratios=heights)
    top, middle, bottom = (figure.add_subfigure(grid[row]) for row in range(3))
    _draw_best(top, data)
    _draw_parameters(middle, data, shown)
    _draw_reactor(bottom, data)
    return figure


class _Data:
    """A history as arrays."""

    def __init__(self, run: ACRO | Outcome) -> None:
        self.optimizer = optimizer = run.optimizer if isinstance(run, Outcome) else run
        if not isinstance(optimizer, ACRO):
            raise TypeError(f"expected an ACRO, or what minimize returned; got {run!r}")
        self.results: list[Result] = list(optimizer.history)
        if not self.results:
            cure = "it was made with history=False" if optimizer.told else "tell a result first"
            raise ValueError(f"there are no results to plot; {cure}")
        self.space = Space(optimizer.space)
        self.order = np.arange(1, len(self.results) + 1)
        self.status = np.array([result.status for result in self.results])
        self.values = np.clip([result.value for result in self.results], -LIMIT, LIMIT)
        self.ok, self.failed = self.status == "ok", self.status == "failed"
        sign = -1 if optimizer.maximize else 1
        lowest = np.minimum.accumulate(np.where(self.ok, sign * self.values, np.inf))
        self.gains = lowest < np.append(np.inf, lowest[:-1])
        self.best = np.where(np.isfinite(lowest), sign * lowest, np.nan)
        crowded = len(self.results) > CROWD
        self.dots: dict[str, Any] = {"s": 4 if crowded else 16, "rasterized": crowded}

    def names(self, wanted: list[str] | None) -> list[str]:
        for name in wanted or ():
            if name not in self.space.parameters:
                raise unknown("parameter", name, self.space.names)
        return list(wanted or self.space.names)[:MAX_PANELS]


def _figure(rows: float, width: float = WIDTH) -> Figure:
    return pyplot.figure(figsize=(width, rows * ROW_HEIGHT), layout="constrained")


def _rows(names: list[str]) -> int:
    return math.ceil(len(names) / COLUMNS)


def _style(axes: Axes, title: str = "", by_result: bool = True) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(title, loc="left", fontsize="medium")
    if by_result:
        axes.set_xlabel("results told")
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


# Values.


def _draw_best(figure: FigureBase, data: _Data) -> None:
    axes = figure.add_subplot()
    found = data.optimizer.best
    _style(axes, f"Best so far: {found.value:.6g} (id {found.id})" if found else "No best yet")
    x, y = data.order[data.ok], data.values[data.ok]
    axes.scatter(x, y, color=SKY, linewidths=0, label="result", **data.dots)
    axes.step(data.order, data.best, where="post", color=BLUE, label="best so far")
    _draw_rejected(axes, data, data.order)
    _value_axis(axes, data)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _draw_rejected(axes: Axes, data: _Data, x: Any) -> None:
    """What cannot be the best. Failures have no value, so they stand along the top."""
    for status, marker in (("infeasible", "o"), ("estimate", "s")):
        if (chosen := data.status == status).any():
            style = {"marker": marker, "facecolors": "none", "edgecolors": GREY, **data.dots}
            axes.scatter(x[chosen], data.values[chosen], label=status, **style)
    if data.failed.any():
        where = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        top = np.ones(data.failed.sum())
        axes.plot(x[data.failed], top, "x", color=RED, markersize=4, label="failed", **where)  # type: ignore[arg-type]


def _value_axis(axes: Axes, data: _Data) -> None:
    axes.set_ylabel(f"value ({'higher' if data.optimizer.maximize else 'lower'} is better)")
    if not data.optimizer.maximize:  # a logarithm would squeeze the highest values together
        _fit_scale(axes, data.values[~data.failed])


def _fit_scale(axes: Axes, values: Array) -> None:
    """Logarithmic if the values span decades; with zeros or both signs, linear around 0."""
    sizes = np.abs(values[np.abs(values) > 1 / LIMIT])
    if not sizes.size:
        return
    if values.min() > 0 and sizes.max() / LOG_RATIO > sizes.min():
        axes.set_yscale("log")
    elif sizes.max() / LOG_RATIO > (typical := float(np.median(sizes))):
        axes.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(typical)))
    axes.autoscale(axis="y")  # the margins were those of a straight scale


def _draw_parameters(figure: FigureBase, data: _Data, names: list[str]) -> None:
    columns = math.ceil(len(names) / _rows(names))
    grid = figure.subplots(_rows(names), columns, sharey=True, squeeze=False)
    points = np.array([result.x for result in data.results])
    winner = np.flatnonzero(data.gains)[-1:]
    shade: dict[str, Any] = {"cmap": "viridis_r", "vmin": 1, "vmax": max(len(data.order), 2)}
    for axes, name in zip(grid.flat, names, strict=False):
        x = points[:, data.space.names.index(name)]
        _style(axes, by_result=False)
        x_ok, y_ok, order = x[data.ok], data.values[data.ok], data.order[data.ok]
        dots = axes.scatter(x_ok, y_ok, c=order, linewidths=0, **shade, **data.dots)
        _draw_rejected(axes, data, x)
        axes.plot(x[winner], data.values[winner], "*", color=RED, markersize=12)
        _parameter_axis(axes, name, data.space.parameters[name], x)
    for axes in grid.flat[len(names) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        _value_axis(axes, data)
    ticks = MaxNLocator(5, integer=True)
    figure.colorbar(dots, ax=grid, label="results told", ticks=ticks, aspect=20 * len(grid))
    left_out = f" ({len(names)} of {data.space.size})" if len(names) < data.space.size else ""
    title = f"Value against each parameter{left_out}; the star is the best"
    figure.suptitle(title, fontsize="medium")


def _parameter_axis(axes: Axes, name: str, parameter: Parameter, x: Array) -> None:
    axes.set_xlabel(_short(name), parse_math=False)
    if isinstance(parameter, Categorical):
        count = len(parameter.choices)
        ticks = range(0, count, math.ceil(count / MAX_LABELS))
        labels = [_short(parameter.choices[i]) for i in ticks]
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
        whole = isinstance(parameter, Int)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10]))


def _short(value: Any) -> str:
    text = "".join(c if c.isprintable() else " " for c in str(value))
    return text if len(text) <= LABEL_LENGTH else text[: LABEL_LENGTH - 3] + "..."


# The reactor.


def _draw_reactor(figure: FigureBase, data: _Data) -> None:
    (energy, population), (step, gains) = figure.subplots(2, 2, squeeze=False)
    trace = data.optimizer.trace()

    def series(name: str) -> Array:
        return np.array([getattr(snapshot, name) for snapshot in trace], float).clip(-LIMIT, LIMIT)

    _style(energy, "Energy")
    kinds = {"potential": BLUE, "kinetic": ORANGE, "buffer": GREEN}
    for name, color in kinds.items():
        energy.plot(data.order, series(name), color=color, label=name)
    _fit_scale(energy, np.concatenate([series(name) for name in kinds]))
    energy.legend(
        frameon=False,
        ncols=3,
        borderaxespad=0,
        fontsize="small",
        loc="lower right",
        bbox_to_anchor=(1, 1),
    )
    _style(population, "Molecules")
    population.step(data.order, series("population"), where="post", color=BLUE)
    population.set_ylim(0, series("population").max() + 1)
    population.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _style(step, "Step size, as a share of the range")
    step.plot(data.order, series("step"), color=BLUE)
    _fit_scale(step, series("step"))
    _draw_gains(gains, data)


def _draw_gains(axes: Axes, data: _Data) -> None:
    """A row for each reaction: a tick for each of its results, and a dot for each new best."""
    _style(axes, "Which reactions brought a new best (dots)")
    reactions = np.array([result.reaction for result in data.results])
    labels: list[str] = []
    for name in REACTIONS:
        if (made := reactions == name).any():
            row, color, won = np.full(len(made), len(labels)), COLORS.get(name), made & data.gains
            axes.scatter(data.order[made], row[made], marker="|", color="#CCCCCC", **data.dots)
            axes.scatter(data.order[won], row[won], color=color, s=30)
            labels.append(f"{name}: {won.sum()} of {made.sum()}")
    axes.set_yticks(range(len(labels)), labels)
    axes.tick_params(axis="y", left=False, labelleft=False, labelright=True)
    axes.set_ylim(len(labels) - 0.5, -0.5)
