"""When a run ends, and how much of its time the search may plan with."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from acro_asktell.campaign.candidate import Result
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.reactor.protocol import Allowance
from acro_asktell.running.costs import rate
from acro_asktell.running.outcome import Reason

MAX_FREE = 1000  # results in a row that cost nothing, where only costs can end the run


@dataclass
class Limits:
    """The cost budget is the optimizer's own, as it is stored with it."""

    budget: int | None = None
    seconds: float = math.inf
    target: float | None = None
    callback: Callable[[Result], Any] | None = None
    began: float = field(default_factory=time.monotonic)
    _free: int = 0
    _spent_before: float | None = None  # by the runs that this one resumes

    @property
    def deadline(self) -> float:
        return self.began + self.seconds

    def is_timed(self, optimizer: ACRO) -> bool:
        """Whether the search plans by the clock. Beside a budget of trials alone, it does not."""
        by_trials = self.budget is not None and optimizer.cost_budget is None
        return self.seconds < math.inf and not by_trials

    def is_met(self, optimizer: ACRO) -> bool:
        if self.target is None or (best := optimizer.best) is None:
            return False
        [sign] = campaign_of(optimizer).objectives.signs
        return sign * best.value <= sign * self.target

    def used_up(self, optimizer: ACRO, open: int = 0) -> Reason | None:
        """The budget of which nothing is left, once so many further results have come."""
        if self.budget is not None and optimizer.told + open >= self.budget:
            return "budget"
        cost_budget = optimizer.cost_budget
        if cost_budget is not None and not campaign_of(optimizer).spending.left(cost_budget, open):
            return "cost_budget"
        return None

    def allowance(self, optimizer: ACRO, workers: int) -> Allowance | None:
        """Each worker has all the time that is left, here in the unit of the costs."""
        if not self.is_timed(optimizer):
            return None
        if self._spent_before is None:
            self._spent_before = optimizer.cost_spent
        left, per_second = max(self.deadline - time.monotonic(), 0.0), rate(optimizer)
        whole = self._spent_before / workers + self.seconds * per_second
        return Allowance(whole, left * per_second)

    def watch(self, result: Result) -> None:
        """Refuse to go on for ever."""
        self._free = self._free + 1 if result.cost == 0 else 0
        if self._free >= MAX_FREE and self.budget is None and self.seconds == math.inf:
            raise ValueError(
                f"the last {MAX_FREE} evaluations cost nothing, so cost_budget would never be "
                "spent; pass budget= or time_limit= too"
            )
