"""Whether a curve is worth following further."""

from __future__ import annotations

from bisect import bisect_right

import numpy as np

from acro_asktell.auto.answers import Answers
from acro_asktell.auto.context import Context
from acro_asktell.auto.knowledge import Knowledge
from acro_asktell.observations.curve import Curve
from acro_asktell.observations.pareto import dominates
from acro_asktell.space import Array


class Stopping:
    """Stops a curve when even a hopeful forecast is dominated. It holds until the next result."""

    def __init__(self, context: Context, knowledge: Knowledge, answers: Answers) -> None:
        self._context, self._knowledge, self._answers = context, knowledge, answers
        told, curves = knowledge.told, context.contents.memory.curves
        self._results = told.losses[told.counted]
        ended = told.ids[~told.stopped & ~told.failed].tolist()
        self._ready = sum(id in curves for id in ended) >= context.constants.finished_curves
        self._ladders: list[list[float]] | None = None
        self._verdicts: dict[int, tuple[object, bool]] = {}  # by candidate, with what each rests on

    def should_stop(self, id: int, structure: Array, curve: Curve) -> bool:
        count = self._context.setup.objectives.count
        if not self._ready or not len(self._results):
            return False
        state = curve.restarts, self._rungs(curve.steps[-1])
        if curve.steps[-1] >= max((ladder[-1] for ladder in self._ladders or ()), default=0):
            return False  # nothing is left to save, or nothing is known of so long a training
        if id not in self._verdicts or self._verdicts[id][0] != state:
            self._verdicts[id] = state, False  # it stands if a model fails
            with self._context.guard():
                outline = curve.outline()
                hopes = np.array([self._hope(structure, outline, i) for i in range(count)])
                limits = np.array(self._context.setup.objectives.limits) if count > 1 else np.inf
                hopeless = dominates(self._results, hopes).any() or (hopes > limits).any()
                self._verdicts[id] = state, bool(hopeless)
        return self._verdicts[id][1]

    def _rungs(self, step: float) -> list[int]:
        """For each objective, how many of its rungs a step has reached."""
        if self._ladders is None:
            self._ladders = []
            with self._context.guard():
                models = map(
                    self._knowledge.forecasts.curve_model,
                    range(self._context.setup.objectives.count),
                )
                self._ladders = [model.rungs.tolist() for model in models if model]
        return [bisect_right(ladder, step) for ladder in self._ladders]

    def _drought(self, rungs: Array, rung: int) -> float:
        """The steps spent since a curve last got past this rung, in units of what that costs.

        A forecast learns only from curves that go on, so one that stops them all must give way.
        """
        goal, spent = rungs[min(rung + 1, len(rungs) - 1)], 0.0
        for curve in reversed(self._context.contents.memory.curves.values()):
            if curve[-1, 0] >= goal:
                break
            spent += curve[-1, 0] - rungs[0] + 1
        return float(spent / (goal - rungs[0] + 1) / self._context.constants.drought)

    def _hope(self, structure: Array, outline: Array, objective: int) -> float:
        """The lowest loss that can fairly be expected."""
        constants, model = self._context.constants, self._knowledge.forecasts.curve_model(objective)
        curve = self._knowledge.forecasts.losses_of(outline, objective)
        if model is None or not len(curve):
            several = self._context.setup.objectives.count > 1
            return self._answers.hope(structure, objective) if several else -np.inf
        rung, last = model.rung(curve[-1, 0]), len(model.rungs) - 1
        if (
            rung < min(constants.first_rung, last)
            or model.reliability(rung) < constants.reliability
        ):
            return -np.inf
        if model.leads(curve):
            return -np.inf
        mean, deviation = model(structure[None], [curve])
        return float(
            model.warp.inverse(
                mean - constants.hope * (1 + self._drought(model.rungs, rung)) * deviation
            )[0]
        )
