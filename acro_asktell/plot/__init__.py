"""Pictures of a campaign. Each takes an `ACRO` or an `Outcome`, and returns a pyplot figure."""

from __future__ import annotations

try:
    from matplotlib import pyplot  # noqa: F401
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError("plots need matplotlib; run: pip install matplotlib") from error

from acro_asktell.optimizer import ACRO
from acro_asktell.plot import chemistry, influence, style, tradeoffs, training, values
from acro_asktell.plot.data import Data
from acro_asktell.running.outcome import Outcome

__all__ = [
    "best",
    "curves",
    "effects",
    "front",
    "hypervolume",
    "importance",
    "overview",
    "parameters",
    "reactor",
]


def best(run: ACRO | Outcome) -> Figure:
    """Each result, and the best so far. Several objectives get a panel each, up to 8."""
    data = Data(run)
    panels = min(len(data.objectives), values.MAX_OBJECTIVES)
    figure = style.new_figure(0.5 + panels, style.WIDTH * 0.7)
    values.draw_best(figure, data)
    return figure


def parameters(
    run: ACRO | Outcome, *, names: list[str] | None = None, objective: str | None = None
) -> Figure:
    """The value against each parameter, or against those named. It shows at most 24.

    Of several objectives it shows the one that is named, or else the first.
    """
    data = Data(run)
    shown, chosen = data.parameters(names), data.objective(objective)
    figure = style.figure_for(len(shown))
    values.draw_parameters(figure, data, shown, chosen)
    return figure


def reactor(run: ACRO | Outcome) -> Figure:
    """Energies, population, step size, and which reactions brought a new best."""
    data, figure = Data(run), style.new_figure(2.2)
    chemistry.draw_reactor(figure, data)
    return figure


def overview(run: ACRO | Outcome) -> Figure:
    """`best`, or `front` if there are several objectives, above `parameters` and `reactor`."""
    data = Data(run)
    shown, objectives = data.parameters(None), data.objectives[: tradeoffs.MAX_AXES]
    first = tradeoffs.rows_of_front(len(objectives)) if data.several else 1.2
    heights = [first, style.rows_for(len(shown)), 2]
    figure = style.new_figure(sum(heights))
    grid = figure.add_gridspec(3, height_ratios=heights)
    top, middle, bottom = (figure.add_subfigure(grid[row]) for row in range(3))
    if data.several:
        tradeoffs.draw_front(top, data, objectives)
    else:
        values.draw_best(top, data)
    values.draw_parameters(middle, data, shown, objectives[0])
    chemistry.draw_reactor(bottom, data)
    return figure


def front(run: ACRO | Outcome, *, objectives: list[str] | None = None) -> Figure:
    """The results that nothing dominates, in all objectives or in those named, up to 12.

    Up to four objectives are drawn in pairs, and more on parallel axes.
    """
    data = Data(run)
    tradeoffs.check_several(data)
    if objectives is not None and (isinstance(objectives, str) or len(objectives) < 2):
        raise ValueError(f"objectives must list two names or more, got {objectives!r}")
    shown = data.objectives if objectives is None else list(map(data.objective, objectives))
    width = style.WIDTH * (0.7 if len(shown) == 2 else 1)
    figure = style.new_figure(tradeoffs.rows_of_front(len(shown)), width)
    tradeoffs.draw_front(figure, data, shown[: tradeoffs.MAX_AXES])
    return figure


def hypervolume(run: ACRO | Outcome) -> Figure:
    """How the volume that the front dominates has grown with the results."""
    data = Data(run)
    tradeoffs.check_several(data)
    figure = style.new_figure(1.5, style.WIDTH * 0.7)
    tradeoffs.draw_hypervolume(figure, data)
    return figure


def curves(run: ACRO | Outcome) -> Figure:
    """The learning curves, where each was stopped, and how many steps that saved."""
    data = Data(run)
    found = training.read_curves(data)
    figure = style.new_figure(0.6 + len(training.reported(data, found)))
    training.draw_curves(figure, data, found)
    return figure


def importance(run: ACRO | Outcome, *, objective: str | None = None) -> Figure:
    """`ACRO.importance` as bars, for the first 8 objectives or for the one that is named."""
    data = Data(run)
    shown = data.objectives if objective is None else [data.objective(objective)]
    shares = influence.read_shares(data, shown[: values.MAX_OBJECTIVES])
    height = 0.5 + 0.1 * min(data.space.size, style.MAX_PANELS)
    width = style.WIDTH * min(0.35 + 0.25 * len(shares), 1)
    figure = style.new_figure(height * style.rows_for(len(shares)), width)
    influence.draw_importance(figure, data, shares)
    return figure


def effects(
    run: ACRO | Outcome, *, names: list[str] | None = None, objective: str | None = None
) -> Figure:
    """What `ACRO.predict` says along each parameter, with the others at the recommended point.

    It shows the parameters that are named, or the 24 that matter most. Of several objectives it
    shows the one that is named, or else the first, around the point that is believed best in it.
    """
    data = Data(run)
    found = influence.Effects(data, data.objective(objective), names)
    figure = style.figure_for(len(found.names))
    influence.draw_effects(figure, found)
    return figure
