"""A batch of jobs through Hydra's launcher, so that one that dies takes no other with it."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from itertools import groupby
from queue import SimpleQueue
from typing import Any

from hydra.core.utils import JobReturn
from hydra.plugins.launcher import Launcher

from hydra_plugins.acro_sweeper._receipts import Receipt, Receipts

Batch = dict[int, list[str]]  # overrides by the job's number, which is its candidate's id
SIGNALLED = range(129, 160)  # the exit codes of a program that was asked to end


class Jobs:
    def __init__(self, launcher: Launcher, receipts: Receipts) -> None:
        self._launcher, self._receipts = launcher, receipts
        kinds = {kind.__name__ for kind in type(launcher).__mro__}
        self.sequential = "BasicLauncher" in kinds
        # It raises at the first dead job of a launch, and lets go of those that still run.
        self._apart = "BaseSubmititLauncher" in kinds

    def run(self, batch: Batch) -> Iterator[tuple[int, Receipt]]:
        """Each job's end. An error is raised only if it kept a job from beginning."""
        if self._apart:
            yield from self._side_by_side(batch)
            return
        # A launch numbers its jobs in a row, and a resumed batch may have gaps.
        for _, row in groupby(enumerate(sorted(batch)), lambda pair: pair[1] - pair[0]):
            yield from self._launch({number: batch[number] for _, number in row})

    def _launch(self, batch: Batch) -> Iterator[tuple[int, Receipt]]:
        for number in batch:
            self._receipts.discard(number)
        began = time.monotonic()
        try:
            returns = self._launcher.launch(list(batch.values()), initial_job_idx=min(batch))
        except (Exception, SystemExit) as error:
            if _is_request_to_stop(error):
                raise
            yield from self._salvage(batch, error, time.monotonic() - began)
            return
        seconds = time.monotonic() - began
        for number, returned in zip(batch, returns, strict=True):
            yield number, self.finished(number) or Receipt.of(_outcome(returned), seconds)

    def finished(self, number: int) -> Receipt | None:
        receipt = self._receipts.read(number)
        return receipt if receipt and receipt.seconds is not None else None

    def _salvage(
        self, batch: Batch, error: BaseException, seconds: float
    ) -> Iterator[tuple[int, Receipt]]:
        begun = [number for number in batch if self._receipts.read(number)]
        if not begun:
            raise error
        ended = {number: receipt for number in begun if (receipt := self.finished(number))}
        cut_short = [number for number in begun if number not in ended]
        # joblib also cuts a job short when it cannot unpickle the result of another.
        died = isinstance(error, SystemExit) or type(error).__name__ == "TerminatedWorkerError"
        if len(cut_short) == 1 and (died or len(batch) == 1):
            ended[cut_short[0]] = Receipt.of(error, seconds)
        yield from ended.items()
        for number in batch:
            if number not in ended:  # alone, it shows whether it was the one that died
                yield from self._launch({number: batch[number]})

    def _side_by_side(self, batch: Batch) -> Iterator[tuple[int, Receipt]]:
        ends: SimpleQueue[tuple[int, Receipt] | BaseException] = SimpleQueue()

        def launch(number: int) -> None:
            try:
                ends.put(next(self._launch({number: batch[number]})))
            except BaseException as error:
                ends.put(error)

        for number in batch:  # daemons, so that Ctrl-C does not wait for a cluster
            threading.Thread(target=launch, args=(number,), daemon=True).start()
        fault = None
        for _ in batch:
            if isinstance(end := ends.get(), BaseException):
                fault = end
            else:
                yield end
        if fault:
            raise fault


def _outcome(returned: JobReturn) -> Any:
    try:
        return returned.return_value
    except Exception as error:
        return error


def _is_request_to_stop(error: BaseException) -> bool:
    """`sys.exit(1)` is a failure, unless it answers Ctrl-C, as in Lightning."""
    if not isinstance(error, SystemExit):
        return False
    interrupted = isinstance(error.__context__, KeyboardInterrupt)
    return interrupted or not error.code or error.code in SIGNALLED
