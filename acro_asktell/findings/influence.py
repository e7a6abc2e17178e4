"""What the model says of each parameter: how much it matters, and how."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from acro_asktell.campaign.trials import Domain
from acro_asktell.findings.data import LIMIT, Data, Objective
from acro_asktell.optimizer import campaign_of
from acro_asktell.space import Array, Categorical, Space

SWEEP = 31  # values at which a number's effect is predicted
RISKY = 0.5  # a place is marked where failure or infeasibility is at least this likely

Shares = dict[str, dict[str, float]]  # by objective, then by parameter


def read_shares(data: Data, shown: list[Objective], most: int) -> Shares:
    """The parameters are those that matter most to any of the objectives, in that order."""
    ask = data.optimizer.importance
    shares = {o.name: ask(objective=o.name) if data.several else ask() for o in shown}
    modelled = [name for name in data.names if name in shares[shown[0].name]]
    names = sorted(modelled, key=lambda name: -max(s[name] for s in shares.values()))
    return {o: {name: s[name] for name in names[:most]} for o, s in shares.items()}


class Effects:
    """Predictions along each parameter, while the others keep their recommended values.

    Without `names` it takes all parameters, or the `most` that matter most.
    """

    def __init__(
        self, data: Data, objective: Objective, names: list[str] | None, most: int
    ) -> None:
        self.data, self.objective = data, objective
        advice = data.optimizer.recommend()
        if isinstance(advice, list):  # the believed front: take its end that is best in this one
            advice = min(advice, key=lambda point: objective.sign * point.value[objective.name])
        self.id = advice.id
        self._space = space = campaign_of(data.optimizer).space
        self._told = told = data if data.source.own else Data(data.optimizer)  # as the model has it
        centre, _ = space.read(advice.params, partial=True, outside=True)
        self.centre = {n: v for n, v in zip(space.names, centre, strict=True) if v is not None}
        if names is None and space.size > most:
            names = list(read_shares(data, [objective], most)[objective.name])
        wanted = data.parameters(names or [n for n in data.names if n in space.parameters])[:most]
        self.names = [name for name in wanted if name in self.centre]
        self.inactive = [name for name in wanted if name not in self.centre]
        if not self.names:
            raise ValueError(
                f"{wanted[0]} is inactive at the recommended point, so it has no effect there; "
                "name another parameter"
            )
        losses = np.where(told.ok, told.losses[:, data.objectives.index(objective)], np.inf)
        ranked = told.points[np.argsort(losses, kind="stable")]
        self._filled: list[Any] = [
            self._spare(i, ranked[:, i]) if v is None else v for i, v in enumerate(centre)
        ]
        self.sweeps = {name: self._sweep(space.names.index(name)) for name in self.names}

    def axis(self, name: str) -> tuple[str, Domain]:
        """What a sweep's first column is called, and where it lies."""
        if name in self.data.relative:
            return f"position of {name}", Domain((), 0, 1)
        return name, self.data.space[name]

    def _sweep(self, column: int) -> Array:
        """A row for each value of the parameter: that value, low, median, high, the risk, and
        whether the rules allow it.
        """
        space, rows, structures = self._space, [], []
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
        return np.column_stack([np.array(rows, float).clip(-LIMIT, LIMIT), allowed])

    def _levels(self, column: int) -> list[Any]:
        """Across the range, or across what was tried where the range has no end."""
        space = self._space
        if isinstance(parameter := space.parameters[space.names[column]], Categorical):
            count = len(parameter.choices)
            spread = np.linspace(0, count - 1, min(count, SWEEP)).round().astype(int).tolist()
            return sorted({*spread, self._filled[column]})
        low, high = space.lower[column], space.upper[column]
        if space.unbounded[column]:
            tried = self._told.points[:, column]
            low, high = map(space.axes[column].coordinate, (np.nanmin(tried), np.nanmax(tried)))
        found = self._values_at(column, np.linspace(low, high, SWEEP))
        return sorted({*found, self._filled[column]})

    def _spare(self, column: int, ranked: Array) -> Any:
        """For a parameter that a sweep may switch on: its value in the best result that has one."""
        axis = self._space.axes[column]
        place = next((axis.coordinate(value) for value in ranked if value == value), 0.5)
        return self._values_at(column, [place])[0]

    def _values_at(self, column: int, coordinates: Any) -> list[Any]:
        parameter = self._space.parameters[self._space.names[column]]
        alone = Space([replace(parameter, when=None)])
        return [alone.values(alone.clip(np.array([place])))[0] for place in coordinates]
