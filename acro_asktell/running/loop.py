"""The loop of `minimize`: keep the workers busy, record each result at once, stop with care."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.observations.objectives import UNNAMED
from acro_asktell.observations.observation import Observation
from acro_asktell.optimizer import ACRO
from acro_asktell.running.interrupts import Interrupts
from acro_asktell.running.outcome import Outcome, Reason
from acro_asktell.running.store import Store
from acro_asktell.running.workers import Reply, Workers


@dataclass(frozen=True)
class Limits:
    budget: int
    deadline: float  # by time.monotonic()
    target: float | None
    callback: Callable[[Result], Any] | None


class Loop:
    def __init__(
        self, optimizer: ACRO, store: Store | None, workers: Workers, limits: Limits, progress: bool
    ) -> None:
        self.optimizer, self.store, self.workers, self.limits = optimizer, store, workers, limits
        self.named = isinstance(optimizer.space, dict)
        self.unfinished: list[Candidate] = []  # from before a resume, the oldest last
        self.spent: Reason | None = None  # why there is nothing left to ask for
        self.interrupts = Interrupts()
        self.reason: Reason | None = None
        self.error: BaseException | None = None
        self.bar = _progress_bar(optimizer.told, limits.budget) if progress else None

    def run(self) -> Outcome:
        alone = self.store.attend() if self.store else nullcontext(True)
        with alone as first, self.interrupts, nullcontext() if self.bar is None else self.bar:
            if first:  # or else the open candidates may be under way in another `minimize`
                self.unfinished = self.optimizer.open[::-1]
            while self._busy():
                self._guard(self.interrupts.allow, self.workers.wait)
                self._collect()
            self._collect()
            self.workers.cancel()
        outcome = Outcome(self.optimizer, self._reason() or self.spent or "budget")
        if self.error is not None:
            with suppress(AttributeError):  # an exception may be frozen
                self.error.acro_outcome = outcome  # type: ignore[attr-defined]
            raise self.error
        if outcome.stopped == "interrupt":
            self._say(f"Interrupted. All {outcome.nfev} results so far are kept.")
        return outcome

    def _busy(self) -> bool:
        """Fill the free workers. Returns whether there is anything to wait for."""
        workers = self.workers
        while len(workers.running) < workers.size and not self._reason():
            if self.spent or self.optimizer.told + len(workers.running) >= self.limits.budget:
                break
            self._guard(self._start)
            self._collect()  # asking takes time, and a result must not wait unsaved
        if not self.interrupts.count or not workers.running:
            return bool(workers.running)
        if self.interrupts.count > 1 or not workers.background:
            return False
        if self.reason != "interrupt":
            self.reason = "interrupt"
            self._say(f"Waiting for {len(workers.running)} evaluations. Ctrl-C again leaves them.")
        return True

    def _reason(self) -> Reason | None:
        """Why no further evaluation should begin."""
        if self.error is not None:
            return "error"
        if self.interrupts.count:
            return "interrupt"
        if self.reason is None:
            best, target = self.optimizer.best, self.limits.target
            sign = -1 if self.optimizer.maximize else 1
            if best is not None and target is not None and sign * best.value <= sign * target:
                self.reason = "target"
            elif self.optimizer.told >= self.limits.budget:
                return "budget"
            elif time.monotonic() >= self.limits.deadline:
                self.reason = "time_limit"
        return self.reason

    def _guard(self, step: Callable[..., Any], *args: Any) -> None:
        """Whatever goes wrong stops the run, but only when the evaluations under way are in."""
        try:
            step(*args)
        except KeyboardInterrupt:  # perhaps from a worker, as a terminal signals those too
            self.interrupts.count = max(self.interrupts.count, 1)
        except BaseException as error:
            if self.error is None:
                self.error = error
                if self.workers.background and (count := len(self.workers.running)):
                    self._say(f"Stopping after {count} more evaluations, because of {error!r}")

    def _start(self) -> None:
        with self._edit() as self.optimizer:
            candidate = self._resumed() or self._asked()
        if candidate:
            self.workers.start(candidate, candidate.params if self.named else candidate.x)

    def _resumed(self) -> Candidate | None:
        still_open = {c.id for c in self.optimizer.open} if self.unfinished else set()
        while self.unfinished:
            if (candidate := self.unfinished.pop()).id in still_open:
                return candidate
        return None

    def _asked(self) -> Candidate | None:
        """What other processes have open counts toward the budget, too."""
        optimizer = self.optimizer
        if optimizer.told + len(optimizer.open) >= self.limits.budget:
            self.spent = "budget"
        elif optimizer.exhausted:
            self.spent = "exhausted"
        return None if self.spent else optimizer.ask()

    def _collect(self) -> None:
        while finished := self.workers.take():
            self._guard(self._record, *finished)

    def _record(self, candidate: Candidate, fetch: Callable[[], Reply]) -> None:
        try:
            reply = fetch()
        except Exception:
            if self.interrupts.count:  # Ctrl-C also ends the programs that an objective started
                return
            raise
        if reply.caught:
            if self.interrupts.count:
                return
            self._say(f"Candidate {candidate.id} failed: {reply.caught}")
        self._report(self._tell(candidate, reply))

    def _tell(self, candidate: Candidate, reply: Reply) -> Result:
        try:
            with self._edit() as self.optimizer:
                return self._keep(candidate, reply)
        except (OSError, ValueError):  # the file is at fault, so memory is all that there is
            with suppress(ValueError):
                self._keep(candidate, reply)
            self.store = None
            raise

    def _keep(self, candidate: Candidate, reply: Reply) -> Result:
        """If another process has told the candidate meanwhile, ours is kept as a repeat."""
        optimizer = self.optimizer
        told, names = Observation((reply.value,), reply.constraints), [UNNAMED]
        result = Result(point_of(candidate), told, names)
        if isinstance(known := optimizer.get(candidate.id), Result) and known != result:
            candidate = optimizer.adopt(candidate.params)
            self._say(f"Candidate {known.id} has a result already; ours gets id {candidate.id}.")
            result = Result(point_of(candidate), told, names)
        optimizer.tell(candidate, reply.value, constraints=reply.constraints)
        return result

    def _report(self, result: Result) -> None:
        if self.bar is not None:
            if best := self.optimizer.best:
                self.bar.set_postfix_str(f"best={best.value:.6g}", refresh=False)
            self.bar.update(self.optimizer.told - self.bar.n)
        if self.limits.callback is not None:
            try:
                answer = self.interrupts.allow(self.limits.callback, result)
            except StopIteration:  # SciPy's way
                answer = True
            if answer is True or answer is np.True_:
                self.reason = self.reason or "callback"

    def _edit(self) -> AbstractContextManager[ACRO]:
        return self.store.edit() if self.store else nullcontext(self.optimizer)

    def _say(self, message: str) -> None:
        import logging

        with nullcontext() if self.bar is None else self.bar.external_write_mode(sys.stderr):
            logging.getLogger("acro_asktell").warning(message)


def _progress_bar(done: int, total: int) -> Any:
    from tqdm.auto import tqdm

    return tqdm(initial=done, total=max(total, done), unit="eval")
