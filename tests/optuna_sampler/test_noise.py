"""`noisy=True`, and `recommend`."""

import pickle

import numpy as np
import optuna
import pytest
from optuna.distributions import CategoricalDistribution
from optuna.trial import TrialState, create_trial

from acro_optuna import ACROSampler, recommend
from tests.optuna_sampler.studies import all_distinct, bowl, points

KINDS = {"kind": CategoricalDistribution(["wild", "steady", None, "poor"])}
# The luckiest result is of "wild", whose mean is 60.
SCORES = {"wild": [61, 99, 20], "steady": [80, 82, 81, 83, 79], None: [50, 52], "poor": [9, 11]}


def scored(sign=1, **options):
    study = optuna.create_study(**options)
    for kind, scores in SCORES.items():
        for score in scores:
            study.add_trial(
                create_trial(params={"kind": kind}, distributions=KINDS, value=sign * score)
            )
    return study


@pytest.mark.parametrize("noisy", [False, True])
def test_only_a_noisy_study_repeats_a_point_while_others_are_untried(noisy):
    def objective(trial):
        distance = abs(trial.suggest_int("n", 1, 7) - 3) + abs(trial.suggest_int("m", 1, 7) - 5)
        return distance + generator.normal()

    generator = np.random.default_rng(0)
    sampler = pickle.loads(pickle.dumps(ACROSampler(seed=0, noisy=noisy)))
    study = optuna.create_study(sampler=sampler)
    study.optimize(objective, n_trials=45)
    assert all_distinct(points(study)) != noisy


@pytest.mark.parametrize(("direction", "sign"), [("maximize", 1), ("minimize", -1)])
def test_the_steady_setting_is_recommended_over_the_lucky_one(direction, sign):
    study = scored(sign, direction=direction)
    pick = recommend(study)
    assert study.best_params == {"kind": "wild"}
    assert pick.params == study.trials[pick.id].params == {"kind": "steady"}
    assert pick.low < sign * 81 < pick.high
    assert pick.low < pick.value < pick.high


def test_on_a_study_of_tpe_the_believed_mean_is_nearer_the_truth_than_the_best_value():
    lucky = believed = 0
    for seed in range(4):
        noise = np.random.default_rng(seed).normal(0, 4, 60)
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
        study.optimize(lambda trial, noise=noise: bowl(trial) + noise[trial.number], n_trials=60)
        before = study.trials
        pick = recommend(study)
        assert study.trials == before
        lucky += abs(study.best_value - bowl(study.best_trial))
        believed += abs(pick.value - bowl(study.trials[pick.id]))
    assert believed < lucky * 0.6


def test_a_pruned_infeasible_or_running_trial_is_never_recommended():
    study, point = (
        scored(direction="maximize"),
        {"params": {"kind": "poor"}, "distributions": KINDS},
    )
    study.ask(KINDS)
    study.add_trial(create_trial(state=TrialState.PRUNED, intermediate_values={0: 500}, **point))
    study.add_trial(create_trial(value=500, system_attrs={"constraints": [1.0]}, **point))
    assert recommend(study).id < sum(map(len, SCORES.values()))


def test_with_several_objectives_the_believed_front_is_recommended():
    def objective(trial):
        x, miss = trial.suggest_float("x", 0, 1), trial.suggest_categorical("miss", [5, 0])
        return x + miss, x - miss

    sampler = optuna.samplers.RandomSampler(0)
    study = optuna.create_study(sampler=sampler, directions=["minimize", "maximize"])
    study.optimize(objective, n_trials=20)
    front = recommend(study)
    assert len(front) > 3
    for pick in front:
        x = pick.params["x"]
        assert pick.params["miss"] == 0
        assert pick.value == pytest.approx({"values_0": x, "values_1": x}, abs=0.3)


@pytest.mark.parametrize("objective", [lambda trial: 1.0, lambda trial: bowl(trial) / 0])
def test_a_study_with_nothing_to_recommend_says_so(objective):
    study = optuna.create_study(study_name="bare")
    study.optimize(objective, n_trials=2, catch=ArithmeticError)
    with pytest.raises(ValueError, match=r"'bare' has no complete, feasible trial"):
        recommend(study)
