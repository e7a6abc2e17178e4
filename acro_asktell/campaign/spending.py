"""What a campaign has spent, and what its cost budget leaves for the next candidate."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from acro_asktell.campaign.point import Point
from acro_asktell.checks import number
from acro_asktell.reactor.protocol import FOREIGN, Allowance
from acro_asktell.storage.records import stored


@stored("total known missing abandoned")
@dataclass(slots=True)
class Spending:
    total: float = 0.0  # of the costs that were told
    known: int = 0  # results with a cost
    missing: int = 0  # results without one, of points that this search proposed
    abandoned: float = 0.0  # the costs of candidates that gave no result

    def add(self, point: Point, cost: float) -> None:
        if cost == cost:
            self.total += cost
            self.known += 1
        # A result from elsewhere, or from before costs were kept, took nothing of this budget.
        elif point.ticket.reaction != FOREIGN and point.asked_at == point.asked_at:
            self.missing += 1

    @property
    def mean(self) -> float:
        return self.total / max(self.known, 1)

    @property
    def told(self) -> float:
        return self.total + self.abandoned

    @property
    def charged(self) -> float:
        """What counts against a budget. A missing cost is taken for the mean."""
        return self.told + (self.missing and self.missing * self.mean)

    def left(self, budget: float, open: int = 0) -> float:
        """What remains once the open candidates have cost the mean."""
        return max(0.0, budget - self.charged - (open and open * self.mean))

    def allowance(self, budget: float, open: int) -> Allowance:
        """The next candidate and the open ones share what is unspent evenly."""
        lanes = open + 1
        return Allowance(budget / lanes, min(self.left(budget) / lanes, self.left(budget, open)))


def read_cost_budget(given: Any) -> float | None:
    if given is None:
        return None
    if isinstance(given, bool) or not 0 < (budget := number(given, "cost_budget")) < math.inf:
        raise ValueError(f"cost_budget must be a finite number above 0, got {given!r}")
    return budget
