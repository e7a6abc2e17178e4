"""A finite space is used up before any point is run again."""

import optuna
import pytest
from optuna.samplers import PartialFixedSampler

from acro_optuna import ACROSampler
from tests.optuna_sampler.studies import all_distinct, new_study, points, run


def grid(trial):
    return trial.suggest_int("n", 1, 4) + trial.suggest_categorical("c", [0.0, 0.3, 0.6])


def tree(trial):
    kind = trial.suggest_categorical("kind", ["bare", "one", "two"])
    if kind == "bare":
        return 0.0
    if kind == "one":
        return trial.suggest_float("step", 0.1, 0.5, step=0.1)
    return trial.suggest_int("a", 1, 3) * trial.suggest_categorical("b", [1, 2])


def stairs(trial):
    top = trial.suggest_int("top", 3, 5)
    return top - trial.suggest_int("below", 1, top)


def both_switches(trial):
    first, second = trial.suggest_int("first", 0, 1), trial.suggest_int("second", 0, 2)
    return trial.suggest_int("inner", 1, 7) if first and second == 1 else 3.5


@pytest.mark.parametrize("variant", ["auto", "ACRO/BP"])
@pytest.mark.parametrize("objective", [grid, tree, stairs, both_switches])
def test_all_12_combinations_come_before_any_repeat(objective, variant):
    for seed in range(5):
        study = run(objective, 30 if seed == 0 else 12, seed, variant=variant)
        assert all_distinct(points(study)[:12])
        assert len(set(points(study))) == 12


@pytest.mark.parametrize("objective", [grid, tree, stairs])
def test_a_new_sampler_for_every_trial_repeats_nothing(objective):
    study = new_study()
    for _ in range(12):
        study.sampler = ACROSampler(seed=0)
        study.optimize(objective, n_trials=1)
    assert all_distinct(points(study))


@pytest.mark.parametrize("objective", [grid, tree, stairs])
def test_trials_that_are_all_open_repeat_nothing(objective):
    for seed in range(5):
        study = new_study(seed)
        for _ in range(12):
            objective(study.ask())
        assert all_distinct(points(study))


@pytest.mark.parametrize("error", [ArithmeticError, optuna.TrialPruned])
@pytest.mark.parametrize("objective", [grid, tree, stairs])
def test_trials_that_all_break_off_repeat_nothing(objective, error):
    def broken(trial):
        objective(trial)
        raise error

    for seed in range(5):
        assert all_distinct(points(run(broken, 12, seed)))


def test_workers_that_start_in_the_same_instant_repeat_nothing():
    for seed in range(5):
        study = new_study(seed)
        trials = [study.ask() for _ in range(12)]
        assert not any(trial.relative_params for trial in trials)  # none has seen another's
        for trial in trials:
            grid(trial)
        assert all_distinct(points(study))


def test_a_trial_that_broke_off_early_does_not_use_up_its_branch():
    def objective(trial):
        trial.suggest_int("n", 1, 4)
        if trial.number in (0, 3):
            raise ArithmeticError
        return grid(trial)

    whole = [point for point in points(run(objective, 14)) if len(point) == 2]
    assert len(set(whole)) == 12


def test_a_new_parameter_opens_a_used_up_space_again():
    study = run(grid, 12)
    study.optimize(lambda trial: grid(trial) + trial.suggest_int("new", 0, 1), n_trials=24)
    assert all_distinct(points(study))


@pytest.mark.parametrize("fixed", [{"n": 2}, {"m": 2}])
def test_trials_that_are_partly_enqueued_repeat_nothing(fixed):
    def objective(trial):
        return trial.suggest_int("n", 1, 6) + trial.suggest_int("m", 1, 6)

    study = run(objective, 5)
    [(name, value)] = fixed.items()
    for _ in range(6 - sum(trial.params[name] == value for trial in study.trials)):
        study.enqueue_trial(fixed)
        study.optimize(objective, n_trials=1)
    assert all_distinct(points(study))


def test_a_combination_that_is_pruned_as_invalid_is_not_tried_again():
    def objective(trial):
        if trial.suggest_int("n", 1, 3) == trial.suggest_int("m", 1, 3):
            raise optuna.TrialPruned
        return trial.suggest_int("inner", 1, 4)

    for seed in range(3):
        assert all_distinct(points(run(objective, 3 + 6 * 4, seed)))


def test_a_space_that_a_bug_used_up_is_gone_through_again():
    study = run(lambda trial: grid(trial) / 0, 12)
    study.optimize(grid, n_trials=12)
    assert all_distinct(points(study)[12:])


def test_a_study_may_have_more_discrete_parameters_than_python_allows_calls():
    def objective(trial):
        return sum(trial.suggest_int(f"use_{i}", 0, 1) for i in range(1100))

    study = run(objective, 1)
    study.enqueue_trial(dict(list(study.trials[0].params.items())[:-1]))
    study.optimize(objective, n_trials=1)
    assert all_distinct(points(study))


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("kind", ["number", "choice", "nested"])
def test_a_change_of_the_fixed_value_causes_no_repeat(kind):
    def objective(trial):
        x = trial.suggest_int("x", 1, 6)
        if kind == "choice":
            return x + trial.suggest_categorical("y", [4, 3, 2, 1])
        return x + trial.suggest_int("y", 1, 4)

    for seed in range(5):
        study, ours = new_study(), ACROSampler(seed=seed)
        for y in (1, 2, 1):
            study.sampler = PartialFixedSampler({"y": y}, ours)
            if kind == "nested":
                study.sampler = PartialFixedSampler({"unused": 0}, study.sampler)
            study.optimize(objective, n_trials=3)
        assert all_distinct(points(study))


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_a_fixed_parameter_whose_range_depends_on_another_causes_no_repeat():
    def objective(trial):
        top = trial.suggest_int("top", 3, 12)
        return top + trial.suggest_int("below", 1, top)

    for seed in range(3):
        study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed))
        study.optimize(objective, n_trials=10)
        left = 10 - len({t.params["top"] for t in study.trials if t.params["below"] == 2})
        study.sampler = PartialFixedSampler({"below": 2}, ACROSampler(seed=seed))
        study.optimize(objective, n_trials=left)
        assert len({t.params["top"] for t in study.trials if t.params["below"] == 2}) == 10


@pytest.mark.parametrize("first", [True, False])
def test_after_a_parameter_is_added_the_best_old_combination_is_run_again(first):
    def before(trial):
        return abs(trial.suggest_int("n", 1, 6) - 3) + abs(trial.suggest_int("m", 1, 6) - 4)

    def after(trial):
        if first:
            trial.suggest_float("new", 0, 1)
        return before(trial) + trial.suggest_float("new", 0, 1) / 10

    study = run(before, 24)
    assert study.best_value == 0
    study.optimize(after, n_trials=40)
    assert min(trial.value for trial in study.trials[24:]) < 1
