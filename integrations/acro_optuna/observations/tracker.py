"""Keeping up with one study. All that is known here can be rebuilt from the stored trials."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from optuna.trial import FrozenTrial, TrialState

from acro_asktell import ACRO
from acro_optuna.observations.learner import LATEST, Learner
from acro_optuna.observations.records import FinishedTrial, RunningTrial
from acro_optuna.space.inference import SpaceInference
from acro_optuna.space.rules import ScannedRule
from acro_optuna.space.search_space import SearchSpace, Suggested
from acro_optuna.trials.costs import Costs
from acro_optuna.trials.fixed import first_guesses
from acro_optuna.trials.note import Ticket, read_note
from acro_optuna.trials.objectives import Directions
from acro_optuna.trials.stored import Changes

# A space that never settles must not cost a replay at every trial. Each trial earns the right to
# replay this many, and this many whole replays can be saved up.
REPLAYS_PER_TRIAL, SAVED_REPLAYS = 50, 10
# Each result costs the pruner a new model, and one more pruned curve changes that little. So these
# may wait for the next complete trial, up to this share of the study and this many.
WAITING_SHARE, MOST_WAITING = 1 / 8, 32


class Tracker:
    """With `instances`, reports are no curve. With `batches`, pruned trials are told together.

    The optimizer hears of costs only with `costs`, and of first guesses only with `guessing`.
    """

    def __init__(
        self,
        build: Callable[[SearchSpace], ACRO],
        objectives: Directions,
        *,
        rules: Sequence[ScannedRule] = (),
        instances: bool = False,
        batches: bool = False,
        costs: Costs | None = None,
        guessing: bool = False,
    ) -> None:
        self.changes = Changes()
        self.inference = SpaceInference(rules)
        self.finished: list[FinishedTrial] = []  # it only grows
        self.running: dict[int, RunningTrial] = {}
        self._build, self._objectives, self._instances = build, objectives, instances
        self._batches, self._waiting, self._costs = batches, 0, costs
        self._guessing, self._guesses = guessing, list[dict[str, Any]]()
        self._learner: Learner | None = None
        self._allowance = SAVED_REPLAYS * LATEST

    def read(self, trials: Sequence[FrozenTrial]) -> None:
        """Take in what is new among a study's trials."""
        known = self.changes.count
        if self._guessing and len(guesses := first_guesses(trials)) > len(self._guesses):
            self._guesses, self._learner = guesses, None
        for trial in self.changes.among(trials):
            suggested = self.inference.read(trial)
            earlier = self.running.pop(trial.number, RunningTrial())
            if trial.state.is_finished():
                cost = self._costs(trial) if self._costs else None
                self.finished.append(FinishedTrial(trial, suggested, cost))
                room = self._waiting + 1 <= min(WAITING_SHARE * len(self.finished), MOST_WAITING)
                waits = self._batches and room and trial.state == TrialState.PRUNED
                self._waiting = self._waiting + 1 if waits else 0
            else:
                ticket = read_note(trial).ticket
                self.running[trial.number] = RunningTrial(suggested, earlier.proposed, ticket)
        earned = REPLAYS_PER_TRIAL * (self.changes.count - known)
        self._allowance = min(self._allowance + earned, SAVED_REPLAYS * LATEST)

    def expect(self, number: int, proposed: Suggested, ticket: Ticket) -> None:
        """Know what a running trial will get, before it has asked for it."""
        earlier = self.running.get(number, RunningTrial())
        self.running[number] = RunningTrial(earlier.suggested, proposed, ticket)

    def learner(self) -> Learner | None:
        """One that knows all that has been read. None while there is no parameter to search."""
        space, cost = self.inference.space(), min(len(self.finished), LATEST)
        if not space.dimensions:
            self._learner = None
            return None
        if not self._learner or (self._learner.space is not space and self._allowance >= cost):
            self._allowance -= cost
            self._learner = Learner(space, self._build(space), self._objectives, self._instances)
            self._learner.lean_to(self._guesses)
        due = self.finished[: -self._waiting] if self._waiting else self.finished
        self._learner.catch_up(due, self.running)
        return self._learner
