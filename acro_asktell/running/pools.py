"""Make a process pool safe from Ctrl-C, which a terminal sends to every worker.

A worker that dies takes the pool and all its evaluations with it. An evaluation shields its own
worker, but some may get none for a long time. So each is shielded before anything is at stake.
"""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from concurrent import futures
from typing import Any

from acro_asktell.running.interrupts import Interrupts

PATIENCE = 10.0  # seconds, after which a worker that is busy with other jobs is left as it is
LINGER = 0.01  # seconds, so that one worker does not take the jobs of all


def shield_pool(pool: Any, workers: int, deadline: float, allow: Callable[..., Any]) -> None:
    """A pool has no public list of its workers, and no way to reach a given one."""
    if not isinstance(pool, futures.ProcessPoolExecutor):
        return
    if getattr(pool, "_max_tasks_per_child", None):  # its workers come and go
        return
    until, shielded = min(deadline, time.monotonic() + PATIENCE), set[int]()
    while (left := until - time.monotonic()) > 0:
        # One to spare, as a pool starts a worker if the last is a moment late in becoming idle.
        count = max(workers + 1, len(pool._processes or ()))
        done, _ = allow(futures.wait, [pool.submit(_shield) for _ in range(count)], left)
        shielded.update(job.result() for job in done)
        if shielded >= set(pool._processes):
            return


def _shield() -> int:
    Interrupts.shield_worker()
    time.sleep(LINGER)
    return os.getpid()
