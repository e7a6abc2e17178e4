"""A point of a campaign, as the package itself handles it. Users get a `Candidate` around it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from acro_asktell.checks import number
from acro_asktell.reactor.protocol import Ticket
from acro_asktell.space import Array, Space, Values


@dataclass(slots=True, eq=False)
class Point:
    space: Space
    id: int
    ticket: Ticket
    structure: Array
    exact: Values | None = None  # what the user gave, which a structure only comes close to
    outside: bool = False  # whether that lies outside the space
    asked_at: float = math.nan  # by time.time(); NaN where unknown
    # What it had, by name, that a changed space has no place for: a parameter, or a choice.
    dropped: dict[str, Any] | None = None

    def values(self) -> Values:
        return self.exact or self.space.values(self.structure)

    def params(self) -> dict[str, Any]:
        params = self.space.params(self.values())
        return params | self.dropped if self.dropped else params

    def fits(self) -> bool:
        """Whether it is a point of its space, with no value more and none less."""
        return not (self.outside or self.dropped) and self.space.is_whole(self.values())

    def is_same(self, other: Point) -> bool:
        return self.id == other.id and self.values() == other.values()


def translate(space: Space, params: Mapping[str, Any]) -> tuple[Values, bool, dict[str, Any]]:
    """A point of another space: its values here, whether they lie inside, and what is left over.

    A parameter that it lacks counts as unused. `change_space` and `adopt(strict=False)`, and so
    the Optuna sampler, all read old points by this one rule of `Space.read`.
    """
    usable = type(params)(params) if isinstance(params, dict) else dict(params)
    words = [
        axis.name
        for axis, listed in zip(space.axes, space.categorical, strict=True)
        if not listed and axis.name in params and not _is_number(params[axis.name])
    ]
    for name in words:  # choices of a parameter that has become a range
        del usable[name]
    values, inside = space.read(usable, partial=True, outside=True)
    kept = space.params(values)
    return values, inside and not words, {n: v for n, v in params.items() if n not in kept}


def _is_number(given: Any) -> bool:
    try:
        return not math.isnan(number(given, "it"))
    except (TypeError, ValueError):
        return False
