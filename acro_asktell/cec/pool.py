"""Spreading runs over processes, or over a caller's executor."""

import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import wait
from typing import Any

from threadpoolctl import threadpool_limits

from acro_asktell.cec.plan import Task
from acro_asktell.cec.run import Run

Outcome = tuple[Task, Callable[[], Run]]  # Calling the second gives the run, or raises its error.
WINDOWS_MAX_WORKERS = 61  # ProcessPoolExecutor refuses more there.


def cores() -> int:
    """The cores that this process may use, which on a cluster are fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, WINDOWS_MAX_WORKERS)


def outcomes(
    work: Callable[[Task], Run], tasks: Sequence[Task], where: Executor | int
) -> Generator[Outcome, None, None]:
    """Each task as it finishes, on an executor or on a number of processes. Close it to stop."""
    if not isinstance(where, int):
        yield from _submit(work, tasks, where)
    elif where > 1:
        with _processes(where) as executor:
            futures = {executor.submit(work, task): task for task in tasks}
            yield from ((futures[future], future.result) for future in as_completed(futures))
    else:
        with threadpool_limits(1):
            yield from ((task, partial(work, task)) for task in tasks)


def _submit(
    work: Callable[[Task], Run], tasks: Sequence[Task], executor: Executor
) -> Iterator[Outcome]:
    """The executor is the caller's: leave it running, but take back what has not started."""
    futures = {}
    try:
        for task in tasks:
            futures[executor.submit(work, task)] = task
        yield from ((futures[future], future.result) for future in as_completed(futures))
    finally:
        for future in futures:
            future.cancel()


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    """A pool whose workers stop mid-run when we leave, even if we leave by being killed."""
    lifeline, our_end = Pipe(duplex=False)
    executor = ProcessPoolExecutor(count, initializer=_start_worker, initargs=(lifeline, our_end))
    with executor, lifeline, our_end:  # Left in reverse: the line is cut before the pool is joined.
        yield executor


def _start_worker(lifeline: Any, parents_end: Any) -> None:
    def follow_parent() -> None:
        wait([lifeline])
        os._exit(0)

    parents_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    threadpool_limits(1)  # The runs already fill the cores.
    threading.Thread(target=follow_parent, daemon=True).start()
