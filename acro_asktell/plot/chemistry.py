"""The reactor over time."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from acro_asktell.findings.data import LIMIT, Data
from acro_asktell.plot.style import BLUE, GREEN, GREY, ORANGE, PINK, SKY, dots, fit_scale, frame
from acro_asktell.reactor.protocol import REACTIONS
from acro_asktell.space import Array

COLORS = dict(zip(REACTIONS, (GREY, BLUE, ORANGE, GREEN, PINK, SKY), strict=False))


def draw_reactor(figure: FigureBase, data: Data) -> None:
    (energy, population), (step, gains) = figure.subplots(2, 2, squeeze=False)
    trace = data.optimizer.trace()

    def series(name: str) -> Array:
        return np.array([getattr(snapshot, name) for snapshot in trace], float).clip(-LIMIT, LIMIT)

    frame(energy, "Energy", by_result=True)
    kinds = {"potential": BLUE, "kinetic": ORANGE, "buffer": GREEN}
    for name, color in kinds.items():
        energy.plot(data.order, series(name), color=color, label=name)
    fit_scale(energy, np.concatenate([series(name) for name in kinds]))
    energy.legend(
        frameon=False,
        ncols=3,
        borderaxespad=0,
        fontsize="small",
        loc="lower right",
        bbox_to_anchor=(1, 1),
    )
    frame(population, "Molecules", by_result=True)
    population.step(data.order, series("population"), where="post", color=BLUE)
    population.set_ylim(0, series("population").max() + 1)
    population.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    frame(step, "Step size, as a share of the range", by_result=True)
    step.plot(data.order, series("step"), color=BLUE)
    fit_scale(step, series("step"))
    _draw_gains(gains, data)


def _draw_gains(axes: Axes, data: Data) -> None:
    """A row for each reaction: a tick for each of its results, and a dot for each new best."""
    gain = "reached the front" if data.several else "brought a new best"
    frame(axes, f"Which reactions {gain} (dots)", by_result=True)
    reactions = np.array([result.reaction for result in data.optimizer.history])
    labels: list[str] = []
    for name in REACTIONS:
        if (made := reactions == name).any():
            row, color, won = np.full(len(made), len(labels)), COLORS.get(name), made & data.gains
            axes.scatter(data.order[made], row[made], marker="|", color="#CCCCCC", **dots(data))
            axes.scatter(data.order[won], row[won], color=color, s=30)
            labels.append(f"{name}: {won.sum()} of {made.sum()}")
    axes.set_yticks(range(len(labels)), labels)
    axes.tick_params(axis="y", left=False, labelleft=False, labelright=True)
    axes.set_ylim(len(labels) - 0.5, -0.5)
