"""An optimizer for one layout, which is told a study's trials."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from optuna.trial import FrozenTrial, TrialState

from acro_asktell import ACRO, Candidate
from acro_optuna.layout import Layout, Point, Run
from acro_optuna.note import read_note
from acro_optuna.outcomes import Judge
from acro_optuna.visited import Visited

Ticket = dict[str, Any] | None
Build = Callable[[Any], ACRO]  # makes an optimizer for a space

# Of a longer study, only the latest and the best trials are replayed.
LATEST, BEST = 1_000, 200


class Finished(NamedTuple):
    trial: FrozenTrial
    run: Run


class Running(NamedTuple):
    seen: Run  # what it has asked for so far
    proposed: Run  # what it will get, if this process proposed it
    ticket: Ticket


class Replica:
    def __init__(self, layout: Layout, build: Build, sign: float) -> None:
        self.layout = layout
        self.visited = Visited()
        self._optimizer = build(layout.space)
        self._sign = sign
        self._judge = Judge(sign)
        self._open: dict[int, tuple[Candidate, Point]] = {}

    def ask(self, number: int) -> tuple[Point, Ticket]:
        self._release(number)
        candidate = self._optimizer.ask(id=number)
        point = candidate.params
        self._open[number] = candidate, point
        return point, candidate.ticket

    def expect(self, number: int, point: Point, ticket: Ticket) -> None:
        """Have a trial open at this point, whatever it was open at before."""
        if number in self._open and self._open[number][1] == point:
            return
        self._release(number)
        if not point:
            return
        try:
            candidate = self._optimizer.adopt(point, id=number, ticket=ticket, strict=False)
        except ValueError:  # a damaged ticket is no reason to lose the trial
            candidate = self._optimizer.adopt(point, id=number, strict=False)
        self._open[number] = candidate, point

    def watch(self, number: int, running: Running) -> None:
        seen, proposed, ticket = running
        if seen.codes and self.layout.is_whole(seen):
            self.visited.add(seen)
        point = self.layout.encode(proposed) | self.layout.encode(seen)
        self.expect(
            number, point if proposed.codes else self._completed(point, seen, number), ticket
        )

    def learn(self, trial: FrozenTrial, run: Run) -> None:
        self._visit(trial, run)
        self._tell(trial, run)

    def _completed(self, point: Point, run: Run, number: int) -> Point:
        """Make up what a trial did not get to ask for, or the model would blame the gap."""
        if not point or self.layout.is_whole(run):
            return point
        return self.layout.fill(point, self._optimizer.seed, number)

    def _visit(self, trial: FrozenTrial, run: Run) -> None:
        if not run.codes:
            return
        if trial.state == TrialState.COMPLETE or self.layout.is_whole(run):
            self.visited.add(run)
        # The usual way to call a combination invalid. Only a finite space would ever retry it.
        elif trial.state == TrialState.PRUNED and trial.last_step is None and self.layout.finite:
            self.visited.reject(run)

    def _tell(self, trial: FrozenTrial, run: Run) -> None:
        point = self.layout.encode(run)
        if trial.state != TrialState.COMPLETE:
            point = self._completed(point, run, trial.number)
        self.expect(trial.number, point, read_note(trial).ticket)
        loss, constraints, estimate = self._judge.outcome(trial)
        if opened := self._open.pop(trial.number, None):
            self._optimizer.tell(opened[0], loss, constraints=constraints, estimate=estimate)

    def replay(self, finished: Sequence[Finished]) -> None:
        older = finished[:-LATEST]
        kept = sorted(heapq.nsmallest(BEST, range(len(older)), key=lambda i: self._rank(older[i])))
        chosen = [*(older[i] for i in kept), *finished[-LATEST:]]
        for trial, _ in chosen:  # the first to complete also outlived those pruned before it
            if trial.state == TrialState.COMPLETE:
                self._judge.compare_with(trial)
                break
        for trial, run in chosen:
            self._tell(trial, run)
        for trial, run in finished:
            self._visit(trial, run)

    def _rank(self, finished: Finished) -> float:
        trial = finished.trial
        complete = trial.state == TrialState.COMPLETE and trial.value is not None
        return self._sign * (trial.value or 0.0) if complete else math.inf

    def _release(self, number: int) -> None:
        if opened := self._open.pop(number, None):
            self._optimizer.abandon(opened[0])
