"""The loop of `minimize`: keep the workers busy, record each result at once, stop with care."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.campaign.ranges import narrow_ranges_if_any
from acro_asktell.optimizer import ACRO, ask_within, campaign_of
from acro_asktell.running.costs import price
from acro_asktell.running.evaluation import Answer
from acro_asktell.running.interrupts import Interrupts
from acro_asktell.running.limits import Limits
from acro_asktell.running.outcome import Outcome, Reason
from acro_asktell.running.replies import Reply, misspelt
from acro_asktell.running.store import Pause, Store
from acro_asktell.running.telling import tell
from acro_asktell.running.workers import Workers

GRACE = 1.0  # seconds for which a result still waits for the lock, once the user wants to leave
PRECIOUS = 1.0  # seconds of evaluating, from which a result never waits for a batch to end


class Claims(Protocol):
    """Marks on single candidates, which end with their holder.

    With them, a run takes over from a dead one even while others are alive.
    """

    def take(self, trial: Candidate) -> bool: ...
    def was_taken(self, trial: Candidate) -> bool: ...
    def release(self, id: int) -> None: ...
    def wait_for(self, candidates: list[Candidate], pause: Pause) -> None: ...


class Loop:
    def __init__(
        self,
        optimizer: ACRO,
        store: Store | None,
        workers: Workers,
        limits: Limits,
        progress: bool,
        claims: Claims | None = None,
    ) -> None:
        self.claims = claims
        self.optimizer, self.store, self.workers, self.limits = optimizer, store, workers, limits
        self.objectives = campaign_of(optimizer).objectives
        self.unfinished: list[Candidate] = []  # from before a resume, the oldest last
        self.unsaved: list[tuple[Candidate, Reply]] = []  # that the file has not taken yet
        self.metrics: set[str] = set()  # the names that have been seen
        self.spent: Reason | None = None  # why there is nothing left to ask for
        self.interrupts = Interrupts()
        self.reason: Reason | None = None
        self.error: BaseException | None = None
        self.bar = _progress_bar(optimizer.told, limits.budget) if progress else None
        if self.bar is not None and optimizer.told:
            self._show_progress()
            self.bar.refresh()

    def run(self) -> Outcome:
        with self.interrupts, ExitStack() as stack, nullcontext() if self.bar is None else self.bar:
            self._guard(self._attend, stack)
            while self._busy():
                self._guard(self.interrupts.allow, self.workers.wait)
                self._collect()
            self._collect()
            self.workers.cancel()
            if self.store:
                self._guard(self.store.flush)
            self._salvage()
        self.error = self.interrupts.exit or self.error
        outcome = Outcome(self.optimizer, self._reason() or self.spent or "budget")
        if self.error is not None:
            with suppress(AttributeError):  # an exception may be frozen
                self.error.acro_outcome = outcome  # type: ignore[attr-defined]
            raise self.error
        if outcome.stopped == "interrupt":
            self._say(f"Interrupted. All {outcome.nfev} results so far are kept.")
        if unmet := campaign_of(self.optimizer).unmet_limits():
            self._say(f"The run has ended, and {unmet}.")
        for narrow in narrow_ranges_if_any(campaign_of(self.optimizer)):
            self._say(f"The run has ended, and {narrow}.")
        return outcome

    def _attend(self, stack: ExitStack) -> None:
        """Unless this run is alone, the open candidates may be under way in another."""
        if not self.store or stack.enter_context(self.store.attend(self._pause_or_stop)):
            self.unfinished = self.optimizer.open[::-1]
            if self.claims:
                self.claims.wait_for(self.unfinished, self._pause_or_stop)

    def _busy(self) -> bool:
        """Fill the free workers. Returns whether there is anything to wait for."""
        workers, interrupts = self.workers, self.interrupts
        while len(workers.running) < workers.size and not self._reason():
            if self.spent or self.limits.used_up(self.optimizer, len(workers.running)):
                break
            self._guard(self._start)
            self._collect()  # asking takes time, and a result must not wait unsaved
        if workers.running and self._reason() not in (None, "budget", "cost_budget"):
            workers.withdraw()
            self._collect()
        if not workers.running or self._must_exit() or interrupts.count > 1:
            return False
        if not workers.background:
            return not interrupts.count and self.error is None
        if (interrupts.count or interrupts.exit) and self.reason != "interrupt":
            self.reason = "interrupt"
            again = "Ctrl-C" if interrupts.count else "The signal"
            self._say(f"Waiting for {len(workers.running)} evaluations. {again} again leaves them.")
        return True

    def _must_exit(self) -> bool:
        """Python would wait for a pool's evaluations anyway, so we do, and record them."""
        return self.interrupts.exits > (1 if self.workers.is_pool else 0)

    def _reason(self) -> Reason | None:
        """Why no further evaluation should begin."""
        if self.error is not None or self.interrupts.exit:
            return "error"
        if self.interrupts.count:
            return "interrupt"
        if self.reason in (None, "time_limit"):
            if self.limits.is_met(self.optimizer):
                self.reason = "target"
            elif used_up := self.limits.used_up(self.optimizer):
                return used_up
            elif time.monotonic() >= self.limits.deadline:
                self.reason = "time_limit"
        return self.reason

    def _guard(self, step: Callable[..., Any], *args: Any) -> None:
        """Whatever goes wrong stops the run, but only when the evaluations under way are in."""
        try:
            step(*args)
            self.interrupts.deliver()
        except KeyboardInterrupt:  # perhaps from a worker, as a terminal signals those too
            self.interrupts.count = max(self.interrupts.count, 1)
        except BaseException as error:
            if self.error is None:
                self.error = error
                if not self.interrupts.exit and (count := self.workers.under_way()):
                    self._say(f"Stopping after {count} more evaluations, because of {error!r}")

    def _start(self) -> None:
        self.workers.prepare(self.limits.deadline, self.interrupts.allow)
        with self._edit(self._pause_or_stop) as self.optimizer:
            # The wait for the lock takes time, and another process may have met the target.
            candidate = None if self._reason() else self._resumed() or self._asked()
        if candidate:
            self.workers.start(candidate, self.optimizer)

    def _resumed(self) -> Candidate | None:
        if self.claims:
            return self._taken_over(self.claims)
        still_open = {c.id for c in self.optimizer.open} if self.unfinished else set()
        for again in self.unfinished if self.workers.generators else ():  # each begins a new curve
            campaign_of(self.optimizer).curves.pop(again.id, None)
        while self.unfinished:
            if (candidate := self.unfinished.pop()).id in still_open:
                if point_of(candidate).fits():
                    return candidate
                self.optimizer.abandon(candidate.id)  # the space has changed since
        return None

    def _taken_over(self, claims: Claims) -> Candidate | None:
        unfinished = {candidate.id for candidate in self.unfinished}
        for candidate in self.optimizer.open:
            left = candidate.id in unfinished or claims.was_taken(candidate)
            if left and claims.take(candidate):
                campaign_of(self.optimizer).curves.pop(candidate.id, None)
                if point_of(candidate).fits():
                    return candidate
                self.optimizer.abandon(candidate.id)
                claims.release(candidate.id)
        return None

    def _asked(self) -> Candidate | None:
        """What other processes have open counts toward the budget, too."""
        optimizer = self.optimizer
        self.spent = self.limits.used_up(optimizer, len(optimizer.open))
        if not self.spent and optimizer.exhausted and not optimizer.noisy:
            self.spent = "exhausted"
        if self.spent:
            return None
        candidate = ask_within(optimizer, self.limits.allowance(optimizer, self.workers.size))
        if self.claims:  # before any other run can see it
            self.claims.take(candidate)
        return candidate

    def _collect(self) -> None:
        while finished := self.workers.take():
            self._guard(self._record, *finished)

    def _record(self, candidate: Candidate, fetch: Callable[[], Answer]) -> None:
        # A signal also ends the programs that an objective started, which is no fault of the point.
        signalled = self.interrupts.count or self.interrupts.exit
        try:
            answer = fetch()
        except Exception:
            if signalled:
                return
            raise
        if isinstance(answer, SystemExit):
            raise answer
        if answer is None:  # it did not begin, by the worker's clock or because it was withdrawn
            self.reason = self.reason or "time_limit"
        elif not (answer.caught and signalled):
            if answer.caught:
                self._say(f"Candidate {candidate.id} failed: {answer.caught}")
            self.unsaved.append((candidate, answer))
            self._save()
            if answer.fault:
                raise answer.fault

    def _save(self) -> None:
        with self._edit(partial(self._pause_with_results, self.interrupts.count)) as self.optimizer:
            results = [self._keep(candidate, reply) for candidate, reply in self.unsaved]
        if self.store and any(reply.seconds >= PRECIOUS for _, reply in self.unsaved):
            self.store.flush()
        if self.claims:
            for candidate, _ in self.unsaved:
                self.claims.release(candidate.id)
        self.unsaved.clear()
        # The open candidates may cost less than was feared, or have lost their run.
        if self.spent == "cost_budget" or self.claims:
            self.spent = None
        for result in results:
            self._report(result)
            self._check(result)

    def _salvage(self) -> None:
        """What the file did not take goes into the outcome, and into the log."""
        for candidate, reply in self.unsaved:
            with suppress(ValueError):
                self._say(f"Not in the checkpoint: {self._keep(candidate, reply)!r}")

    def _keep(self, candidate: Candidate, reply: Reply) -> Result:
        told = replace(reply.told, cost=price(self.optimizer, candidate.id, reply))
        if (result := tell(self.optimizer, candidate, told)).id != candidate.id:
            self._say(f"Candidate {candidate.id} has a result already; ours gets id {result.id}.")
        return result

    def _show_progress(self) -> None:
        if self.bar is not None:
            if self.objectives.count > 1:
                self.bar.set_postfix_str(f"front={len(self.optimizer.front)}", refresh=False)
            elif best := self.optimizer.best:
                self.bar.set_postfix_str(f"best={best.value:.6g}", refresh=False)
            self.bar.update(self.optimizer.told - self.bar.n)

    def _report(self, result: Result) -> None:
        self._show_progress()
        if self.limits.callback is not None:
            try:
                answer = self.interrupts.allow(self.limits.callback, result)
            except StopIteration:  # SciPy's way
                answer = True
            if answer is True or answer is np.True_:
                self.reason = self.reason or "callback"

    def _check(self, result: Result) -> None:
        self.limits.watch(result)
        for name in [name for name in result.metrics if name not in self.metrics]:
            self.metrics.add(name)
            if meant := misspelt(name, self.objectives):
                warnings.warn(
                    f"the objective's key {name!r} is kept as a metric, which steers nothing; "
                    f"did you mean {meant!r}?",
                    stacklevel=1,
                )

    def _edit(self, pause: Pause) -> AbstractContextManager[ACRO]:
        return self.store.edit(pause) if self.store else nullcontext(self.optimizer)

    def _pause_or_stop(self, seconds: float) -> None:
        if self.interrupts.count or self._reason() == "interrupt":
            raise KeyboardInterrupt
        self.interrupts.allow(time.sleep, seconds)

    def _pause_with_results(self, earlier_presses: int, seconds: float) -> None:
        """A first Ctrl-C from before this wait meant that the results should be waited for."""
        interrupts = self.interrupts
        leaving = self._must_exit() or interrupts.count > min(earlier_presses, 1)
        if leaving and time.monotonic() > interrupts.latest + GRACE:
            raise interrupts.exit or KeyboardInterrupt
        with suppress(KeyboardInterrupt, SystemExit):  # both are noted
            interrupts.allow(time.sleep, seconds)

    def _say(self, message: str) -> None:
        import logging

        with nullcontext() if self.bar is None else self.bar.external_write_mode(sys.stderr):
            logging.getLogger("acro_asktell").warning(message)


def _progress_bar(done: int, total: int | None) -> Any:
    from tqdm.auto import tqdm

    return tqdm(initial=done, total=total and max(total, done), unit="eval")
