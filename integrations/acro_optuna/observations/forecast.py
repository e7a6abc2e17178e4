"""Where a pruned trial would have ended."""

from __future__ import annotations

import math
from collections import deque
from statistics import median

from optuna.trial import FrozenTrial

CURVES = 16  # a pruned trial is compared with this many of the latest complete ones


class Forecaster:
    def __init__(self, sign: float) -> None:
        self._sign = sign
        self._finishers: deque[FrozenTrial] = deque(maxlen=CURVES)

    def compare_with(self, trial: FrozenTrial) -> None:
        if trial.value is not None and math.isfinite(trial.value):
            self._finishers.append(trial)

    def loss(self, trial: FrozenTrial) -> float:
        """As far behind a typical finisher as it was when pruned. NaN if it reported nothing."""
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
