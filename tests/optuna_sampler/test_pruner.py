"""`ACROPruner`, with any sampler, any number of workers, and the callbacks that users have."""

import copy
import math
import pickle

import optuna
import pytest
from optuna.distributions import FloatDistribution
from optuna.samplers import RandomSampler, TPESampler
from optuna.trial import TrialState, create_trial
from sklearn.datasets import make_friedman1

from acro_asktell import ACRO
from acro_optuna import ACROPruner, ACROSampler
from acro_optuna.observations.curves import POINTS
from tests.optuna_sampler.studies import bowl

STEPS = 20

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


def train(trial, sign=1):
    loss = bowl(trial)
    for step in range(STEPS):
        trial.report(sign * (loss + 10 / (step + 1)), step)
        if trial.should_prune():
            raise optuna.TrialPruned
    return sign * (loss + 10 / STEPS)


def pruned_study(sampler=None, **options):
    return optuna.create_study(sampler=sampler or RandomSampler(0), pruner=ACROPruner(), **options)


def lengths(study):
    return [len(trial.intermediate_values) for trial in study.trials]


def check_pruning(study):
    """Much of the training is saved, and the trial that would have been the best is not lost."""
    assert sum(lengths(study)) < 0.75 * STEPS * len(study.trials)
    assert min(study.trials, key=bowl).state == TrialState.COMPLETE


@pytest.mark.parametrize("sampler", [ACROSampler, RandomSampler, TPESampler])
def test_hopeless_trials_are_stopped_under_any_sampler(sampler):
    study = pruned_study(sampler(seed=0))
    study.optimize(train, n_trials=30)
    assert lengths(study)[0] == STEPS
    assert sum(lengths(study)) < 0.85 * STEPS * 30
    assert study.best_value < min(map(bowl, study.trials)) + 10 / STEPS + 0.1


def test_maximizing_prunes_the_same_trials():
    low, high = pruned_study(), pruned_study(direction="maximize")
    low.optimize(train, n_trials=25)
    high.optimize(lambda trial: train(trial, -1), n_trials=25)
    check_pruning(low)
    assert lengths(low) == lengths(high)


@pytest.mark.parametrize(
    "renew", [lambda _: ACROPruner(), copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))]
)
def test_a_new_pruner_carries_on_as_the_old_one_would(renew):
    unbroken, resumed = pruned_study(), pruned_study()
    unbroken.optimize(train, n_trials=24)
    for _ in range(8):
        resumed.pruner = renew(resumed.pruner)
        resumed.optimize(train, n_trials=3)
    assert lengths(resumed) == lengths(unbroken)
    assert pickle.dumps(resumed.pruner) == pickle.dumps(ACROPruner())


def test_threads_share_a_pruner():
    study = pruned_study()
    study.optimize(train, n_trials=40, n_jobs=4)
    check_pruning(study)


def test_a_worker_prunes_by_what_the_others_have_stored(tmp_path):
    shared = {"storage": f"sqlite:///{tmp_path}/s.db", "study_name": "s", "load_if_exists": True}
    worker, other = pruned_study(**shared), pruned_study(**shared)
    worker.optimize(train, n_trials=1)
    trials = optuna.create_study(sampler=RandomSampler(1), pruner=optuna.pruners.NopPruner())
    trials.optimize(train, n_trials=15)
    other.add_trials(trials.trials)
    for x in (-5, -4.9, -4.8):
        worker.enqueue_trial(dict.fromkeys("xyz", x))
    worker.optimize(train, n_trials=3)
    assert min(lengths(worker)[-3:]) < STEPS / 2


def test_parameters_may_be_conditional_and_be_suggested_in_the_midst_of_training():
    def objective(trial):
        loss = bowl(trial)
        for step in range(STEPS):
            if step == 1 and trial.suggest_categorical("decay", [False, True]):
                trial.suggest_float("rate", 0, 1)
            trial.report(loss + 10 / (step + 1), step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return loss

    study = pruned_study()
    study.optimize(objective, n_trials=40)
    check_pruning(study)


def test_a_trial_without_reports_or_parameters_is_left_alone():
    study = pruned_study()
    study.optimize(train, n_trials=15)
    silent, bare = study.ask(), study.ask()
    bowl(silent)
    bare.report(1e9, 5)
    assert not silent.should_prune()
    assert not bare.should_prune()


def test_a_trial_that_reports_nan_is_stopped():
    study = pruned_study()
    study.optimize(train, n_trials=15)
    trial = study.ask()
    trial.report(bowl(trial), 0)
    trial.report(math.nan, 1)
    assert trial.should_prune()


def test_a_first_report_of_inf_stops_nothing():
    def objective(trial):
        trial.report(math.inf, 0)
        assert not trial.should_prune()
        trial.report(loss := bowl(trial), 1)
        return loss

    pruned_study().optimize(objective, n_trials=10)


def test_no_trial_is_stopped_during_the_warm_up():
    pruner = pickle.loads(pickle.dumps(ACROPruner(warmup_steps=10)))
    study = optuna.create_study(sampler=RandomSampler(0), pruner=pruner)
    study.optimize(train, n_trials=20)
    assert 10 < min(lengths(study)) < STEPS
    with pytest.raises(ValueError, match="warmup_steps must be"):
        ACROPruner(warmup_steps=-1)


def test_a_pruner_that_was_pickled_without_a_warm_up_has_none():
    study = pruned_study()
    study.pruner = ACROPruner.__new__(ACROPruner)
    study.pruner.__setstate__({"_trackers": None})
    study.optimize(train, n_trials=20)
    assert min(lengths(study)) < 5


def test_optuna_ignores_a_step_that_is_reported_again():
    study = pruned_study()
    study.optimize(train, n_trials=15)
    trial = study.ask()
    trial.report(bowl(trial), 0)
    with pytest.warns(UserWarning, match="already reported"):
        trial.report(math.nan, 0)
    assert math.isfinite(study.trials[-1].intermediate_values[0])
    assert not trial.should_prune()


def test_a_call_passes_on_only_new_reports_and_a_bounded_number_of_them(monkeypatch):
    steps, report = [], ACRO.report

    def spy(self, candidate, step, value):
        steps.append(step)
        report(self, candidate, step, value)

    monkeypatch.setattr(ACRO, "report", spy)
    study, reports = pruned_study(), dict.fromkeys(range(100_000), 1.0)
    point = {"params": {"x": 0.5}, "distributions": {"x": FloatDistribution(0, 1)}}
    study.add_trial(create_trial(state=TrialState.RUNNING, intermediate_values=reports, **point))
    trial = optuna.Trial(study, study.trials[0]._trial_id)
    trial.should_prune()
    assert len(steps) <= POINTS
    steps.clear()
    for step in range(100_000, 100_003):
        trial.report(1.0, step)
        trial.should_prune()
        trial.should_prune()
    assert steps == [100_000, 100_001, 100_002]


def test_pruned_trials_reach_the_model_in_batches_and_a_complete_one_at_once(told, monkeypatch):
    def known():
        trial = study.ask({"x": FloatDistribution(0, 1)})
        trial.report(1.0, 0)
        trial.should_prune()
        return len(told)

    study, counts = pruned_study(), []
    point = {"params": {"x": 0.5}, "distributions": {"x": FloatDistribution(0, 1)}}
    stopped = create_trial(state=TrialState.PRUNED, intermediate_values={0: 2.0}, **point)
    monkeypatch.setattr(ACRO, "stop", lambda self, candidate, **_: self.tell(candidate, 2.0))
    for _ in range(100):
        study.add_trial(stopped)
        counts.append(known())
    assert all(7 / 8 * added <= count <= added for added, count in enumerate(counts, 1))
    assert len(set(counts)) < 35
    study.add_trial(create_trial(value=1.0, **point))
    assert known() == 101


X, Y = make_friedman1(500, noise=1, random_state=0)
ROUNDS = 30


def boosting(trial):
    return {
        "learning_rate": trial.suggest_float("learning_rate", 1e-3, 0.5, log=True),
        "max_depth": trial.suggest_int("max_depth", 1, 5),
        "nthread": 1,
    }


def with_lightgbm(trial):
    import lightgbm
    from optuna_integration.lightgbm import LightGBMPruningCallback

    booster = lightgbm.train(
        boosting(trial) | {"metric": "rmse", "verbosity": -1},
        lightgbm.Dataset(X[:350], Y[:350]),
        ROUNDS,
        valid_sets=[lightgbm.Dataset(X[350:], Y[350:])],
        callbacks=[LightGBMPruningCallback(trial, "rmse")],
    )
    return booster.best_score["valid_0"]["rmse"]


def with_xgboost(trial):
    import xgboost
    from optuna_integration.xgboost import XGBoostPruningCallback

    log = {}
    xgboost.train(
        boosting(trial),
        xgboost.DMatrix(X[:350], Y[:350]),
        ROUNDS,
        evals=[(xgboost.DMatrix(X[350:], Y[350:]), "valid")],
        evals_result=log,
        verbose_eval=False,
        callbacks=[XGBoostPruningCallback(trial, "valid-rmse")],
    )
    return log["valid"]["rmse"][-1]


@pytest.mark.parametrize("objective", [with_lightgbm, with_xgboost])
def test_boosted_trees_are_stopped_through_their_callbacks_at_little_loss(objective):
    study = pruned_study()
    whole = optuna.create_study(sampler=RandomSampler(0), pruner=optuna.pruners.NopPruner())
    for each in (study, whole):
        each.optimize(objective, n_trials=25)
    assert sum(lengths(study)) < 0.8 * sum(lengths(whole))
    assert study.best_value < 1.05 * whole.best_value
