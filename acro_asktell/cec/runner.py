"""A race from start to report."""

import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NoReturn

from tqdm import tqdm

from acro_asktell.cec import estimate, plan, pool, report
from acro_asktell.cec.folder import Folder
from acro_asktell.cec.plan import Protocol, Task
from acro_asktell.cec.problems import Problem
from acro_asktell.cec.run import Run, perform, task_of
from acro_asktell.cec.suites import suite_named
from acro_asktell.checks import whole


def bench(
    suite: str,
    *,
    out: str | PathLike[str] | None = None,
    functions: Iterable[int] | None = None,
    variants: Iterable[str] | None = None,
    runs: int | None = None,
    dimension: int | None = None,
    budget: int | None = None,
    seed: int = 0,
    quick: bool = False,
    add: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    data: str | PathLike[str] | None = None,
    progress: bool = True,
) -> list[Run]:
    """Race variants on a suite, write tables, report and plots, and return the folder's runs.

    Each run is saved as it finishes, and the same call continues a race that was cut short.
    Whatever is left out follows the suite's own protocol.

    Args:
        suite: "paper", "cec2013", "cec2017" or "cec2022".
        out: The folder for the results. By default one under `results/`, named after the suite.
        functions: Function numbers, from 1.
        variants: Our variants' names and Nevergrad's. By default the seven published variants.
        runs: Runs of each variant on each function.
        dimension: One that the suite has.
        budget: Evaluations a run.
        seed: Another seed gives another, independent, set of runs.
        quick: Default to a small part of the suite, and cut the budget to fit about a minute.
        add: Accept a folder made for other functions, variants or runs, and add these to it.
        workers: The number of processes. By default one a core; 1 runs in this process.
        executor: A `concurrent.futures` executor to use instead. It is left running.
        data: A folder of the official CEC 2013 files, as for `problem`.
        progress: Show the estimated time and a progress bar on standard error.

    Raises:
        ValueError: A setting is wrong, or the folder was made with other settings.
        RuntimeError: Some runs failed. The others are saved and reported.
    """
    rules = suite_named(suite)
    size = rules.check_dimension(dimension)
    selection = plan.select(rules, functions, variants, runs, quick)
    budget = plan.choose_budget(rules, size, selection, budget, quick)
    protocol = Protocol(suite, size, budget, whole(seed, "seed", 0))
    where = _where(workers, executor)
    source = None if data is None else Path(data).absolute()
    problems = {number: Problem(suite, number, size, source) for number in selection.functions}
    default = Path("results", f"{suite}-{size}d{'-quick' if quick else ''}")
    folder = Folder(default if out is None else Path(out))

    folder.admit(protocol, selection, add)  # Before the lock, which would leave a file behind.
    with folder.locked():
        selections = folder.admit(protocol, selection, add)
        done = set(map(task_of, folder.runs())) if folder.has_race() else set()
        tasks = [task for task in selection.tasks() if task not in done]
        if isinstance(where, int):
            where = min(where, len(tasks))
        seconds = estimate.processor_seconds(protocol, tasks, problems)
        if progress:
            _announce(protocol, len(tasks), len(selection.tasks()), seconds, where)
        folder.begin(protocol, selections)
        work = partial(perform, protocol, data=source)
        failures = _race(work, tasks, where, folder, progress)
        finished = folder.runs()
        if finished:
            path = report.write(folder)
            if progress:
                print(f"The report is {path}", file=sys.stderr)
    if failures:
        _raise_for(failures, folder)
    return finished


def write_report(folder: str | PathLike[str]) -> Path:
    """Write the tables, report and plots of the runs that `folder` has so far.

    It runs nothing, and may be called while the race goes on. Returns the path of the report.
    """
    return report.write(Folder(Path(folder)))


def _where(workers: int | None, executor: Executor | None) -> Executor | int:
    if executor is None:
        return pool.cores() if workers is None else whole(workers, "workers", 1)
    if workers is not None:
        raise ValueError("workers and executor exclude each other: pass only one")
    # A Dask client has `submit` too, but its futures are not the standard library's.
    executor = executor.get_executor() if hasattr(executor, "get_executor") else executor
    if not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, got {executor!r}")
    return executor


def _announce(
    protocol: Protocol, left: int, total: int, seconds: float, where: Executor | int
) -> None:
    line = (
        f"{protocol.suite}, {protocol.dimension}-D, {protocol.budget:,} evaluations a run: "
        f"{left:,} of {total:,} runs to do"
    )
    if left and isinstance(where, int):
        duration = estimate.in_words(seconds / min(where, pool.cores()))
        line += f", which will take about {duration} on {where} worker{'s' * (where > 1)}"
    elif left:
        line += f", about {estimate.in_words(seconds)} of work for the executor to share out"
    print(f"{line}.", file=sys.stderr, flush=True)


def _race(
    work: Callable[[Task], Run],
    tasks: Sequence[Task],
    where: Executor | int,
    folder: Folder,
    progress: bool,
) -> dict[Task, Exception]:
    """Save each run as it finishes. A failed one is noted, and costs the others nothing."""
    failures = {}
    with (
        tqdm(total=len(tasks), unit="run", smoothing=0, disable=not (progress and tasks)) as bar,
        closing(pool.outcomes(work, tasks, where)) as outcomes,
    ):
        for task, result in outcomes:
            try:
                run = result()
            except Exception as error:
                failures[task] = error
            else:
                folder.save(run)
            bar.update()
    return failures


def _raise_for(failures: dict[Task, Exception], folder: Folder) -> NoReturn:
    task, error = next(iter(failures.items()))
    raise RuntimeError(
        f"{len(failures)} of the runs failed, first {task.variant} on f{task.function} "
        f"({type(error).__name__}: {error}). The others are saved in {folder.path}, "
        "and the same command tries the failed ones again"
    ) from error
