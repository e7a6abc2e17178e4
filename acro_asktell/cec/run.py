"""One run: an optimizer on a function until the budget is spent or the function is solved."""

import math
import time
from dataclasses import dataclass, field
from pathlib import Path

from acro_asktell.cec import contenders
from acro_asktell.cec.plan import Protocol, Task
from acro_asktell.cec.problems import Problem
from acro_asktell.cec.suites import TOLERANCE

CURVE_POINTS = 50  # Evenly spaced readings, beside the competition's own, to draw convergence.


@dataclass(frozen=True)
class Run:
    """A finished run.

    Attributes:
        function, variant, run: Which run it is. Runs count from 1.
        seed: The optimizer's seed.
        evaluations: The budget, or fewer if the function was solved.
        error: The best value less the optimum; 0 if that is within 1e-8.
        trace: (evaluations, error so far) at each checkpoint and fiftieth of the budget.
        seconds: Processor time, the function's included.
    """

    function: int
    variant: str
    run: int
    seed: int
    evaluations: int
    error: float
    trace: tuple[tuple[int, float], ...] = field(repr=False)
    seconds: float = field(compare=False)


def task_of(run: Run) -> Task:
    return Task(run.function, run.variant, run.run)


def perform(protocol: Protocol, task: Task, data: Path | None) -> Run:
    """Carry out `task`, here and now."""
    problem = Problem(protocol.suite, task.function, protocol.dimension, data)
    seed, optimum = protocol.seed_of(task), problem.optimum
    best, spent, trace = math.inf, 0, []
    with contenders.start(task.variant, problem, protocol.budget, seed) as step:
        started = time.thread_time()
        for mark in _marks(protocol):
            while spent < mark and best != 0:
                spent += 1
                error = step() - optimum
                if error < best:
                    # The paper's f14 can go far below its nominal optimum, and that must show.
                    best = 0.0 if abs(error) < TOLERANCE else error
            trace.append((mark, best))
        seconds = time.thread_time() - started
    return Run(*task, seed, spent, best, tuple(trace), seconds)


def _marks(protocol: Protocol) -> list[int]:
    even = (max(1, protocol.budget * k // CURVE_POINTS) for k in range(CURVE_POINTS + 1))
    return sorted({*even, *protocol.checkpoints()})
