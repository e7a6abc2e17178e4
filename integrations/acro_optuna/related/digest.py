"""What is kept of an earlier study: a few hundred of its results, in plain data."""

from __future__ import annotations

import math
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from optuna.study import Study
from optuna.trial import TrialState

from acro_asktell import ACRO, Outcome
from acro_optuna.trials.costs import CostFunc, Costs
from acro_optuna.trials.objectives import leaders, objectives_of, ranks
from acro_optuna.trials.stored import stored_trials

Source = Study | ACRO | Outcome | str | os.PathLike[str]
MAX_STUDIES = 50
BEST, OTHERS = 100, 200  # how many results are kept: the best, and an even sample of the rest


class Digest(NamedTuple):
    """It is pickled with the sampler, so its fields are a stored format."""

    label: str  # by which an error names it
    objectives: tuple[str, ...]
    # Each result's parameters and losses, the best first. Lower is better, whatever the study's
    # direction was. The losses of a result that was pruned or infeasible are NaN.
    results: list[tuple[dict[str, Any], list[float]]]
    costs: Sequence[float | None] = ()  # of each result; pickles before version 3 have none


def digest_all(related: Iterable[Source], cost_func: CostFunc | None = None) -> list[Digest]:
    if isinstance(related, str | bytes | Mapping) or not isinstance(related, Iterable):
        raise TypeError(
            f"related must be a list, as in related=[study]; got {reprlib.repr(related)}"
        )
    sources = list(islice(related, MAX_STUDIES + 1))
    if len(sources) > MAX_STUDIES:
        raise ValueError(f"related takes up to {MAX_STUDIES} studies; give the most similar")
    return [_digest(f"related[{i}]", source, cost_func) for i, source in enumerate(sources)]


def _digest(label: str, source: Source, cost_func: CostFunc | None) -> Digest:
    if isinstance(source, Study):
        return _of_study(f"{label} (study {source.study_name!r})", source, cost_func)
    if isinstance(source, str | os.PathLike):
        if not os.path.exists(source):
            raise FileNotFoundError(
                f"{label}: there is no checkpoint at {os.fspath(source)!r}; "
                "for a study in a storage, pass optuna.load_study(...)"
            )
        return _of_optimizer(f"{label} ({os.fspath(source)})", ACRO.load(source))
    if isinstance(source, Outcome):
        return _of_optimizer(label, source.optimizer)
    if isinstance(source, ACRO):
        return _of_optimizer(label, source)
    raise TypeError(
        f"{label} must be an Optuna study, an ACRO, an Outcome or the path of a checkpoint; "
        f"got {reprlib.repr(source)}"
    )


def _of_study(label: str, study: Study, cost_func: CostFunc | None) -> Digest:
    objectives = objectives_of(study)
    telling = TrialState.COMPLETE, TrialState.PRUNED
    trials = [t for t in stored_trials(study) if t.params and t.state in telling]
    losses, costs = objectives.losses(trials), Costs(study, cost_func, quiet=True)

    def read(row: int) -> tuple[dict[str, Any], float | None]:
        trial = trials[row]  # a pruned one's cost is only part of a whole one's
        return dict(trial.params), costs(trial) if trial.state == TrialState.COMPLETE else None

    return _sample(label, objectives.names, losses, read)


def _of_optimizer(label: str, optimizer: ACRO) -> Digest:
    directions = optimizer.objectives or {"value": "max" if optimizer.maximize else "min"}
    signs = [
        -1.0 if (d if isinstance(d, str) else d[0]) == "max" else 1.0 for d in directions.values()
    ]
    known = optimizer.history or optimizer.front  # all that history=False leaves
    results = [result for result in known if result.status not in ("failed", "estimate")]
    unusable = [sign * math.inf for sign in signs]
    rows = [list(r.values.values()) if r.status == "ok" else unusable for r in results]
    losses = np.array(rows, float).reshape(-1, len(signs)) * signs
    costs = [None if result.status == "stopped" else result.cost for result in results]
    return _sample(label, tuple(directions), losses, lambda row: (results[row].params, costs[row]))


def _sample(
    label: str,
    objectives: tuple[str, ...],
    losses: NDArray[np.float64],
    read: Callable[[int], tuple[dict[str, Any], float | None]],
) -> Digest:
    """`read` gives a row's parameters and its cost."""
    usable = np.isfinite(losses[:, 0])
    if not usable.any():
        raise ValueError(f"{label} has no complete, feasible result to learn from; leave it out")
    leading = np.zeros(len(losses), bool)
    leading[leaders(losses, BEST)] = True
    order = np.lexsort((ranks(losses).sum(axis=1), ~leading))
    best, others = np.split(order, [leading.sum()])
    count = min(len(others), BEST + OTHERS - len(best))
    rows = [*best, *others[np.linspace(0, len(others) - 1, count).round().astype(int)]]
    kept = np.where(usable[rows, None], losses[rows], math.nan).tolist()
    params, costs = zip(*(read(int(row)) for row in rows), strict=True)
    return Digest(label, objectives, list(zip(params, kept, strict=True)), list(costs))
