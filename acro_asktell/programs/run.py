"""The loop of `minimize`, set up for a program."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from typing import Any

from acro_asktell.campaign.candidate import Result
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.programs.objective import Program, ProgramEvaluation
from acro_asktell.programs.processes import ENDINGS
from acro_asktell.running.limits import Limits
from acro_asktell.running.loop import Loop
from acro_asktell.running.outcome import Outcome, Reason
from acro_asktell.running.store import Store
from acro_asktell.running.workers import Workers

# While no trial has given a value, no further one begins after so many:
SILENT = 2  # that ended well
FAILED = 5  # of any kind, as a fair part of a space may well crash
SLACK = 2  # the clock steers unless the trials that are left would fit into it so many times


class ProgramLimits(Limits):
    def __init__(self, program: Program, trials: int | None, seconds: float) -> None:
        super().__init__(trials, seconds)
        self.program = program
        self.results: list[Result] = []  # of this run

    def used_up(self, optimizer: ACRO, open: int = 0) -> Reason | None:
        program = self.program
        if program.supervisor.halts:
            return "interrupt"
        if not program.proven and (len(program.silent) >= SILENT or self._failures(optimizer)):
            return "error"
        return super().used_up(optimizer, open)

    def is_timed(self, optimizer: ACRO) -> bool:
        if self.budget is None or self.seconds == math.inf or not self.results:
            return self.seconds < math.inf
        pace = (time.monotonic() - self.began) / len(self.results)
        return SLACK * pace * (self.budget - optimizer.told) > self.deadline - time.monotonic()

    def _failures(self, optimizer: ACRO) -> bool:
        return len(self.results) >= FAILED and not optimizer.front


class Run:
    """`show` gets each result once it is in the file: this store never saves in batches."""

    def __init__(self, program: Program, store: Store, limits: ProgramLimits) -> None:
        self._program, self._store, self._limits = program, store, limits
        self.signal: int | None = None  # that stopped it

    def __call__(
        self, optimizer: ACRO, show: Callable[[Result, ACRO], None], progress: bool
    ) -> Outcome:
        program, limits = self._program, self._limits
        evaluation = ProgramEvaluation(program, campaign_of(optimizer).objectives)
        evaluation.last_step = time.time() + limits.deadline - time.monotonic()
        workers = Workers(evaluation, program.workers, None, limits.deadline)
        loop = Loop(optimizer, self._store, workers, limits, progress, program.folders)

        def note(result: Result) -> None:
            limits.results.append(result)
            with nullcontext() if loop.bar is None else loop.bar.external_write_mode():
                show(result, loop.optimizer)

        limits.callback = note
        with closing(program.folders), self._handling_signals(), program.supervisor:
            return loop.run()

    @contextmanager
    def _handling_signals(self) -> Iterator[None]:
        """One that is ignored, as under nohup, stays so."""
        ours = ENDINGS if threading.current_thread() is threading.main_thread() else ()
        heard = [n for n in ours if signal.getsignal(n) not in (signal.SIG_IGN, None)]
        before = {number: signal.signal(number, self._halt) for number in heard}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def _halt(self, number: int, _: Any) -> None:
        """Only a person's second Ctrl-C means force: a job's other signals often come twice."""
        supervisor = self._program.supervisor
        self.signal = self.signal or number
        if number == signal.SIGINT or not supervisor.halts:
            supervisor.halts += 1
        if supervisor.halts > 2:  # what holds us up is not a program
            raise KeyboardInterrupt
