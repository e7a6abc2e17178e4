"""`recommend`: which trial of a study is believed best, luck aside."""

from __future__ import annotations

from dataclasses import replace

from optuna.study import Study

from acro_asktell import ACRO, Recommendation
from acro_optuna.observations.instances import reports_instances
from acro_optuna.observations.tracker import Tracker
from acro_optuna.space.search_space import SearchSpace
from acro_optuna.trials.objectives import objectives_of
from acro_optuna.trials.stored import stored_trials


def recommend(study: Study) -> Recommendation | list[Recommendation]:
    """The complete, feasible trial whose true mean is believed best, in a study of any sampler.

    `id` is the trial's number and `params` its parameters. `value` is the believed mean, and `low`
    and `high` bound a 90% interval for it. With several objectives this gives the believed front,
    as a list, and the three are dicts by metric name. The study is not changed.
    """
    objectives = objectives_of(study)

    def build(space: SearchSpace) -> ACRO:
        return ACRO(space.parameters, seed=0, noisy=True, **objectives.options())

    trials = {trial.number: trial for trial in stored_trials(study) if trial.state.is_finished()}
    tracker = Tracker(build, objectives, instances=reports_instances(study.pruner))
    tracker.read(list(trials.values()))
    learner = tracker.learner()
    if learner is None or not learner.optimizer.front:
        raise ValueError(
            f"study {study.study_name!r} has no complete, feasible trial with a parameter that "
            "varies, so there is nothing to recommend; run more trials"
        )
    found: Recommendation | list[Recommendation] = learner.optimizer.recommend()
    if isinstance(found, list):
        return [replace(one, params=dict(trials[one.id].params)) for one in found]
    return replace(found, params=dict(trials[found.id].params))
