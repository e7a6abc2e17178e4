"""What `minimize` returns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from acro_asktell.campaign.candidate import Result
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.space import Array

Reason = Literal[
    "budget", "cost_budget", "exhausted", "target", "time_limit", "callback", "interrupt", "error"
]


@dataclass(frozen=True, repr=False)
class Outcome:
    """A run's best point or front, why it stopped, and the optimizer that knows the rest.

    If no evaluation gave a feasible result, `success` is False, `value` is NaN, and `params`
    and `x` raise `ValueError`. With several objectives there is no one best point, so `value`
    raises it too: read `front`.
    """

    optimizer: ACRO
    stopped: Reason

    @property
    def success(self) -> bool:
        """Whether any result is feasible."""
        return bool(self.front)

    @property
    def front(self) -> list[Result]:
        """The feasible results that nothing dominates. With one objective, that is the best."""
        return self.optimizer.front

    @property
    def value(self) -> float:
        """The best value."""
        return self._best().value if self.success or self._several() else math.nan

    @property
    def params(self) -> dict[str, Any]:
        """The best point, by name."""
        return self._best().params

    @property
    def x(self) -> Array:
        """The best point, as an array."""
        return self._best().x

    @property
    def fun(self) -> float:
        """SciPy's name for `value`."""
        return self.value

    @property
    def nfev(self) -> int:
        """How many evaluations finished, with failures and those from before a resume."""
        return self.optimizer.told

    @property
    def history(self) -> Sequence[Result]:
        """Every result, in the order told."""
        return self.optimizer.history

    def to_dataframe(self) -> Any:
        """A pandas data frame, with a row for each trial."""
        return self.optimizer.to_dataframe()

    def _several(self) -> bool:
        return campaign_of(self.optimizer).objectives.count > 1

    def _best(self) -> Result:
        if self._several():
            raise ValueError(
                "with several objectives there is no one best point; choose from .front, "
                "whose results have .values and .params"
            )
        if (best := self.optimizer.best) is None:
            raise ValueError(
                f"there is no best point: none of {self.nfev} evaluations gave a feasible result; "
                "see .history"
            )
        return best

    def __repr__(self) -> str:
        if not self.success:
            best = "success=False"
        elif self._several():
            best = f"front of {len(self.front)}"
        else:
            best = f"value={self.value}, params={self.params}"
        if unmet := campaign_of(self.optimizer).unmet_limits():
            best += f", {unmet}"
        return f"Outcome({best}, nfev={self.nfev}, stopped={self.stopped!r})"
