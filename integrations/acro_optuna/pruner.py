"""`ACROPruner`: Optuna's contract for a pruner."""

from __future__ import annotations

from typing import Any

from optuna.pruners import BasePruner
from optuna.study import Study
from optuna.trial import FrozenTrial

from acro_asktell import ACRO
from acro_optuna.observations.tracker import Tracker
from acro_optuna.per_study import PerStudy
from acro_optuna.space.search_space import SearchSpace
from acro_optuna.trials.objectives import objectives_of
from acro_optuna.trials.stored import stored_trials


class ACROPruner(BasePruner):
    """Stops a trial when even an optimistic forecast of its end misses the best value.

    It learns from the study's own curves how long a training is and how far early values can be
    trusted. It works with any sampler, and stores nothing: a new pruner in any process can carry a
    study on.

    Args:
        warmup_steps: No trial is stopped before this step, nor judged by earlier reports.
    """

    _warmup_steps: float = 0  # for a pickle or a subclass that has none

    def __init__(self, *, warmup_steps: float = 0) -> None:
        self._warmup_steps = ACRO([(0, 1)], warmup_steps=warmup_steps).warmup_steps  # it checks
        self._trackers: PerStudy[Tracker] = PerStudy()

    def prune(self, study: Study, trial: FrozenTrial) -> bool:
        if not trial.intermediate_values:
            return False
        with self._trackers.use(study, self._new_tracker) as tracker:
            tracker.read(stored_trials(study))
            learner = tracker.learner()
            return learner is not None and learner.should_stop(trial)

    def __getstate__(self) -> dict[str, Any]:
        """All but what can be rebuilt from a study."""
        return {**self.__dict__, "_trackers": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _trackers=PerStudy())

    def _new_tracker(self, study: Study) -> Tracker:
        objectives = objectives_of(study)
        options = {"warmup_steps": self._warmup_steps, **objectives.options()}

        def build(space: SearchSpace) -> ACRO:
            return ACRO(space.parameters, seed=0, history=False, **options)

        return Tracker(build, objectives, batches=True)
