"""How long a race will take, from a moment's trial of each variant and function."""

import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from acro_asktell.cec import contenders
from acro_asktell.cec.plan import Protocol, Task
from acro_asktell.cec.problems import BOUNDS, Problem

VARIANT_TRIAL = 2_000  # Evaluations: well past the first population.
FUNCTION_TRIAL = 30
TRIAL_SECONDS = 0.5  # A slow variant's trial is cut short.


def processor_seconds(
    protocol: Protocol, tasks: Sequence[Task], problems: Mapping[int, Problem]
) -> float:
    """The time that `tasks` need if none ends early."""
    point = np.random.default_rng(0).uniform(*BOUNDS, protocol.dimension)
    calls = {n: _each(partial(problem, point), FUNCTION_TRIAL) for n, problem in problems.items()}
    cheapest = min(calls, key=calls.__getitem__)
    seconds = sum(calls[task.function] for task in tasks)
    for variant, runs in Counter(task.variant for task in tasks).items():
        try:
            with contenders.start(variant, problems[cheapest], protocol.budget, 0) as step:
                step()  # The first one pays for imports.
                each = _each(step, min(VARIANT_TRIAL, protocol.budget - 1))
        except Exception as error:  # A peer may raise anything.
            raise ValueError(
                f"{variant} does not run here ({type(error).__name__}: {error}): "
                "install what it needs, or leave it out"
            ) from error
        seconds += runs * max(each - calls[cheapest], 0.0)
    return seconds * protocol.budget


def _each(call: Callable[[], object], most: int) -> float:
    """The seconds that one call takes. The wall clock counts, as the machine may be busy."""
    started, calls = time.perf_counter(), 0
    while calls < most and time.perf_counter() - started < TRIAL_SECONDS:
        call()
        calls += 1
    return (time.perf_counter() - started) / max(calls, 1)


def in_words(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"
