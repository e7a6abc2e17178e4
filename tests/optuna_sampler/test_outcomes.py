"""Failures, odd values, pruning and constraints."""

import math
from statistics import median

import numpy as np
import optuna
import pytest
from optuna.trial import TrialState, create_trial

from acro_optuna import ACROSampler
from tests.optuna_sampler.studies import (
    GOOD,
    all_distinct,
    bowl,
    new_study,
    points,
    quarters,
    run,
    typical,
)

STEPS = 9


@pytest.mark.filterwarnings("ignore:The value nan")
@pytest.mark.parametrize("raises", [True, False])
def test_the_search_leaves_the_half_that_fails(raises):
    def objective(trial):
        loss = bowl(trial)
        if trial.params["x"] >= 0:
            return loss
        return 1 / 0 if raises else math.nan

    def late_failures(seed):
        return sum(trial.value is None for trial in run(objective, 50, seed).trials[20:])

    assert typical(late_failures) <= 7  # of 30


@pytest.mark.parametrize("error", [ArithmeticError, optuna.TrialPruned])
def test_sampling_stays_spread_while_the_first_30_trials_break_off(error):
    def objective(trial):
        loss = bowl(trial)
        if trial.number < 30:
            raise error
        return loss

    study = run(objective, 90)
    assert all_distinct(points(study))
    assert all(len(quarters(study.trials[10:30], name)) == 4 for name in "xyz")
    assert study.best_value < 1


@pytest.mark.parametrize("outlier", [1e300, math.inf])
def test_one_huge_value_does_no_harm(outlier):
    def objective(trial):
        loss = 1 + bowl(trial) / 100
        return outlier if trial.number == 4 else loss

    assert typical(lambda seed: run(objective, 40, seed).best_value) < 1 + GOOD / 100


@pytest.mark.parametrize(("factor", "offset"), [(1e-12, 0), (1e12, 0), (1, 1e6)])
def test_the_scale_and_the_offset_of_the_values_do_not_matter(factor, offset):
    best = typical(lambda seed: run(lambda t: factor * bowl(t) + offset, 40, seed).best_value)
    assert (best - offset) / factor < GOOD


def test_maximizing_is_minimizing_with_the_sign_flipped():
    assert points(run(lambda t: -bowl(t), 25, direction="maximize")) == points(run(bowl, 25))


@pytest.mark.filterwarnings("error")
def test_a_constant_objective_keeps_the_points_spread():
    study = run(lambda trial: 0 * bowl(trial), 50)
    assert all_distinct(points(study))
    assert all(len(quarters(study.trials[20:], name)) == 4 for name in "xyz")


def curve(trial):
    loss = bowl(trial)
    for step in range(STEPS):
        trial.report(loss + 10 / (step + 1), step)
        if trial.should_prune():
            raise optuna.TrialPruned
    return loss


@pytest.mark.parametrize(
    "pruner",
    [
        optuna.pruners.MedianPruner,
        optuna.pruners.SuccessiveHalvingPruner,
        lambda: optuna.pruners.HyperbandPruner(max_resource=STEPS),
    ],
    ids=["median", "halving", "hyperband"],
)
def test_under_a_pruner_it_beats_random_sampling(pruner):
    def best(sampler):
        study = optuna.create_study(study_name="curves", sampler=sampler, pruner=pruner())
        study.optimize(curve, n_trials=50)
        assert study.get_trials(states=[TrialState.PRUNED])
        return study.best_value

    ours = typical(lambda seed: best(ACROSampler(seed=seed)))
    assert ours < typical(lambda seed: best(optuna.samplers.RandomSampler(seed))) / 4


def excess(trial):
    return [2 - trial.params["x"]]  # which leaves a best value of 1, at x = 2


def best_feasible(study):
    return min(trial.value for trial in study.trials if excess(trial)[0] <= 0)


def test_constraints_func_steers_the_search_and_is_stored_as_optuna_stores_it():
    studies = []
    for seed in range(3):
        studies.append(optuna.create_study(sampler=ACROSampler(seed=seed, constraints_func=excess)))
        studies[-1].optimize(bowl, n_trials=60)
    assert median(map(best_feasible, studies)) < 1.4
    for study in studies:
        assert study.best_value == best_feasible(study)
        assert all(list(t.system_attrs["constraints"]) == excess(t) for t in study.trials)


@pytest.mark.skipif(not hasattr(optuna.Trial, "set_constraint"), reason="new in Optuna 5")
def test_set_constraint_steers_the_search():
    def objective(trial):
        loss = bowl(trial)
        trial.set_constraint("far enough", excess(trial)[0])
        if trial.params["y"] > 3:  # a constraint that only some trials have
            trial.set_constraint("also", trial.params["y"] - 4)
        return loss

    assert typical(lambda seed: best_feasible(run(objective, 60, seed))) < 1.4


def test_a_study_goes_on_after_constraints_func_has_raised():
    sampler = ACROSampler(seed=0, constraints_func=lambda t: [math.nan if t.number == 3 else 0.0])
    study = optuna.create_study(sampler=sampler)
    with pytest.raises(ValueError, match="NaN"):
        study.optimize(bowl, n_trials=10)
    study.optimize(bowl, n_trials=40)
    assert min(trial.value for trial in study.trials) < 4 * GOOD


def test_reports_guide_the_search_while_every_trial_is_pruned():
    def objective(trial):
        trial.report(loss := bowl(trial), 0)
        if trial.should_prune():
            raise optuna.TrialPruned
        return loss

    assert run(objective, 40, pruner=optuna.pruners.ThresholdPruner(upper=GOOD)).best_value < GOOD


@pytest.mark.parametrize("stored", [None, [], [0.0, -1.0], [0.0, 1.0]], ids=repr)
def test_a_trial_is_feasible_exactly_if_the_installed_optuna_says_so(stored, results):
    study, space = new_study(), {"x": optuna.distributions.FloatDistribution(-5, 5)}
    for value, constraints in [(1.0, [0.0]), (0.0, stored)]:
        attributes = {"constraints": constraints}
        study.add_trial(
            create_trial(
                params={"x": value}, distributions=space, value=value, system_attrs=attributes
            )
        )
    study.ask(space)
    assert (results[1].status == "ok") == (study.best_trials[0].number == 1)


def test_constraints_func_may_return_an_array_and_is_spared_failed_trials():
    sampler = ACROSampler(seed=0, constraints_func=lambda t: np.float32([t.params["x"] > 9]))
    study = optuna.create_study(sampler=sampler, storage="sqlite://")
    study.optimize(lambda t: 1 / t.number + bowl(t), n_trials=2, catch=ArithmeticError)
    assert [trial.system_attrs.get("constraints") for trial in study.trials] == [None, [0.0]]


def test_a_failure_is_not_blamed_on_what_the_trial_never_got_to_ask_for():
    def objective(trial):
        if (batch := trial.suggest_int("batch", 1, 256)) > 64:
            raise ArithmeticError
        return bowl(trial) / 100 - batch / 64

    studies = [run(objective, 100, seed) for seed in range(3)]
    assert median(study.best_params["batch"] for study in studies) == 64
    assert sum(t.value is None for study in studies for t in study.trials[-60:]) <= 0.3 * 180
