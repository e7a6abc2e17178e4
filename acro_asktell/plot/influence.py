"""What the model says of each parameter: how much it matters, and how."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import PercentFormatter

from acro_asktell.optimizer import campaign_of
from acro_asktell.plot import style
from acro_asktell.plot.data import Data, Objective
from acro_asktell.plot.values import value_axis
from acro_asktell.space import Array, Categorical, Space

SWEEP = 31  # values at which a number's effect is predicted
RISKY = 0.5  # a place is marked where failure or infeasibility is at least this likely

Shares = dict[str, dict[str, float]]  # by objective, then by parameter


def read_shares(data: Data, shown: list[Objective]) -> Shares:
    """The parameters are those that matter most to any of the objectives, in that order."""
    ask = data.optimizer.importance
    shares = {o.name: ask(objective=o.name) if data.several else ask() for o in shown}
    names = sorted(data.space.names, key=lambda name: -max(s[name] for s in shares.values()))
    return {o: {name: s[name] for name in names[: style.MAX_PANELS]} for o, s in shares.items()}


def draw_importance(figure: FigureBase, data: Data, shares: Shares) -> None:
    grid = style.grid_of(figure, len(shares), sharey=True)
    largest = max(max(bars.values()) for bars in shares.values())
    for axes, (objective, bars) in zip(grid.flat, shares.items(), strict=False):
        style.frame(axes, style.short(objective) if data.optimizer.objectives else "")
        drawn = axes.barh(range(len(bars)), list(bars.values()), color=style.BLUE)
        axes.bar_label(drawn, [f"{share:.0%}" for share in bars.values()], padding=3)
        axes.set_yticks(range(len(bars)), map(style.short, bars), parse_math=False)
        axes.set(xlim=(0, 1.2 * largest or 1), ylim=(len(bars) - 0.4, -0.6), xlabel="importance")
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    left_out = style.share(len(bars), data.space.size)
    style.heading(figure, f"How much each parameter matters{left_out}, by the model")


class Effects:
    """Predictions along each parameter, while the others keep their recommended values."""

    def __init__(self, data: Data, objective: Objective, names: list[str] | None) -> None:
        self.data, self.objective = data, objective
        advice = data.optimizer.recommend()
        if isinstance(advice, list):  # the believed front: take its end that is best in this one
            advice = min(advice, key=lambda point: objective.sign * point.value[objective.name])
        self.id = advice.id
        self.centre, _ = data.space.read(advice.params, partial=True, outside=True)
        if names is None and data.space.size > style.MAX_PANELS:
            names = list(read_shares(data, [objective])[objective.name])
        wanted = data.parameters(names)
        self.names = [n for n in wanted if self.centre[data.space.names.index(n)] is not None]
        self.inactive = [name for name in wanted if name not in self.names]
        if not self.names:
            raise ValueError(
                f"{wanted[0]} is inactive at the recommended point, so it has no effect there; "
                "name another parameter"
            )
        losses = np.where(data.ok, objective.sign * objective.values, np.inf)
        ranked = data.points[np.argsort(losses, kind="stable")]
        self._filled: list[Any] = [
            self._spare(i, ranked[:, i]) if v is None else v for i, v in enumerate(self.centre)
        ]
        self.sweeps = {name: self._sweep(data.space.names.index(name)) for name in self.names}

    def _sweep(self, column: int) -> Array:
        """A row for each value of the parameter: that value, low, median, high, the risk, and
        whether the rules allow it.
        """
        space, rows, structures = self.data.space, [], []
        for value in self._levels(column):
            values = list(self._filled)
            values[column] = value
            space.drop_inactive(values)
            structures.append(space.clip(np.nan_to_num(space.structure(values))))
            said = self.data.optimizer.predict(space.params(values))
            numbers = [said.low, said.value, said.high]
            if self.data.several:
                numbers = [by_name[self.objective.name] for by_name in numbers]
            rows.append([value, *numbers, 1 - (1 - said.failure) * (1 - said.infeasibility)])
        region, allowed = campaign_of(self.data.optimizer).options.region, np.ones(len(rows), bool)
        if region and region.size is None:  # a pool would allow next to none
            allowed = region.allows(np.array(structures))
        return np.column_stack([np.array(rows, float).clip(-style.LIMIT, style.LIMIT), allowed])

    def _levels(self, column: int) -> list[Any]:
        """Across the range, or across what was tried where the range has no end."""
        space = self.data.space
        if isinstance(parameter := space.parameters[space.names[column]], Categorical):
            count = len(parameter.choices)
            spread = np.linspace(0, count - 1, min(count, SWEEP)).round().astype(int).tolist()
            return sorted({*spread, self._filled[column]})
        low, high = space.lower[column], space.upper[column]
        if space.unbounded[column]:
            tried = self.data.points[:, column]
            low, high = map(space.axes[column].coordinate, (np.nanmin(tried), np.nanmax(tried)))
        found = self._values_at(column, np.linspace(low, high, SWEEP))
        return sorted({*found, self._filled[column]})

    def _spare(self, column: int, ranked: Array) -> Any:
        """For a parameter that a sweep may switch on: its value in the best result that has one."""
        axis = self.data.space.axes[column]
        place = next((axis.coordinate(value) for value in ranked if value == value), 0.5)
        return self._values_at(column, [place])[0]

    def _values_at(self, column: int, coordinates: Any) -> list[Any]:
        parameter = self.data.space.parameters[self.data.space.names[column]]
        alone = Space([replace(parameter, when=None)])
        return [alone.values(alone.clip(np.array([place])))[0] for place in coordinates]


def draw_effects(figure: FigureBase, effects: Effects) -> None:
    data = effects.data
    grid = style.grid_of(figure, len(effects.names), sharey=True)
    for axes, (name, rows) in zip(grid.flat, effects.sweeps.items(), strict=False):
        style.frame(axes)
        parameter = data.space.parameters[name]
        centre = effects.centre[data.space.names.index(name)]
        _draw_sweep(axes, rows, centre, isinstance(parameter, Categorical) or len(rows) < 3)
        style.parameter_axis(axes, name, parameter)
    heights = np.concatenate([rows[:, 1:4].ravel() for rows in effects.sweeps.values()])
    for axes in grid[:, 0]:
        value_axis(axes, effects.objective, heights)
    lines = [
        f"Each parameter's effect around the recommended point (the star, id {effects.id})",
        "with the 90% interval of a new result",
    ]
    *_, risk, allowed = np.vstack(list(effects.sweeps.values())).T
    if (risk >= RISKY).any():
        lines.append("crosses are likely to fail or to be infeasible")
    if not allowed.all():
        lines.append("what is grey breaks a rule")
    if effects.inactive:
        more = ", ..." if len(effects.inactive) > style.COLUMNS else ""
        listed = ", ".join(map(style.short, effects.inactive[: style.COLUMNS]))
        lines.append(f"inactive there: {listed}{more}")
    style.heading(figure, "\n".join(lines))


def _draw_sweep(axes: Axes, rows: Array, centre: Any, apart: bool) -> None:
    x, low, middle, high, risk, allowed = rows.T
    if apart:
        axes.vlines(x, low, high, color=style.SKY, linewidth=5, alpha=0.5)
    else:
        axes.fill_between(x, low, high, color=style.SKY, alpha=0.35, linewidth=0)
    if not allowed.all():
        axes.plot(x, middle, "o" if apart else ":", color=style.GREY)
    shown = np.where(allowed, middle, np.nan)
    axes.plot(x, shown, "o" if apart else "-", color=style.BLUE, label="prediction")
    axes.plot(x[risk >= RISKY], middle[risk >= RISKY], "x", color=style.ORANGE, markersize=5)
    here = x == centre
    axes.plot(x[here], middle[here], "*", color=style.RED, markersize=12, label="recommended")
