"""Studies with several objectives."""

import math

import numpy as np
import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optuna.distributions import FloatDistribution
from optuna.trial import create_trial

from acro_optuna import ACROSampler
from acro_optuna.observations import learner
from acro_optuna.trials.objectives import leaders
from tests.optuna_sampler.studies import all_distinct, new_study, points, run

BOTH = {"directions": ["minimize", "minimize"]}
# On `trade_off` the whole front covers 0.67, and 48 random trials about 0.25, at best 0.42.
COVERED = 0.5


def trade_off(trial):
    x = trial.suggest_float("x", 0, 1)
    miss = sum((trial.suggest_float(name, -2, 2) - 0.5) ** 2 for name in "yz")
    return x + miss, 1 - math.sqrt(x) + miss


def covered(study):
    """The share of the unit square that the front dominates."""
    area, ceiling = 0.0, 1.0
    for first, second in sorted(trial.values for trial in study.best_trials):
        if first < 1 and second < ceiling:
            area, ceiling = area + (1 - first) * (ceiling - second), second
    return area


def test_the_front_is_found():
    assert covered(run(trade_off, 40, **BOTH)) > COVERED


def test_maximizing_an_objective_is_minimizing_it_with_the_sign_flipped():
    def flipped(trial):
        first, second = trade_off(trial)
        return first, -second

    mixed = run(flipped, 15, directions=["minimize", "maximize"])
    assert points(mixed) == points(run(trade_off, 15, **BOTH))


def test_workers_that_come_and_go_find_the_front():
    shared = {"storage": optuna.storages.InMemoryStorage(), "study_name": "s", **BOTH}
    for _ in range(4):
        workers = [new_study(load_if_exists=True, **shared) for _ in range(3)]
        for _ in range(4):
            trials = [worker.ask() for worker in workers]
            for worker, trial, values in [(t.study, t, trade_off(t)) for t in trials]:
                worker.tell(trial, values)
    assert all_distinct(points(workers[0]))
    assert covered(workers[0]) > COVERED


@pytest.mark.filterwarnings("ignore:The value nan")
def test_each_ending_reaches_the_optimizer_for_what_it_is(results):
    endings = [(1, 2), (1, math.inf), (math.nan, 2), optuna.TrialPruned, ArithmeticError, (0, 0)]

    def objective(trial):
        trade_off(trial)
        if not isinstance(ending := endings[trial.number], tuple):
            raise ending
        return ending

    sampler = ACROSampler(seed=0, constraints_func=lambda trial: [trial.number - 4])
    study = optuna.create_study(sampler=sampler, **BOTH)
    study.optimize(objective, n_trials=6, catch=ArithmeticError)
    trade_off(study.ask())
    assert [results[n].status for n in range(6)] == ["ok", *["failed"] * 4, "infeasible"]
    assert results[0].values == {"values_0": 1, "values_1": 2}


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("names", [["error", "time"], ["same", "same"], ["", "a b"]])
def test_any_metric_names_will_do(names):
    study = new_study(**BOTH)
    study.set_metric_names(names)
    study.optimize(trade_off, n_trials=3)
    assert points(study) == points(run(trade_off, 3, **BOTH))


def test_the_replay_of_a_long_study_keeps_its_front(told, monkeypatch):
    monkeypatch.setattr(learner, "LATEST", 20)
    study, space = new_study(directions=["minimize", "maximize"]), {"x": FloatDistribution(0, 1)}
    for x, miss in np.random.default_rng(0).random((300, 2)).tolist():
        study.add_trial(create_trial(params={"x": x}, distributions=space, values=[x, x - miss]))
    study.ask(space)
    front = {trial.number for trial in study.best_trials}
    assert front <= {candidate.id for candidate in told}
    assert len(told) < 60


ROWS = st.integers(2, 4).flatmap(
    lambda count: st.lists(st.tuples(*[st.integers(0, 5)] * count), min_size=1, max_size=30)
)


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(ROWS)
def test_the_leaders_are_the_rows_that_nothing_dominates(rows):
    front = {a for a in rows if not any(b != a and np.less_equal(b, a).all() for b in rows)}
    assert sorted(rows[i] for i in leaders(np.array(rows, float), 30)) == sorted(front)


def test_of_a_front_that_is_too_large_the_ends_and_every_part_between_are_kept():
    x = np.linspace(0, 1, 2000)
    kept = leaders(np.stack([x, 1 - x**2], axis=1), 200)
    assert len(kept) == 200
    assert {0, 1999} <= set(kept)
    assert {row // 200 for row in kept} == set(range(10))
