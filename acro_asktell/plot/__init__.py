"""Pictures of a search. Each takes an `ACRO`, an `Outcome` or an Optuna study, and returns a
pyplot figure.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

try:
    from matplotlib import pyplot  # noqa: F401
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError("plots need matplotlib; run: pip install matplotlib") from error

from acro_asktell.findings.data import Data
from acro_asktell.findings.influence import Effects, Shares, read_shares
from acro_asktell.optimizer import ACRO
from acro_asktell.plot import chemistry, influence, style, tradeoffs, training, values
from acro_asktell.running.outcome import Outcome

__all__ = [
    "best",
    "cost",
    "curves",
    "effects",
    "front",
    "hypervolume",
    "importance",
    "overview",
    "parameters",
    "reactor",
]


def best(run: Any) -> Figure:
    """Each result, and the best so far. Several objectives get a panel each, up to 8."""
    return _progress(_read(run), by_cost=False)


def cost(run: Any) -> Figure:
    """As `best`, against the cost spent. An Optuna trial costs its seconds, or its `cost_func`."""
    data = _read(run)
    if not data.has_costs:
        raise ValueError("no result has a cost above 0; pass cost= to tell, or draw best instead")
    return _progress(data, by_cost=True)


def parameters(run: Any, *, names: list[str] | None = None, objective: str | None = None) -> Figure:
    """The value against each parameter, or against those named. It shows at most 24.

    Of several objectives it shows the one that is named, or else the first.
    """
    data = _read(run)
    shown, chosen = _panels(data, names), data.objective(objective)
    figure = style.figure_for(len(shown))
    values.draw_parameters(figure, data, shown, chosen)
    return figure


def reactor(run: ACRO | Outcome) -> Figure:
    """Energies, population, step size, and which reactions brought a new best."""
    data = _read(run)
    if data.source.own is None:
        raise TypeError("an Optuna study keeps no reactor; draw overview instead")
    figure = style.new_figure(2.2)
    chemistry.draw_reactor(figure, data)
    return figure


def overview(run: Any) -> Figure:
    """`best` and `cost`, or `front` if there are several objectives, above `importance` and
    `parameters`. It leaves out what does not apply.
    """
    data = _read(run)
    objectives, shares = data.objectives[: tradeoffs.MAX_AXES], Shares()
    if len(data.names) > 1:
        with suppress(ValueError):  # too few results, or a published variant
            shares = read_shares(data, objectives[: style.COLUMNS], style.MAX_PANELS)
    ranked = list(next(iter(shares.values()), ()))
    shown = _panels(data, list(dict.fromkeys(ranked + data.names)))
    first = tradeoffs.rows_of_front(len(objectives)) if data.several else 1.2
    heights = [first, *[0.4 + 0.08 * len(ranked)] * bool(shares), style.rows_for(len(shown))]
    figure = style.new_figure(sum(heights))
    grid = figure.add_gridspec(len(heights), 2, height_ratios=heights, width_ratios=[3, 4])
    if data.several:
        tradeoffs.draw_front(figure.add_subfigure(grid[0, :]), data, objectives)
    elif data.has_costs:
        values.draw_best(figure.add_subfigure(grid[0, 0]), data, legend=False)
        values.draw_best(figure.add_subfigure(grid[0, 1]), data, by_cost=True)
    else:
        values.draw_best(figure.add_subfigure(grid[0, :]), data)
    if shares:
        influence.draw_importance(figure.add_subfigure(grid[1, :]), data, shares)
    values.draw_parameters(figure.add_subfigure(grid[-1, :]), data, shown, objectives[0])
    return figure


def front(run: Any, *, objectives: list[str] | None = None) -> Figure:
    """The results that nothing dominates, in all objectives or in those named, up to 12.

    Up to four objectives are drawn in pairs, and more on parallel axes.
    """
    data = _read(run)
    tradeoffs.check_several(data)
    if objectives is not None and (isinstance(objectives, str) or len(objectives) < 2):
        raise ValueError(f"objectives must list two names or more, got {objectives!r}")
    shown = data.objectives if objectives is None else list(map(data.objective, objectives))
    width = style.WIDTH * (0.7 if len(shown) == 2 else 1)
    figure = style.new_figure(tradeoffs.rows_of_front(len(shown)), width)
    tradeoffs.draw_front(figure, data, shown[: tradeoffs.MAX_AXES])
    return figure


def hypervolume(run: Any) -> Figure:
    """How the volume that the front dominates has grown with the results."""
    data = _read(run)
    tradeoffs.check_several(data)
    figure = style.new_figure(1.5, style.WIDTH * 0.7)
    tradeoffs.draw_hypervolume(figure, data)
    return figure


def curves(run: Any) -> Figure:
    """The learning curves, where each was stopped, and how many steps that saved."""
    data = _read(run)
    found, columns = training.read(data)
    figure = style.new_figure(0.6 + len(columns))
    training.draw_curves(figure, data, found, columns)
    return figure


def importance(run: Any, *, objective: str | None = None) -> Figure:
    """`ACRO.importance` as bars, for the first 8 objectives or for the one that is named."""
    data = _read(run)
    shown = data.objectives if objective is None else [data.objective(objective)]
    shares = read_shares(data, shown[: values.MAX_OBJECTIVES], style.MAX_PANELS)
    height = 0.5 + 0.1 * min(len(data.names), style.MAX_PANELS)
    width = style.WIDTH * min(0.35 + 0.25 * len(shares), 1)
    figure = style.new_figure(height * style.rows_for(len(shares)), width)
    influence.draw_importance(figure, data, shares)
    return figure


def effects(run: Any, *, names: list[str] | None = None, objective: str | None = None) -> Figure:
    """What `ACRO.predict` says along each parameter, with the others at the recommended point.

    It shows the parameters that are named, or the 24 that matter most. Of several objectives it
    shows the one that is named, or else the first, around the point that is believed best in it.
    """
    data = _read(run)
    found = Effects(data, data.objective(objective), names, style.MAX_PANELS)
    figure = style.figure_for(len(found.names))
    influence.draw_effects(figure, found)
    return figure


def _read(run: Any) -> Data:
    data = Data(run)
    if not data.results:
        raise ValueError("there are no results to plot; tell a result first")
    return data


def _panels(data: Data, names: list[str] | None) -> list[str]:
    if not data.names:
        raise ValueError("no trial has a parameter yet; draw best instead")
    return data.parameters(names)[: style.MAX_PANELS]


def _progress(data: Data, *, by_cost: bool) -> Figure:
    panels = min(len(data.objectives), values.MAX_OBJECTIVES)
    figure = style.new_figure(0.5 + panels, style.WIDTH * 0.7)
    values.draw_best(figure, data, by_cost=by_cost)
    return figure
