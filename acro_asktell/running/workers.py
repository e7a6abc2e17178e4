"""Where evaluations run: in this thread, in threads of our own, or on the caller's executor."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Protocol

from acro_asktell.campaign.candidate import Candidate
from acro_asktell.campaign.reading import read_constraints
from acro_asktell.checks import number, unknown, whole

MAX_WORKERS = 10_000
WAKE = 0.2  # seconds; on Windows, Ctrl-C does not end a wait
REPLY_KEYS = ("value", "constraints")


class Reply(NamedTuple):
    value: float
    constraints: tuple[float, ...] = ()
    caught: str = ""  # the exception that made it a failure


@dataclass(frozen=True)
class Evaluation:
    """The objective as a worker runs it.

    `catch` is applied there, so that a fault of the executor never passes for a failed point.
    """

    objective: Callable[[Any], Any]
    catch: tuple[type[Exception], ...]

    def __call__(self, point: Any) -> Reply:
        try:
            returned = self.objective(point)
        except self.catch as error:
            return Reply(math.nan, caught=repr(error))
        if type(returned) is float:
            return Reply(returned)
        if not isinstance(returned, Mapping):
            return Reply(number(returned, "what the objective returns"))
        if extra := [key for key in returned if key not in REPLY_KEYS]:
            fault = unknown("key", extra[0], REPLY_KEYS)
            raise ValueError(f"the objective returned {returned!r}, with an {fault}")
        value = number(returned.get("value"), 'the "value" that the objective returns')
        return Reply(value, read_constraints(returned.get("constraints")))


# A candidate, and the call that returns its reply or raises its exception.
Finished = tuple[Candidate, Callable[[], Reply]]


class Workers(Protocol):
    size: int
    background: bool  # whether evaluations go on while nobody waits for them
    running: dict[int, Any]

    def start(self, candidate: Candidate, point: Any) -> None: ...

    def wait(self) -> None:
        """Return when an evaluation has finished, or sooner. It is safe to interrupt."""

    def take(self) -> Finished | None:
        """An evaluation that has finished."""

    def cancel(self) -> None:
        """Withdraw what can be withdrawn. Dask drops even a task that has begun."""


class Inline:
    """One evaluation at a time, in the caller's thread, where debuggers and signals work."""

    size, background = 1, False

    def __init__(self, evaluation: Evaluation) -> None:
        self.running: dict[int, Any] = {}
        self._evaluation = evaluation
        self._answer: Reply | Exception | None = None

    def start(self, candidate: Candidate, point: Any) -> None:
        self.running[candidate.id] = candidate, point

    def wait(self) -> None:
        [(_, point)] = self.running.values()
        try:
            self._answer = self._evaluation(point)
        except Exception as error:
            self._answer = error

    def take(self) -> Finished | None:
        answer, self._answer = self._answer, None
        if answer is None:
            return None
        _, (candidate, _) = self.running.popitem()
        return candidate, partial(_unwrap, answer)

    def cancel(self) -> None:
        """Nothing runs unless `wait` is called."""


class Pool:
    """Evaluations as futures, handed back in the order in which they finish."""

    background = True

    def __init__(self, evaluation: Evaluation, submit: Callable[..., Any], size: int) -> None:
        self.size = size
        self.running: dict[int, Any] = {}
        self._evaluation, self._submit = evaluation, submit
        self._finished: SimpleQueue[Candidate] = SimpleQueue()
        self._bell: SimpleQueue[None] = SimpleQueue()  # apart, as Ctrl-C may drop what get() got

    def start(self, candidate: Candidate, point: Any) -> None:
        future = self.running[candidate.id] = self._submit(self._evaluation, point)
        future.add_done_callback(lambda _: self._finish(candidate))

    def _finish(self, candidate: Candidate) -> None:
        self._finished.put(candidate)
        self._bell.put(None)

    def wait(self) -> None:
        try:
            self._bell.get(timeout=WAKE)
        except Empty:
            return

    def take(self) -> Finished | None:
        if self._finished.empty():
            return None
        candidate = self._finished.get()
        return candidate, self.running.pop(candidate.id).result

    def cancel(self) -> None:
        for future in self.running.values():
            future.cancel()


def hire(evaluation: Evaluation, workers: int | None, executor: Any) -> Workers:
    """The workers that `minimize`'s arguments ask for."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask client, got {executor!r}"
        )
    if workers is None:
        workers = 1 if executor is None else _size_of(executor)
    if (size := whole(workers, "workers", 1)) > MAX_WORKERS:
        raise ValueError(f"workers is limited to {MAX_WORKERS}, got {size}")
    if executor is None:
        return Inline(evaluation) if size == 1 else Pool(evaluation, _in_a_thread, size)
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # or Dask would answer a repeat from memory
    return Pool(evaluation, executor.submit, size)


def _size_of(executor: Any) -> int:
    client = getattr(executor, "_client", executor)
    if hasattr(client, "nthreads"):  # Dask
        size = sum(client.nthreads().values())
    else:  # the standard pools have no public name for it
        size = getattr(executor, "_max_workers", None)
    if not size:
        raise ValueError("the executor shows no workers yet; pass workers= to say how many to use")
    return int(size)


def _in_a_thread(evaluation: Evaluation, point: Any) -> Any:
    """A daemon thread, since a `ThreadPoolExecutor` would keep an interrupted program alive."""
    from concurrent.futures import Future

    future: Future[Reply] = Future()
    future.set_running_or_notify_cancel()

    def work() -> None:
        try:
            future.set_result(evaluation(point))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future


def _unwrap(answer: Reply | Exception) -> Reply:
    if isinstance(answer, Exception):
        raise answer
    return answer
