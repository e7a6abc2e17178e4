"""What trials cost, and how that reaches the optimizer."""

import math
import pickle
import sqlite3
from contextlib import closing
from datetime import timedelta

import numpy as np
import optuna
import pytest
from optuna.distributions import FloatDistribution
from optuna.trial import TrialState, create_trial

from acro_asktell import ACRO
from acro_asktell.optimizer import campaign_of
from acro_optuna import ACROSampler
from acro_optuna.observations import learner
from acro_optuna.trials.costs import Costs
from tests.optuna_sampler.studies import bowl, points

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


def seconds(trial):
    return trial.user_attrs["seconds"]


def mixed(trial):
    """Complete, pruned with and without a report, failed, and failed before any parameter."""
    trial.set_user_attr("seconds", trial.number + 1)
    kind = trial.number % 5
    value = 1 / 0 if kind == 4 else bowl(trial)
    if kind == 1:
        trial.report(value, 0)
    if kind in (1, 2):
        raise optuna.TrialPruned
    return math.nan if kind == 3 else value


def costed(budget=1000, cost_func=seconds, **options):
    sampler = ACROSampler(seed=0, cost_budget=budget, cost_func=cost_func)
    return optuna.create_study(sampler=sampler, **options)


def optimizer_of(study):
    study.sampler.trust(study)  # which reads the last trial
    with study.sampler._search(study) as search:
        return search.tracker.learner().optimizer


def test_the_cost_is_the_duration_unless_a_function_says_otherwise(results):
    study = costed(cost_func=None)
    study.optimize(bowl, n_trials=4)
    for trial in study.trials[:3]:
        assert results[trial.number].cost == trial.duration.total_seconds()


def test_pruned_and_failed_trials_are_told_with_their_cost(results):
    costed().optimize(mixed, n_trials=6, catch=ArithmeticError)
    assert [(results[n].status, results[n].cost) for n in range(4)] == [
        ("ok", 1),
        ("stopped", 2),
        ("failed", 3),
        ("failed", 4),
    ]


def test_costs_go_with_several_objectives_and_with_instances(results):
    def two(trial):
        return mixed(trial), 0.0

    study = costed(pruner=optuna.pruners.WilcoxonPruner())
    study.optimize(mixed, n_trials=3)
    assert [results[n].cost for n in range(2)] == [1, 2]
    study = costed(directions=["minimize"] * 2)
    study.optimize(two, n_trials=1)
    assert optimizer_of(study).get(0).cost == 1


def test_workers_and_a_resumed_study_agree_on_what_is_spent(tmp_path, monkeypatch):
    options = {"study_name": "s", "storage": f"sqlite:///{tmp_path}/s.db", "load_if_exists": True}
    workers = [costed(**options), costed(**options)]
    for turn in range(12):
        workers[turn % 2].optimize(mixed, n_trials=1, catch=ArithmeticError)
    spent = [optimizer_of(worker).cost_spent for worker in workers]
    monkeypatch.setattr(learner, "LATEST", 3)  # so that most trials are not replayed
    monkeypatch.setattr(learner, "BEST", 1)
    resumed = optimizer_of(costed(**options))
    assert resumed.told == 3 and resumed.cost_budget == 1000
    assert [*spent, resumed.cost_spent] == [sum(range(1, 13))] * 3


@pytest.mark.parametrize("nonsense", [KeyError, math.nan, -1, math.inf, "3", [1, 2], True, 10**400])
def test_a_faulty_cost_function_warns_once_and_loses_no_result(nonsense, results):
    def cost(trial):
        return 2.0 if trial.number % 2 else {}["seconds"] if nonsense is KeyError else nonsense

    study = costed(cost_func=cost)
    with pytest.warns(UserWarning, match="cost_func failed on trial 0") as caught:
        study.optimize(bowl, n_trials=5)
    assert len(caught) == 1
    assert [results[n].cost for n in range(4)] == [None, 2, None, 2]
    assert [results[n].value for n in range(4)] == [trial.value for trial in study.trials[:4]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("given", "cost"), [(None, None), (0, 0), (timedelta(minutes=1), 60)])
def test_a_cost_may_be_unknown_or_zero_or_a_timedelta(given, cost, results):
    costed(cost_func=lambda trial: given).optimize(bowl, n_trials=3)
    assert results[1].cost == cost


def test_a_trial_that_was_added_and_never_run_has_no_duration(results):
    study, ranges = costed(cost_func=None), {"x": FloatDistribution(-5, 5)}
    study.add_trial(create_trial(params={"x": 0.0}, distributions=ranges, value=1.0))
    study.ask().suggest_float("x", -5, 5)
    assert (results[0].value, results[0].cost) == (1, None)


@pytest.mark.filterwarnings("ignore:Heartbeat of storage")
def test_the_time_until_a_killed_worker_is_noticed_is_no_cost(tmp_path):
    storage = optuna.storages.RDBStorage(f"sqlite:///{tmp_path}/s.db", heartbeat_interval=60)
    study = costed(cost_func=None, storage=storage)
    killed, failing = study.ask(), study.ask()
    study.tell(failing, state=TrialState.FAIL)
    storage.record_heartbeat(killed._trial_id)
    with closing(sqlite3.connect(tmp_path / "s.db")) as database, database:
        database.execute("UPDATE trial_heartbeats SET heartbeat = '2020-01-01 00:00:00'")
    optuna.storages.fail_stale_trials(study)
    assert [trial.state for trial in study.trials] == [TrialState.FAIL] * 2
    duration = study.trials[1].duration.total_seconds()
    assert list(map(Costs(study, None), study.trials)) == [None, duration]


def test_without_a_cost_budget_the_optimizer_hears_of_no_time(results):
    study = optuna.create_study(sampler=ACROSampler(seed=0))
    study.optimize(mixed, n_trials=6, catch=ArithmeticError)
    assert [results[n].cost for n in range(4)] == [None] * 4


def test_a_pickled_sampler_keeps_its_cost_options():
    first = costed()
    second = optuna.create_study(sampler=pickle.loads(pickle.dumps(first.sampler)))
    for study in first, second:
        study.optimize(mixed, n_trials=8, catch=ArithmeticError)
    assert points(first) == points(second)
    assert optimizer_of(second).cost_spent == 36


def test_related_studies_keep_the_costs_of_their_whole_trials():
    study, optimizer = optuna.create_study(), ACRO({"x": (-5, 5)})
    study.optimize(mixed, n_trials=2)
    optimizer.tell(optimizer.ask(), 1.0, cost=7.0)
    sampler = ACROSampler(related=[study, optimizer], cost_budget=9, cost_func=seconds)
    later = optuna.create_study(sampler=pickle.loads(pickle.dumps(sampler)))
    later.optimize(mixed, n_trials=1)
    sources = campaign_of(optimizer_of(later)).options.related
    np.testing.assert_equal([source.costs for source in sources], [[1, math.nan], [7]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost_func": seconds}, "needs cost_budget"),
        ({"cost_func": "seconds", "cost_budget": 1}, "must be a function"),
        ({"cost_budget": -1}, "cost_budget"),
        ({"cost_budget": math.nan}, "cost_budget"),
    ],
)
def test_bad_cost_options_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ACROSampler(**options)
