"""What `minimize` returns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from acro_asktell.campaign.candidate import Result
from acro_asktell.optimizer import ACRO
from acro_asktell.space import Array

Reason = Literal["budget", "exhausted", "target", "time_limit", "callback", "interrupt", "error"]


@dataclass(frozen=True, repr=False)
class Outcome:
    """The best point of a run, why the run stopped, and the optimizer that knows the rest.

    If no evaluation gave a feasible result, `success` is False, `value` is NaN, and `params`
    and `x` raise `ValueError`.
    """

    optimizer: ACRO
    stopped: Reason

    @property
    def success(self) -> bool:
        return self.optimizer.best is not None

    @property
    def value(self) -> float:
        return self._best().value if self.success else math.nan

    @property
    def params(self) -> dict[str, Any]:
        return self._best().params

    @property
    def x(self) -> Array:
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
        return self.optimizer.history

    def _best(self) -> Result:
        if (best := self.optimizer.best) is None:
            raise ValueError(
                f"there is no best point: none of {self.nfev} evaluations gave a feasible result; "
                "see .history"
            )
        return best

    def __repr__(self) -> str:
        best = f"value={self.value}, params={self.params}" if self.success else "success=False"
        return f"Outcome({best}, nfev={self.nfev}, stopped={self.stopped!r})"
