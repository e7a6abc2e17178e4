"""A user's rules, bound to the part of a space that they concern."""

from __future__ import annotations

from typing import Any

import numpy as np

from acro_asktell.checks import unknown
from acro_asktell.space.parameters import Categorical, Parameter
from acro_asktell.space.region.binding import Binder
from acro_asktell.space.region.formula import Mask
from acro_asktell.space.region.linear import Linear
from acro_asktell.space.region.logic import Junction
from acro_asktell.space.region.syntax import parse_rules
from acro_asktell.space.space import Array, Space


class Rules:
    """Its points have only the `columns` of the space: what the rules name, and its parents."""

    def __init__(self, space: Space, rules: Any) -> None:
        self._whole, self._parsed = space, parse_rules(rules)
        self.texts = [rule.text for rule in self._parsed]
        position = {name: i for i, name in enumerate(space.names)}
        named = set()
        for rule in self._parsed:
            for name, node in rule.names.items():
                if name not in position:
                    if any(name in _texts(parameter) for parameter in space.parameters.values()):
                        raise rule.error(node, f"a choice goes in quotes, as in {name!r}")
                    raise rule.error(node, unknown("parameter", name, space.names))
                named.add(position[name])
            if not rule.names:
                raise rule.error(rule.tree, "it names no parameter; a name takes no quotes")
        for child, parent, _ in reversed(space.conditions):
            if child in named:
                named.add(parent)
        self.columns = sorted(named)
        names = [space.names[column] for column in self.columns]
        self.space = Space({name: space.parameters[name] for name in names}) if named else space
        binder = Binder(self.space)
        self.condition = Junction([binder.bind(rule) for rule in self._parsed], every=True)
        self.comparisons = binder.comparisons
        self.equalities = [  # those with a continuous parameter
            comparison
            for comparison in self.comparisons
            if comparison.relation == "==" and not self.space.discrete[comparison.columns].all()
        ]
        self.linear = Linear(self.condition.required(), self.space.size)
        self.cost = sum(comparison.cost for comparison in self.comparisons)
        self._named = [{position[name] for name in rule.names} for rule in self._parsed]

    def __reduce__(self) -> tuple[Any, ...]:
        return Rules, (self._whole, self.texts)

    def hold(self, points: Array) -> Mask:
        with np.errstate(all="ignore"):
            return self.condition.judge(points, {})[0]

    def each_holds(self, points: Array, settled: set[int] | None = None) -> Mask:
        """A row for each rule. One that names a column of the space not `settled` holds."""
        holds = np.ones((len(self.texts), len(points)), bool)
        with np.errstate(all="ignore"):
            for i, part in enumerate(self.condition.parts):
                if settled is None or self._named[i] <= settled:
                    holds[i] = part.judge(points, {})[0]
        return holds

    def blame(self, points: Array, settled: set[int] | None = None) -> str:
        """Words for the rules that these points break, the most often broken first."""
        shares = self.each_holds(points, settled).mean(1)
        blamed = [str(self._parsed[i]) for i in shares.argsort(kind="stable") if shares[i] < 1]
        return " together with ".join(blamed[:5]) + (" and more" if len(blamed) > 5 else "")


def _texts(parameter: Parameter) -> list[str]:
    choices = parameter.choices if isinstance(parameter, Categorical) else ()
    return [choice for choice in choices if isinstance(choice, str)]
