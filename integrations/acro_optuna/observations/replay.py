"""A model of a whole study, of any sampler."""

from __future__ import annotations

from collections.abc import Sequence

from optuna.study import Study
from optuna.trial import FrozenTrial

from acro_asktell import ACRO
from acro_optuna.observations.instances import reports_instances
from acro_optuna.observations.learner import Learner
from acro_optuna.observations.tracker import Tracker
from acro_optuna.space.search_space import SearchSpace
from acro_optuna.trials.objectives import objectives_of


def replay(study: Study, trials: Sequence[FrozenTrial]) -> Learner | None:
    """One that has been told the finished trials. None if no parameter of theirs varies."""
    objectives = objectives_of(study)

    def build(space: SearchSpace) -> ACRO:
        return ACRO(space.parameters, seed=0, noisy=True, **objectives.options())

    tracker = Tracker(build, objectives, instances=reports_instances(study.pruner))
    tracker.read([trial for trial in trials if trial.state.is_finished()])
    return tracker.learner()
