"""What a finished trial cost. It is read off the stored trial, so every process finds the same."""

from __future__ import annotations

import math
import reprlib
import warnings
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from acro_optuna.trials.note import read_note
from acro_optuna.trials.stored import has_heartbeat

CostFunc = Callable[[FrozenTrial], float | None]


class Costs:
    """Gives a trial's cost, or None if unknown. Unless `quiet`, it warns of the first fault."""

    def __init__(self, study: Study, function: CostFunc | None, *, quiet: bool = False) -> None:
        self._function, self._quiet, self._heartbeat = function, quiet, has_heartbeat(study)

    def __call__(self, trial: FrozenTrial) -> float | None:
        if self._function is None:
            return self._duration(trial)
        try:
            return _checked(self._function(trial))
        except Exception as error:  # the trial's value is still worth having
            if not self._quiet:
                self._quiet = True
                warnings.warn(
                    f"cost_func failed on trial {trial.number}, which is {trial.state.name}: "
                    f"{error!r}. The cost of such trials counts as unknown; return a number of 0 "
                    "or more, or None where there is none",
                    stacklevel=2,
                )
            return None

    def _duration(self, trial: FrozenTrial) -> float | None:
        # A killed worker's trial fails when its silence is noticed, which may be days later.
        if self._heartbeat and trial.state == TrialState.FAIL and not read_note(trial).ended:
            return None
        # `create_trial` gives a duration of 0, and a clock that was set back a negative one.
        seconds = trial.duration.total_seconds() if trial.duration else 0.0
        return seconds if seconds > 0 else None


def _checked(given: Any) -> float | None:
    if given is None:
        return None
    number = given.total_seconds() if isinstance(given, timedelta) else given
    if isinstance(number, str | bytes | bool) or not 0 <= float(number) < math.inf:
        raise ValueError(f"it returned {reprlib.repr(given)}")
    return float(number)
