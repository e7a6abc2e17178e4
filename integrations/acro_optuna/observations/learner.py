"""An optimizer for one search space, which is told a study's trials."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from optuna.trial import FrozenTrial, TrialState

from acro_asktell import ACRO, Candidate
from acro_optuna.observations.curves import thinned, unseen
from acro_optuna.observations.instances import Instances
from acro_optuna.observations.records import FinishedTrial, RunningTrial
from acro_optuna.space.search_space import Params, SearchSpace, Suggested
from acro_optuna.trials.constraints import read_constraints
from acro_optuna.trials.note import Ticket, read_note
from acro_optuna.trials.objectives import Directions, leaders

# Of a longer study, only the latest trials are replayed, and the best or the front before those.
LATEST, BEST, FRONT = 1_000, 200, 1_000
SPARE_IDS = 2**40  # from here on, no trial has the number


@dataclass
class OpenTrial:
    candidate: Candidate
    params: Params
    ticket: Ticket
    reported: set[int] = field(default_factory=set)  # the steps met while it was running
    refused: bool = False


class Learner:
    """A trial's number is its candidate's id. With `instances`, reports are no curve."""

    def __init__(
        self, space: SearchSpace, optimizer: ACRO, objectives: Directions, instances: bool
    ) -> None:
        self.space, self.optimizer = space, optimizer
        self._objectives = objectives
        self._instances = Instances(objectives.signs[0]) if instances else None
        self._constraints: dict[str, None] = {}  # names, in the order in which they came
        self._latest: Params = {}  # of a complete trial
        self._read = 0  # how many of the finished trials
        self._running: dict[int, RunningTrial] = {}
        self._open: dict[int, OpenTrial] = {}

    def lean_to(self, guesses: Sequence[Mapping[str, Any]]) -> None:
        """Before any result, tell the optimizer of first guesses, which Optuna itself tries."""
        for i, guess in enumerate(guesses):
            if point := self.space.to_optimizer(self.space.inside(guess)):
                with suppress(ValueError):  # it breaks a rule, or another value is pinned
                    self.optimizer.enqueue(point)
                    self.optimizer.abandon(self.optimizer.ask(id=3 * SPARE_IDS + i))

    def catch_up(
        self, finished: Sequence[FinishedTrial], running: Mapping[int, RunningTrial]
    ) -> None:
        """Tell the trials that are new in `finished`, and keep the running ones open."""
        new = finished[self._read :]
        told = {
            r.trial.number for r in (new if self._read else self._replayed(new)) if self._tell(r)
        }
        if untold := sum(r.cost for r in new if r.cost and r.trial.number not in told):
            self._spend(untold)
        for number, current in running.items():
            if self._running.get(number) is not current:
                self._watch(number, current)
        self._read, self._running = len(finished), dict(running)

    def ask(self, number: int, fixed: Params) -> tuple[Params, Ticket]:
        """In Optuna a fixed value counts only if the trial comes to its parameter.

        The optimizer would see to it that it does, so it first chooses the branch without it.
        """
        settled = {n: code for n, code in fixed.items() if self.space.is_settled(n, fixed)}
        opened = self._ask(number, settled)
        if reached := {n: fixed[n] for n in fixed.keys() & opened.params.keys() - settled.keys()}:
            opened = self._ask(number, settled | reached)
        return opened.params, opened.ticket

    def _ask(self, number: int, fixed: Params) -> OpenTrial:
        self._release(number)
        try:
            candidate = self.optimizer.ask(id=number, fixed=self.space.to_optimizer(fixed))
        except ValueError:  # no point with these values obeys the rules; the trial will find that
            candidate = self.optimizer.ask(id=number)
        params = self.space.from_optimizer(candidate.params)
        self._open[number] = OpenTrial(candidate, params, candidate.ticket)
        return self._open[number]

    def refuse(self, number: int) -> None:
        """Count a trial's candidate as a failure, as it breaks a rule that the optimizer lacks.

        Otherwise it would be proposed again and again. The trial goes on with other values.
        """
        if (opened := self._open.get(number)) and not opened.refused:
            opened.refused = True
            point = self.space.to_optimizer(opened.params)
            candidate = self.optimizer.adopt(point, id=SPARE_IDS + number, strict=False)
            self.optimizer.tell(candidate, math.nan)

    def should_stop(self, trial: FrozenTrial) -> bool:
        """Pass on a running trial's new reports, and ask whether it is worth going on with."""
        opened = self._open.get(trial.number)
        if opened is None:
            return False
        new = unseen(trial.intermediate_values, opened.reported)
        for step, value in thinned(new):
            self.optimizer.report(opened.candidate, step, value)
        opened.reported.update(new)
        return self.optimizer.should_stop(opened.candidate)

    def _replayed(self, finished: Sequence[FinishedTrial]) -> list[FinishedTrial]:
        older = finished[:-LATEST]
        losses = self._objectives.losses([record.trial for record in older])
        kept = sorted(leaders(losses, FRONT if self._objectives.several else BEST))
        chosen = [*(older[i] for i in kept), *finished[-LATEST:]]
        if self._instances:
            for record in chosen:
                self._instances.compare_with(record.trial)
        return chosen

    def _spend(self, cost: float) -> None:
        """Count the cost of trials that are not replayed, or that got to no parameter."""
        nowhere = self.optimizer.adopt({}, id=2 * SPARE_IDS + self._read, strict=False)
        self.optimizer.abandon(nowhere, cost=cost)

    def _tell(self, record: FinishedTrial) -> bool:
        """False if the trial has no point in this space."""
        trial, number = record.trial, record.trial.number
        params = self.space.encode(record.suggested)
        if trial.state != TrialState.COMPLETE:
            params = self._completed(params, record.suggested, number)
        else:
            self._latest = params
        if number in self._open and self._open[number].reported:
            self._release(number)  # so that it gets the same curve as in any other process
        self._open_at(number, params, read_note(trial).ticket)
        if opened := self._open.pop(number, None):
            self._close(opened.candidate, record)
        return opened is not None

    def _close(self, candidate: Candidate, record: FinishedTrial) -> None:
        optimizer, trial, cost = self.optimizer, record.trial, record.cost
        constraints = self._listed(read_constraints(trial))
        pruned, several = trial.state == TrialState.PRUNED, self._objectives.several
        informs = not several and record.curve and math.isfinite(record.curve[-1][1])
        if trial.state == TrialState.FAIL or (pruned and not informs):
            optimizer.tell(candidate, math.nan, cost=cost)
        elif several:
            optimizer.tell(candidate, trial.values, constraints=constraints, cost=cost)
        elif self._instances:
            self._instances.compare_with(trial)
            estimate = self._instances.estimate(trial)
            value, error = estimate or (trial.value, None)
            optimizer.tell(
                candidate,
                value,
                constraints=constraints,
                estimate=estimate is not None,
                standard_error=error,
                cost=cost,
            )
        else:
            for step, value in record.curve:
                optimizer.report(candidate, step, value)
            if pruned:
                optimizer.stop(candidate, constraints=constraints, cost=cost)
            else:
                optimizer.tell(candidate, trial.value, constraints=constraints, cost=cost)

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
        """Make up what a trial did not get to ask for, or the model would blame the gap.

        It gets what was proposed for it, or else what the latest complete trial had. Any other
        values would set it apart from the trials that worked, and take the blame for its failure.
        """
        if not params or self.space.is_whole(suggested):
            return params
        likely = self._open[number].params if number in self._open else self._latest
        return self.space.fill(likely | params, self.optimizer.seed, number)

    def _open_at(self, number: int, params: Params, ticket: Ticket) -> None:
        """Have a trial open at this point, whatever it was open at before."""
        opened = self._open.get(number)
        if opened and opened.params == params and opened.ticket == ticket:
            return
        self._release(number)
        if not params:
            return
        point = self.space.to_optimizer(params)
        try:
            candidate = self.optimizer.adopt(point, id=number, ticket=ticket, strict=False)
        except ValueError:  # a damaged ticket is no reason to lose the trial
            candidate = self.optimizer.adopt(point, id=number, strict=False)
        self._open[number] = OpenTrial(candidate, params, ticket)

    def _release(self, number: int) -> None:
        if opened := self._open.pop(number, None):
            self.optimizer.abandon(opened.candidate)
