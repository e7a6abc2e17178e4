"""The whole loop in one call. This is its door; `running` does the work."""

from __future__ import annotations

import math
import os
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from acro_asktell.campaign.candidate import Result
from acro_asktell.campaign.variants import need_auto
from acro_asktell.checks import flag, number, whole
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.outcome import Outcome
from acro_asktell.space import SpaceLike


def minimize(
    objective: Callable[[Any], Any],
    space: SpaceLike,
    budget: int | None = None,
    seed: int | None = None,
    variant: str = "auto",
    *,
    maximize: bool = False,
    settings: Mapping[str, Any] | None = None,
    objectives: Mapping[str, str | tuple[str, float]] | None = None,
    related: Sequence[Any] | None = None,
    noisy: bool = False,
    rules: Sequence[str] | None = None,
    pool: Sequence[Any] | None = None,
    cost_budget: float | None = None,
    warmup_steps: float = 0,
    x0: Any = None,
    workers: int | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    callback: Callable[[Result], Any] | None = None,
    catch: type[Exception] | Sequence[type[Exception]] = (),
) -> Outcome:
    """Evaluate `objective` until a budget, the time or a finite space is used up.

    Arguments that are not below are `ACRO`'s. With `noisy`, a finite space is never used up.

    Args:
        objective: Gets an array for a box, and otherwise a dict. Returns a number, NaN for a
            failure, or {"value": number, "constraints": numbers that must be 0 or less,
            "standard_error": number, "cost": number, "reason": text}, in which further keys are
            metrics. Without a cost, its seconds are measured. With `objectives`, a dict by name
            or a sequence takes the number's place. A generator yields its learning curve, and is
            stopped early if it is hopeless; its value is what it returns, or else yielded last.
        x0: A first guess, or a list of them, to be evaluated before anything else.
        workers: How many evaluations run at once: in threads, unless there is an executor.
        executor: A `concurrent.futures` executor or a Dask client. It is left running.
        checkpoint: A file that gets each result at once. If it exists, the run resumes from it.
        progress: Whether to show a bar. By default there is one in a terminal.
        time_limit: Seconds after which no evaluation begins. Without a `budget`, or with a
            `cost_budget`, the search plans for them, and weighs what each point will cost.
        cost_budget: The sum of costs after which no evaluation begins. It replaces a checkpoint's.
        target: A value that is good enough, where there is one objective.
        callback: Gets each `Result`. Returning True stops the run.
        catch: Exceptions that mean a failed evaluation. Any other stops the run, leaves its
            candidate open, and is raised with the results so far as its `acro_outcome`.

    However the run stops, evaluations under way are waited for and recorded. Ctrl-C stops it
    too, and returns the results so far; a second Ctrl-C ends the wait.
    """
    # Here, so that `import acro_asktell` stays quick.
    from acro_asktell.running.batches import BatchingStore
    from acro_asktell.running.evaluation import Evaluation
    from acro_asktell.running.limits import Limits
    from acro_asktell.running.loop import Loop
    from acro_asktell.running.resuming import resume
    from acro_asktell.running.store import Store
    from acro_asktell.running.workers import Workers
    from acro_asktell.storage.checkpoint import is_taken

    began = time.monotonic()
    if not callable(objective):
        raise TypeError(f"objective must be a function, got {objective!r}")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function, got {callback!r}")
    if budget is None and time_limit is None and cost_budget is None:
        raise TypeError("say when to stop: pass budget= (evaluations), time_limit= or cost_budget=")
    limits = Limits(
        None if budget is None else whole(budget, "budget", 1),
        math.inf if time_limit is None else _real(time_limit, "time_limit", least=0),
        None if target is None else _real(target, "target"),
        callback,
        began,
    )
    shown = _on_a_terminal() if progress is None else flag(progress, "progress")
    kind = Store if budget is not None and cost_budget is None else BatchingStore
    store = None if checkpoint is None else kind(_anchored(checkpoint))
    resuming = store is not None and is_taken(store.path)
    optimizer = ACRO(
        space,
        budget,
        seed,
        variant,
        maximize=maximize,
        settings=settings,
        objectives=objectives,
        related=None if resuming else related,
        noisy=noisy,
        rules=rules,
        pool=pool,
        cost_budget=cost_budget,
        warmup_steps=warmup_steps,
    )
    goals = campaign_of(optimizer).objectives
    if target is not None and goals.count > 1:
        raise ValueError(
            "target needs a single objective; with several, pass a callback that returns True "
            "when a result's .values are good enough"
        )
    evaluation = Evaluation(objective, goals, _exceptions(catch))
    if evaluation.is_generator():
        need_auto(variant, "stopping a generator early")
    evaluators = Workers(evaluation, workers, executor, limits.deadline)
    for guess in (guesses := _guesses(x0)):
        optimizer.enqueue(guess)
    if store and (resuming or not store.create(optimizer, fill_empty=True)):
        count = len(related) if isinstance(related, list | tuple) else None
        optimizer = resume(store.path, optimizer, seed is not None, count)
        if guesses or cost_budget not in (None, optimizer.cost_budget):
            with store.edit() as optimizer:
                optimizer.cost_budget = cost_budget or optimizer.cost_budget
                for guess in campaign_of(optimizer).untried(guesses):
                    optimizer.enqueue(guess)
    if limits.is_timed(optimizer):
        evaluation.last_step = time.time() + limits.deadline - time.monotonic()
    return Loop(optimizer, store, evaluators, limits, shown).run()


def _real(given: Any, what: str, least: float = -math.inf) -> float:
    if not (value := number(given, what)) >= least:
        wanted = "a number" if math.isinf(least) else f"at least {least}"
        raise ValueError(f"{what} must be {wanted}, got {given!r}")
    return value


def _anchored(path: str | os.PathLike[str]) -> str:
    """The same file, even after the objective has changed the working directory."""
    return os.fspath(path) if os.path.isabs(path) else os.path.join(os.getcwd(), path)


def _on_a_terminal() -> bool:
    return bool(getattr(sys.stderr, "isatty", bool)())  # there may be no stderr at all


def _exceptions(catch: Any) -> tuple[type[Exception], ...]:
    kinds = tuple(catch) if isinstance(catch, tuple | list) else (catch,)
    if not all(isinstance(kind, type) and issubclass(kind, Exception) for kind in kinds):
        raise TypeError(f"catch must be exception classes, such as (MemoryError,), got {catch!r}")
    return kinds


def _guesses(x0: Any) -> list[Any]:
    if x0 is None:
        return []
    points = (Mapping, list, tuple, np.ndarray)
    listed = isinstance(x0, list | tuple) or (isinstance(x0, np.ndarray) and x0.ndim > 1)
    return list(x0) if listed and all(isinstance(item, points) for item in x0) else [x0]
