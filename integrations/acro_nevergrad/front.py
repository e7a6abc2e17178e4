"""For `pareto_front()`: the feasible candidates that did not fail, and that none dominates."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from nevergrad.optimization import multiobjective  # type: ignore[import-untyped]

from acro_nevergrad.losses import FAILURE, has_failed

SLACK = 100  # candidates that may wait to be filtered, beyond as many as the front has


class Front:
    """It takes the place of Nevergrad's `HypervolumePareto`, which holds whatever it is told.

    `scorer` is one of those. Only the published variants need its costly score.
    """

    def __init__(self, count: int, scorer: Any, members: Iterable[Any] = ()) -> None:
        self.num_objectives, self.scorer = count, scorer
        self._members, self._filtered = list(members), 0

    def add(self, candidate: Any, feasible: bool) -> float:
        """Returns the one number that Nevergrad keeps as the candidate's `loss`."""
        if has_failed(candidate):
            return FAILURE
        if feasible:
            self._members.append(candidate)
            if len(self._members) > 2 * self._filtered + SLACK:
                self.members()
        return 0.0 if self.scorer is None else float(self.scorer.add(candidate))

    def members(self) -> list[Any]:
        # A candidate that is told again has its new losses.
        front = _as_nevergrads([c for c in self._members if not has_failed(c)])
        self._members = list(front.get_front())
        self._filtered = len(self._members)
        return list(self._members)

    def subset(self, reference: list[float], rng: Any, *options: Any) -> list[Any]:
        """Those within the reference, if any is. `options` are those of `pareto_front`."""
        if not (members := self.members()):
            return []
        losses = np.array([candidate.losses for candidate in members])
        corner = losses.max(0) + np.ptp(losses, axis=0) / 10
        limits = np.array(reference or [math.nan] * self.num_objectives)
        if (within := ~(losses > limits).any(1)).any():
            members = [members[i] for i in np.flatnonzero(within)]
            corner = np.where(np.isnan(limits), corner, limits)
        front = _as_nevergrads(members, rng)
        front._hypervolume = multiobjective.hypervolume.HypervolumeIndicator(corner)
        return list(front.get_front(*options))

    def get_min_losses(self) -> Any:
        """For Nevergrad's `OptimizationLogger`."""
        none = np.full(self.num_objectives, math.inf)
        return np.fmin.reduce([none, *(candidate.losses for candidate in self._members)])

    def picklable_scorer(self) -> Any:
        """Without the linked list of its last sum, which is too deep for `pickle`."""
        if indicator := getattr(self.scorer, "_hypervolume", None):
            indicator._multilist = None
        return self.scorer


def new_scorer() -> Any:
    return multiobjective.HypervolumePareto()


def _as_nevergrads(candidates: list[Any], rng: Any = 0) -> Any:
    front = multiobjective.core.ParetoFront(seed=rng)
    for candidate in candidates:
        front.add_to_pareto(candidate)
    return front
