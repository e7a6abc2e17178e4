"""A study's objectives, and which trials lead in them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from acro_optuna.chance import chance
from acro_optuna.trials.constraints import read_constraints


class Directions(NamedTuple):
    names: tuple[str, ...]
    signs: tuple[float, ...]  # a value times its sign is a loss: lower is better

    @property
    def several(self) -> bool:
        return len(self.signs) > 1

    def options(self) -> dict[str, Any]:
        """As `ACRO` takes them."""
        if not self.several:
            return {"maximize": self.signs[0] < 0}
        directions = ["max" if sign < 0 else "min" for sign in self.signs]
        return {"objectives": dict(zip(self.names, directions, strict=True))}

    def losses(self, trials: Sequence[FrozenTrial]) -> NDArray[np.float64]:
        """A row for each trial. It is infinite unless the trial is complete and feasible."""
        unusable = [math.nan] * len(self.signs)
        rows = [trial.values if _counts(trial) else unusable for trial in trials]
        losses = np.array(rows, float).reshape(-1, len(self.signs)) * self.signs
        return np.where(np.isfinite(losses).all(axis=1, keepdims=True), losses, math.inf)


def objectives_of(study: Study) -> Directions:
    """They go by the study's metric names, or else as in `Study.trials_dataframe`."""
    signs = tuple(-1.0 if d == StudyDirection.MAXIMIZE else 1.0 for d in study.directions)
    names = study.metric_names or ()
    if len(set(filter(None, names))) != len(signs):
        names = [f"values_{index}" for index in range(len(signs))]
    return Directions(tuple(names), signs)


def _counts(trial: FrozenTrial) -> bool:
    complete = trial.state == TrialState.COMPLETE
    return complete and all(excess <= 0 for excess in read_constraints(trial).values())


def ranks(losses: NDArray[np.float64]) -> NDArray[np.int64]:
    """In each objective, how many rows are better."""
    return np.stack([np.searchsorted(np.sort(column), column) for column in losses.T], axis=1)


def leaders(losses: NDArray[np.float64], limit: int) -> list[int]:
    """The best rows, up to a limit. With several objectives, those that nothing dominates.

    Of a front that is too large, they are its ends and an even sample between them.
    """
    count = losses.shape[1]
    if count == 1:
        return [int(row) for row in np.argsort(losses[:, 0], kind="stable")[:limit]]
    rows = np.flatnonzero(np.isfinite(losses[:, 0]))
    left = ranks(losses)[rows].T  # an objective to a line, which numpy reduces faster
    found: list[int] = []
    while len(rows) and len(found) < limit:
        turn = len(found)
        weights = np.eye(count)[turn] if turn < count else [chance(turn, i) for i in range(count)]
        # Nothing dominates the row with the least max(weight * rank), if ties go by sum(rank).
        distances = (left * np.reshape(weights, (-1, 1))).max(axis=0)
        tied = np.flatnonzero(distances == distances.min())
        best = tied[left[:, tied].sum(axis=0).argmin()]
        found.append(int(rows[best]))
        undominated = (left < left[:, [best]]).any(axis=0)
        rows, left = rows[undominated], left.compress(undominated, axis=1)
    return found
