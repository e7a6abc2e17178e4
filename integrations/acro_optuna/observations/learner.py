"""An optimizer for one search space, which is told a study's trials."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from optuna.trial import TrialState

from acro_asktell import ACRO, Candidate
from acro_optuna.observations.forecast import Forecaster
from acro_optuna.observations.records import FinishedTrial, RunningTrial
from acro_optuna.space.search_space import Params, SearchSpace, Suggested
from acro_optuna.trials.constraints import read_constraints
from acro_optuna.trials.note import Ticket, read_note
from acro_optuna.trials.objectives import Objectives, leaders

# Of a longer study, only the latest trials are replayed, and the best or the front before those.
LATEST, BEST, FRONT = 1_000, 200, 1_000


class OpenTrial(NamedTuple):
    candidate: Candidate
    params: Params
    ticket: Ticket


class Learner:
    """A trial's number is its candidate's id."""

    def __init__(self, space: SearchSpace, optimizer: ACRO, objectives: Objectives) -> None:
        self.space, self.optimizer = space, optimizer
        self._objectives, self._sign = objectives, objectives.signs[0]
        self._forecaster = Forecaster(self._sign)
        self._constraints: dict[str, None] = {}  # names, in the order in which they came
        self._read = 0  # how many of the finished trials
        self._running: dict[int, RunningTrial] = {}
        self._open: dict[int, OpenTrial] = {}

    def catch_up(
        self, finished: Sequence[FinishedTrial], running: Mapping[int, RunningTrial]
    ) -> None:
        """Tell the trials that are new in `finished`, and keep the running ones open."""
        for record in finished[self._read :] if self._read else self._replayed(finished):
            self._tell(record)
        for number, current in running.items():
            if self._running.get(number) is not current:
                self._watch(number, current)
        self._read, self._running = len(finished), dict(running)

    def ask(self, number: int) -> tuple[Params, Ticket]:
        self._release(number)
        candidate = self.optimizer.ask(id=number)
        opened = self._open[number] = OpenTrial(candidate, candidate.params, candidate.ticket)
        return opened.params, opened.ticket

    def _replayed(self, finished: Sequence[FinishedTrial]) -> list[FinishedTrial]:
        older = finished[:-LATEST]
        losses = self._objectives.losses([record.trial for record in older])
        kept = sorted(leaders(losses, FRONT if self._objectives.several else BEST))
        chosen = [*(older[i] for i in kept), *finished[-LATEST:]]
        for trial, _ in chosen:  # the first to complete also outlived those pruned before it
            if trial.state == TrialState.COMPLETE and not self._objectives.several:
                self._forecaster.compare_with(trial)
                break
        return chosen

    def _tell(self, record: FinishedTrial) -> None:
        trial, suggested = record
        params = self.space.encode(suggested)
        if trial.state != TrialState.COMPLETE:
            params = self._completed(params, suggested, trial.number)
        self._open_at(trial.number, params, read_note(trial).ticket)
        constraints = self._listed(read_constraints(trial))
        value: float | list[float]
        if pruned := trial.state == TrialState.PRUNED and not self._objectives.several:
            value = self._sign * self._forecaster.loss(trial)
        elif trial.state != TrialState.COMPLETE:
            value, constraints = math.nan, None
        elif self._objectives.several:
            value = trial.values
        else:
            self._forecaster.compare_with(trial)
            [value] = trial.values
        if opened := self._open.pop(trial.number, None):
            self.optimizer.tell(opened.candidate, value, constraints=constraints, estimate=pruned)

    def _listed(self, constraints: Mapping[str, float]) -> list[float] | None:
        if not constraints:
            return None
        self._constraints.update(dict.fromkeys(sorted(constraints)))
        return [constraints.get(name, 0.0) for name in self._constraints]

    def _watch(self, number: int, running: RunningTrial) -> None:
        suggested, proposed, ticket = running
        params = self.space.encode(proposed) | self.space.encode(suggested)
        if not proposed.codes:
            params = self._completed(params, suggested, number)
        self._open_at(number, params, ticket)

    def _completed(self, params: Params, suggested: Suggested, number: int) -> Params:
        """Make up what a trial did not get to ask for, or the model would blame the gap."""
        if not params or self.space.is_whole(suggested):
            return params
        return self.space.fill(params, self.optimizer.seed, number)

    def _open_at(self, number: int, params: Params, ticket: Ticket) -> None:
        """Have a trial open at this point, whatever it was open at before."""
        opened = self._open.get(number)
        if opened and opened.params == params and opened.ticket == ticket:
            return
        self._release(number)
        if not params:
            return
        try:
            candidate = self.optimizer.adopt(params, id=number, ticket=ticket, strict=False)
        except ValueError:  # a damaged ticket is no reason to lose the trial
            candidate = self.optimizer.adopt(params, id=number, strict=False)
        self._open[number] = OpenTrial(candidate, params, ticket)

    def _release(self, number: int) -> None:
        if opened := self._open.pop(number, None):
            self.optimizer.abandon(opened.candidate)
