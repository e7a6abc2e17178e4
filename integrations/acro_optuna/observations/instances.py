"""Under `WilcoxonPruner`, steps are instances of a problem, in any order, and make no curve."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from optuna.pruners import BasePruner, PatientPruner, WilcoxonPruner
from optuna.trial import FrozenTrial, TrialState


class Estimate(NamedTuple):
    value: float
    standard_error: float | None = None


def reports_instances(pruner: BasePruner | None) -> bool:
    while isinstance(pruner, PatientPruner):
        pruner = getattr(pruner, "_wrapped_pruner", None)
    return isinstance(pruner, WilcoxonPruner)


class Instances:
    """Compares each trial with the best of those that have run the most instances."""

    def __init__(self, sign: float) -> None:
        self._sign = sign
        self._best: dict[int, float] = {}
        self._value = math.nan

    def compare_with(self, trial: FrozenTrial) -> None:
        reports, sign = trial.intermediate_values, self._sign
        if trial.state != TrialState.COMPLETE or trial.value is None:
            return
        better = (-len(reports), sign * trial.value) < (-len(self._best), sign * self._value)
        if better and np.isfinite([trial.value, *reports.values()]).all():
            self._best, self._value = reports, trial.value

    def estimate(self, trial: FrozenTrial) -> Estimate | None:
        """What a trial would have given on all instances. None if it has run them all.

        Optuna's manual has a trial that should be pruned return its mean so far, so a complete
        trial may be short of instances too.
        """
        reports, best = trial.intermediate_values, self._best
        whole = not reports or not reports.keys() < best.keys()
        if trial.state == TrialState.COMPLETE and (whole or not math.isfinite(trial.values[0])):
            return None
        differences = [value - best[step] for step, value in reports.items() if step in best]
        if not differences:
            return Estimate(sum(reports.values()) / len(reports) if reports else math.nan)
        # The objective may return the instances' sum, instead of their mean.
        n, total, summed = len(differences), len(best), sum(best.values())
        weight = total if abs(self._value - summed) < abs(self._value - summed / total) else 1
        mean = sum(differences) / n
        value = self._value + weight * mean
        if n < 2:
            return Estimate(value)
        # The mean of n drawn from N without replacement: error = s * sqrt(1 / n - 1 / N).
        deviation = math.hypot(*(difference - mean for difference in differences)) / (n - 1) ** 0.5
        error = weight * deviation * math.sqrt(1 / n - 1 / total)
        return Estimate(value, error if 0 < error < math.inf else None)
