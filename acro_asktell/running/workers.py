"""Where evaluations run: in this thread, in threads of our own, or on the caller's executor."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from acro_asktell.campaign.candidate import Candidate
from acro_asktell.checks import whole
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.evaluation import Answer, Evaluation, Job
from acro_asktell.running.pools import shield_pool

MAX_WORKERS = 10_000
WAKE = 0.2  # seconds; on Windows, Ctrl-C does not end a wait
POLL = 0.01  # seconds between looks at futures that cannot call back

# A candidate, and the call that returns its answer or raises its exception.
Finished = tuple[Candidate, Callable[[], Answer]]


class Workers:
    """Evaluations as futures, handed back in the order in which they finish.

    A future needs only `done` and `result`, and may do its work in the latter.
    """

    def __init__(
        self, evaluation: Evaluation, workers: int | None, executor: Any, deadline: float
    ) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise TypeError(
                f"executor must be a concurrent.futures executor or a Dask client, got {executor!r}"
            )
        if workers is None:
            workers = 1 if executor is None else _size_of(executor)
        self.size = whole(workers, "workers", 1)
        if self.size > MAX_WORKERS:
            raise ValueError(f"workers is limited to {MAX_WORKERS}, got {self.size}")
        if hasattr(
            executor, "get_executor"
        ):  # without pure=False, Dask answers repeats from memory
            executor = executor.get_executor(pure=False)
        if executor is not None:  # it may keep an evaluation in its queue
            evaluation.last_start = time.time() + deadline - time.monotonic()
        # Whether evaluations go on while nobody waits for them.
        self.background = executor is not None or self.size > 1
        # The standard pools keep a program from exiting until what has begun has ended.
        self.is_pool = isinstance(
            executor, futures.ThreadPoolExecutor | futures.ProcessPoolExecutor
        )
        self.running: dict[int, Any] = {}
        self._evaluation, self._executor = evaluation, executor
        # Sending the optimizer to another process has a cost, which only a generator repays.
        local = executor is None or isinstance(executor, futures.ThreadPoolExecutor)
        self.generators = evaluation.is_generator()
        self._sends_optimizer = local or self.generators
        self._prepared = False
        self._polled: list[Candidate] = []
        self._finished: SimpleQueue[Finished] = SimpleQueue()
        self._bell: SimpleQueue[None] = SimpleQueue()  # apart, as Ctrl-C may drop what get() got

    def prepare(self, deadline: float, allow: Callable[..., Any]) -> None:
        """Before the first evaluation. `allow` makes a call that a signal may break off."""
        if not self._prepared:
            self._prepared = True
            shield_pool(self._executor, self.size, deadline, allow)

    def start(self, candidate: Candidate, optimizer: ACRO) -> None:
        point = candidate.x if campaign_of(optimizer).space.is_box else candidate.params
        job = Job(candidate.id, point, optimizer if self._sends_optimizer else None)
        if self._executor is not None:
            future = self._executor.submit(self._evaluation, job)
        else:
            future = (_in_a_thread if self.background else _Inline)(self._evaluation, job)
        self.running[candidate.id] = future
        if hasattr(future, "add_done_callback"):
            future.add_done_callback(lambda _: self._finish(candidate, future))
        else:
            self._polled.append(candidate)

    def _finish(self, candidate: Candidate, future: Any) -> None:
        withdrawn = self._evaluation.last_start == -math.inf and _is_cancelled(future)
        self._finished.put((candidate, (lambda: None) if withdrawn else future.result))
        self._bell.put(None)

    def wait(self) -> None:
        """Return when an evaluation has finished, or sooner. It is safe to interrupt."""
        for candidate in self._polled:
            future = self.running[candidate.id]
            answer: Answer | BaseException = None
            try:
                if not future.done():
                    continue
            except Exception as error:
                answer = error
            try:
                answer = answer or future.result()
            except BaseException as error:  # whatever it is, the evaluation must not begin again
                answer = error
            self._finished.put((candidate, partial(_unwrap, answer)))
            self._polled.remove(candidate)
            return
        with suppress(Empty):
            self._bell.get(timeout=POLL if self._polled else WAKE)

    def take(self) -> Finished | None:
        """An evaluation that has finished."""
        while not self._finished.empty():
            finished = self._finished.get()
            if self.running.pop(finished[0].id, None) is not None:
                return finished
        return None

    def under_way(self) -> int:
        return len(self.running) if self.background else 0

    def withdraw(self) -> None:
        """Keep what waits in the executor's queue from beginning, as far as that can be done."""
        if self._executor is not None:
            self._evaluation.last_start = -math.inf
        if self.is_pool:  # only these are known to refuse the cancelling of what has begun
            self.cancel()

    def cancel(self) -> None:
        """Give up all that can be given up. Dask drops even a task that has begun."""
        for future in self.running.values():
            if hasattr(future, "cancel"):
                future.cancel()


class _Inline:
    """An evaluation in the caller's thread, where debuggers and signals work."""

    def __init__(self, evaluation: Evaluation, job: Job) -> None:
        self.result = partial(evaluation, job)

    def done(self) -> bool:
        return True


def _in_a_thread(evaluation: Evaluation, job: Job) -> futures.Future[Answer]:
    """A daemon thread, since a `ThreadPoolExecutor` would keep an interrupted program alive."""
    future: futures.Future[Answer] = futures.Future()
    future.set_running_or_notify_cancel()

    def work() -> None:
        try:
            future.set_result(evaluation(job))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future


def _size_of(executor: Any) -> int:
    client = getattr(executor, "_client", executor)
    if hasattr(client, "nthreads"):  # Dask
        size = sum(client.nthreads().values())
    else:  # the standard pools have no public name for it
        size = getattr(executor, "_max_workers", None)
    if not size:
        raise ValueError("the executor shows no workers yet; pass workers= to say how many to use")
    return int(size)


def _is_cancelled(future: Any) -> bool:
    return isinstance(future, futures.Future) and future.cancelled()


def _unwrap(answer: Answer | BaseException) -> Answer:
    if isinstance(answer, BaseException):
        raise answer
    return answer
