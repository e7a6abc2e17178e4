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
from acro_asktell.checks import flag, number, whole
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.outcome import Outcome
from acro_asktell.space import SpaceLike


def minimize(
    objective: Callable[[Any], Any],
    space: SpaceLike,
    budget: int,
    seed: int | None = None,
    variant: str = "auto",
    *,
    maximize: bool = False,
    settings: Mapping[str, float] | None = None,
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
    """Evaluate `objective` until there are `budget` results, or a finite space is used up.

    Arguments that are not below are `ACRO`'s.

    Args:
        objective: Gets an array for a box, and otherwise a dict. Returns a number, NaN for a
            failure, or {"value": number, "constraints": numbers that must be 0 or less}.
        x0: A first guess, or a list of them, to be evaluated before anything else.
        workers: How many evaluations run at once: in threads, unless there is an executor.
        executor: A `concurrent.futures` executor or a Dask client. It is left running.
        checkpoint: A file that gets each result at once. If it exists, the run resumes from it.
        progress: Whether to show a bar. By default there is one in a terminal.
        time_limit: Seconds after which no evaluation begins.
        target: A value that is good enough.
        callback: Gets each `Result`. Returning True stops the run.
        catch: Exceptions that mean a failed evaluation. Any other stops the run, leaves its
            candidate open, and is raised with the results so far as its `acro_outcome`.

    However the run stops, evaluations under way are waited for and recorded. Ctrl-C stops it
    too, and returns the results so far; a second Ctrl-C ends the wait.
    """
    # Here, so that `import acro_asktell` stays quick.
    from acro_asktell.running.evaluation import Evaluation
    from acro_asktell.running.loop import Limits, Loop
    from acro_asktell.running.store import Store
    from acro_asktell.running.workers import Workers

    began = time.monotonic()
    if not callable(objective):
        raise TypeError(f"objective must be a function, got {objective!r}")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function, got {callback!r}")
    limits = Limits(
        whole(budget, "budget", 1),
        math.inf if time_limit is None else began + _real(time_limit, "time_limit", least=0),
        None if target is None else _real(target, "target"),
        callback,
    )
    shown = _on_a_terminal() if progress is None else flag(progress, "progress")
    evaluators = Workers(
        Evaluation(objective, _exceptions(catch)), workers, executor, limits.deadline
    )
    optimizer = ACRO(space, budget, seed, variant, maximize=maximize, settings=settings)
    for guess in (guesses := _guesses(x0)):
        optimizer.enqueue(guess)
    store = None if checkpoint is None else Store(_anchored(checkpoint))
    if store and not store.create(optimizer, fill_empty=True):
        optimizer = _resume(store.path, optimizer, seeded=seed is not None)
        if guesses:
            with store.edit() as optimizer:
                for guess in campaign_of(optimizer).untried(guesses):
                    optimizer.enqueue(guess)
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


def _resume(path: str, wanted: ACRO, seeded: bool) -> ACRO:
    """The saved optimizer, if it belongs to the same problem. The budget may differ."""
    saved = ACRO.load(path)
    for name in ("maximize", "variant", "settings", *(["seed"] if seeded else [])):
        if (old := getattr(saved, name)) != (new := getattr(wanted, name)):
            raise ValueError(
                f"{path} holds a run with {name}={old!r}, not {new!r}; "
                "pass the same to resume it, or name another checkpoint"
            )
    before, now = _described(saved), _described(wanted)
    if differing := [name for name in {**before, **now} if before.get(name) != now.get(name)]:
        raise ValueError(
            f"{path} holds a run on another space, which differs in {differing[0]}; "
            "pass the same space to resume it, or name another checkpoint"
        )
    return saved


def _described(optimizer: ACRO) -> dict[str, Any]:
    """The space as text, under which NaN equals itself and True differs from 1."""
    space = optimizer.to_state()["space"]
    entries = {repr(entry["name"]): _text(entry) for entry in space["parameters"]}
    return {**entries, "being a list or a dict": space["box"]}


def _text(value: Any) -> str:
    """`repr`, without the order of sets and dicts, which may differ between runs."""
    if isinstance(value, dict | set | frozenset):
        return repr(sorted(map(_text, value.items() if isinstance(value, dict) else value)))
    if isinstance(value, list | tuple):
        return f"{type(value).__name__}{[_text(item) for item in value]}"
    return repr(value)
