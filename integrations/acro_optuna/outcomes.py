"""What a finished trial tells the optimizer: its loss and its constraints."""

from __future__ import annotations

import math
from collections import deque
from statistics import median
from typing import NamedTuple

from optuna.trial import FrozenTrial, TrialState

CONSTRAINTS = "constraints"  # Optuna's attribute; `set_constraint` adds ":" and a name to it
CURVES = 16  # a pruned trial is compared with this many of the latest complete ones


class Outcome(NamedTuple):
    loss: float  # lower is better; NaN after a failure
    constraints: list[float] | None = None
    estimate: bool = False


class Judge:
    def __init__(self, sign: float) -> None:
        self._sign = sign
        self._finishers: deque[FrozenTrial] = deque(maxlen=CURVES)
        self._constraints: dict[str, None] = {}  # names, in the order in which they came

    def outcome(self, trial: FrozenTrial) -> Outcome:
        constraints = self._read_constraints(trial)
        if trial.state == TrialState.PRUNED:
            return Outcome(self._forecast(trial), constraints, True)
        if trial.state != TrialState.COMPLETE or trial.value is None:
            return Outcome(math.nan)
        self.compare_with(trial)
        return Outcome(self._sign * trial.value, constraints)

    def compare_with(self, trial: FrozenTrial) -> None:
        if trial.value is not None and math.isfinite(trial.value):
            self._finishers.append(trial)

    def _forecast(self, trial: FrozenTrial) -> float:
        """Where a pruned trial would have ended: as far behind a typical finisher as it was then.

        One that reported nothing counts as a failure.
        """
        step = trial.last_step
        if step is None:
            return math.nan
        sign, reached = self._sign, self._sign * trial.intermediate_values[step]
        if not self._finishers or not math.isfinite(reached):
            return reached
        ends = [sign * (other.value or 0.0) for other in self._finishers]
        then = [
            sign * other.intermediate_values[step]
            for other in self._finishers
            if math.isfinite(other.intermediate_values.get(step, math.nan))
        ]
        if not then:
            return max(ends)
        return median(ends) + max(reached - median(then), 0.0)

    def _read_constraints(self, trial: FrozenTrial) -> list[float] | None:
        found: dict[str, float] = {}
        for key, stored in trial.system_attrs.items():
            if key == CONSTRAINTS:
                # None is what a `constraints_func` that raised leaves behind.
                listed = [math.inf] if stored is None else stored
                found.update((str(index), excess) for index, excess in enumerate(listed))
            elif key.startswith(f"{CONSTRAINTS}:"):
                found[key.partition(":")[2]] = stored
        if not found:
            return None
        self._constraints.update(dict.fromkeys(sorted(found)))
        return [found.get(name, 0.0) for name in self._constraints]
