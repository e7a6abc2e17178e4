"""A point of a campaign, as the package itself handles it. Users get a `Candidate` around it."""

from __future__ import annotations

import math
from dataclasses import dataclass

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

    def values(self) -> Values:
        return self.exact or self.space.values(self.structure)

    def is_same(self, other: Point) -> bool:
        return self.id == other.id and self.values() == other.values()
