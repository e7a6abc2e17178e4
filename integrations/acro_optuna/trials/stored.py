"""Reading and writing a study's storage, and telling which of its trials are news."""

from __future__ import annotations

from collections.abc import Sequence, Set
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.study import Study
from optuna.trial import FrozenTrial


def stored_trials(study: Study) -> list[FrozenTrial]:
    """Every trial, of every bracket, without copies."""
    return study._storage.get_all_trials(study._study_id, deepcopy=False)


def has_heartbeat(study: Study) -> bool:
    """Whether one worker may fail the trials of another that has gone silent."""
    return getattr(study._storage, "get_heartbeat_interval", lambda: None)() is not None


def store_attribute(study: Study, trial: FrozenTrial, key: str, value: Any) -> None:
    study._storage.set_trial_system_attr(trial._trial_id, key, value)


def store_parameter(
    study: Study, trial: FrozenTrial, name: str, distribution: BaseDistribution, value: Any
) -> None:
    code = distribution.to_internal_repr(value)
    study._storage.set_trial_param(trial._trial_id, name, code, distribution)


class Changes:
    """Finds the trials that have changed, at a cost that does not grow with the finished ones."""

    def __init__(self) -> None:
        self.count = 0  # of the trial numbers that have been met
        self._sizes: dict[int, int] = {}  # how many parameters each unfinished trial last had

    @property
    def unfinished(self) -> Set[int]:
        return self._sizes.keys()

    def may_change(self, number: int) -> bool:
        return number in self._sizes or number >= self.count

    def among(self, trials: Sequence[FrozenTrial]) -> list[FrozenTrial]:
        """Those that have finished, or asked for more parameters, since the last call."""
        count = trials[-1].number + 1 if trials else 0
        self._sizes.update(dict.fromkeys(range(self.count, count), 0))
        self.count = max(self.count, count)
        # A database may show a trial before one with a lower number.
        by_number = None if count == len(trials) else {trial.number: trial for trial in trials}
        changed = []
        for number, size in list(self._sizes.items()):
            if number >= count or (by_number is not None and number not in by_number):
                continue
            trial = (by_number or trials)[number]
            if trial.state.is_finished():
                del self._sizes[number]
            elif len(trial.params) != size:
                self._sizes[number] = len(trial.params)
            else:
                continue
            changed.append(trial)
        return changed
