"""Which trials use a combination up, so that it is not proposed again."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from optuna.trial import TrialState

from acro_optuna.observations.records import FinishedTrial
from acro_optuna.observations.tracker import Tracker
from acro_optuna.space.search_space import Params, SearchSpace, Suggested
from acro_optuna.values.visited import Visited


class Repeats:
    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._space, self._visited = SearchSpace({}), Visited()
        self._added: set[str] = set()
        self._read = 0  # how many of the finished trials
        self._running: dict[int, Suggested] = {}

    def avoid(self, params: Params, space: SearchSpace, fixed: Mapping[str, Any]) -> Params:
        """The changes that keep a point from repeating a trial, while anything else is left."""
        tracker, added = self._tracker, self._tracker.inference.added()
        if space is not self._space or added != self._added:
            self._space, self._visited, self._added = space, Visited(), added
            self._read, self._running = 0, {}
        for record in tracker.finished[self._read :]:
            self._visit(record)
        running = {number: trial.suggested for number, trial in tracker.running.items()}
        for number, suggested in running.items():
            new = self._running.get(number) is not suggested
            if new and suggested.codes and space.is_whole(suggested):
                self._visited.add(suggested)
        self._read, self._running = len(tracker.finished), running
        return self._visited.steer(params, space, fixed)

    def _visit(self, record: FinishedTrial) -> None:
        trial, suggested, space = record.trial, record.suggested, self._space
        if not suggested.codes:
            return
        if trial.state == TrialState.COMPLETE:
            # With a parameter that has been added since, the same values are a new trial.
            lacking = self._added - suggested.codes.keys()
            if not any(space.expects(name, suggested.codes) for name in lacking):
                self._visited.add(suggested)
        elif space.is_whole(suggested):
            self._visited.add(suggested)
        # The usual way to call a combination invalid. Only a finite space would ever retry it.
        elif trial.state == TrialState.PRUNED and not trial.intermediate_values and space.finite:
            self._visited.reject(suggested)
