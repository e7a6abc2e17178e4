"""What the models say of a study of any sampler: its best trial, and its too narrow ranges."""

from __future__ import annotations

from dataclasses import replace

from optuna.study import Study

from acro_asktell import NarrowRange, Recommendation
from acro_optuna.observations.replay import replay
from acro_optuna.trials.stored import stored_trials


def recommend(study: Study) -> Recommendation | list[Recommendation]:
    """The complete, feasible trial whose true mean is believed best, in a study of any sampler.

    `id` is the trial's number and `params` its parameters. `value` is the believed mean, and `low`
    and `high` bound a 90% interval for it. With several objectives this gives the believed front,
    as a list, and the three are dicts by metric name. The study is not changed.
    """
    trials = {trial.number: trial for trial in stored_trials(study)}
    learner = replay(study, list(trials.values()))
    if learner is None or not learner.optimizer.front:
        raise ValueError(
            f"study {study.study_name!r} has no complete, feasible trial with a parameter that "
            "varies, so there is nothing to recommend; run more trials"
        )
    found: Recommendation | list[Recommendation] = learner.optimizer.recommend()
    if isinstance(found, list):
        return [replace(one, params=dict(trials[one.id].params)) for one in found]
    return replace(found, params=dict(trials[found.id].params))


def narrow_ranges(study: Study) -> list[NarrowRange]:
    """The bounds that seem to cut off better trials, in a study of any sampler.

    Each parameter's latest range counts. One whose range depends on other parameters is left out.
    """
    learner = replay(study, stored_trials(study))
    found = learner.optimizer.narrow_ranges() if learner else []
    return [one for one in found if learner and one.name not in learner.space.relative]
