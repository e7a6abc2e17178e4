"""Whether a curve is worth following further.

The checks on its own verdicts are worked out from the remembered curves, so nothing is stored.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from functools import cached_property

import numpy as np

from acro_asktell.auto.answers import Answers
from acro_asktell.auto.context import Context
from acro_asktell.auto.forecasts import Forecasts
from acro_asktell.auto.knowledge import Knowledge
from acro_asktell.catalyst.models.curve import RUNG_RATIO
from acro_asktell.observations.curve import Curve
from acro_asktell.observations.pareto import dominates
from acro_asktell.space import Array


class Stopping:
    """Stops a curve when even an optimistic forecast is dominated. It holds until the next result.

    It sees no report from before the step `warmup`.
    """

    def __init__(
        self, context: Context, knowledge: Knowledge, answers: Answers, warmup: float
    ) -> None:
        self._context, self._answers, self._warmup = context, answers, warmup
        told, curves = knowledge.told, context.contents.memory.curves
        self._forecasts = Forecasts(context, told, warmup) if warmup else knowledge.forecasts
        self._objectives = range(context.setup.objectives.count)
        self._results = told.losses[told.counted]
        ended = told.ids[~told.stopped & ~told.failed].astype(int).tolist()
        self._finished = sorted(id for id in ended if id in curves)
        self._verdicts: dict[int, tuple[object, bool]] = {}  # by candidate, with what each rests on

    def should_stop(self, id: int, structure: Array, curve: Curve) -> bool:
        step = curve.steps[-1]
        if not any(map(math.isfinite, curve.latest())):
            return self._stays_non_finite(id, curve)
        ready = len(self._finished) >= self._context.constants.startup_curves
        if not (ready and len(self._results) and self._is_due(id, step)):
            return False
        if step >= max(ladder[-1] for ladder in self._ladders):
            return False  # nothing is left to save, or nothing is known of so long a training
        state = curve.restarts, [bisect_right(ladder, step) for ladder in self._ladders]
        if id not in self._verdicts or self._verdicts[id][0] != state:
            self._verdicts[id] = state, False  # it stands if a model fails
            with self._context.guard():
                self._verdicts[id] = state, self._is_doomed(structure, curve.outline())
        return self._verdicts[id][1]

    def _is_due(self, id: int, step: float) -> bool:
        """Whether a curve may be judged at all: from its second rung on, and unless audited."""
        if self._is_audited(id):
            return False
        return any(bisect_right(ladder, step) > 1 for ladder in self._ladders)

    def _is_audited(self, id: int) -> bool:
        """A forecast learns only from curves that go on, so a row of stopped ones must end.

        The row may grow with the curves that have finished. It is counted by id, so that of many
        open candidates only one is audited.
        """
        before = bisect_left(self._finished, id)
        since = id - (self._finished[before - 1] if before else -1)
        constants = self._context.constants
        return since % (constants.audit_spacing * max(before, constants.startup_curves)) == 0

    @cached_property
    def _ladders(self) -> list[list[float]]:
        """The steps of the rungs, for each objective that has curves."""
        with self._context.guard():
            models = map(self._forecasts.curve_model, self._objectives)
            return [model.rungs.tolist() for model in models if model]
        return []

    def _is_doomed(self, structure: Array, outline: Array) -> bool:
        bounds = np.array([self._lower_bound(structure, outline, i) for i in self._objectives])
        limits = self._context.setup.objectives.limits if len(bounds) > 1 else np.inf
        return bool(dominates(self._results, bounds).any() or (bounds > limits).any())

    def _lower_bound(self, structure: Array, outline: Array, objective: int) -> float:
        """The lowest loss that can fairly be expected."""
        model = self._forecasts.curve_model(objective)
        [curve] = self._forecasts.losses_of([outline], objective)
        if model is None or not len(curve):
            several = len(self._objectives) > 1
            return self._answers.lower_bound(structure, objective) if several else -np.inf
        rung = model.rung(curve[-1, 0])
        if not model.is_reliable(rung) or model.leads(curve) or model.outlasts(structure):
            return -np.inf
        mean, deviation = model(structure[None], [curve])
        return float(model.warp.inverse(mean - self._context.constants.optimism * deviation)[0])

    def _stays_non_finite(self, id: int, curve: Curve) -> bool:
        """After a value, or after a warm-up, a curve has diverged. Else it may not have begun."""
        step = curve.steps[-1]
        if step <= RUNG_RATIO * self._latest_recovery:
            return False
        if self._warmup or np.isfinite(curve.outline()[:, 1:]).any():
            return bool(self._finished) or not self._is_audited(id)
        return self._is_due(id, step)

    @cached_property
    def _latest_recovery(self) -> float:
        """The last step at which a curve that went on to a result came out of non-finite values."""
        latest = -math.inf
        for id in self._finished:
            curve = self._context.contents.memory.curves[id]
            blank = np.flatnonzero(~np.isfinite(curve[:, 1:]).any(1))
            if len(blank):
                latest = max(latest, curve[min(blank[-1] + 1, len(curve) - 1), 0])
        return latest
