"""The stored trials are the whole state, wherever they came from."""

import json
import shutil
from itertools import cycle
from pathlib import Path

import optuna
import pytest
from optuna.distributions import FloatDistribution
from optuna.storages import JournalStorage, RetryFailedTrialCallback
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock
from optuna.trial import TrialState, create_trial

from acro_optuna import ACROSampler
from acro_optuna.observations.learner import BEST, LATEST
from acro_optuna.trials.note import BLANK, read_note
from benchmarks.optuna_queries import TRIALS, statements
from tests.optuna_sampler.studies import GOOD, all_distinct, bowl, new_study, points, run, typical

FIXTURE = Path(__file__).parents[1] / "fixtures" / "optuna_study_v1.journal"
SPACE = {name: FloatDistribution(-5, 5) for name in "xyz"}

pytestmark = pytest.mark.filterwarnings(
    "ignore::optuna.exceptions.ExperimentalWarning", "ignore:RetryFailedTrialCallback"
)


def test_a_study_on_sqlite_is_resumed_many_times(tmp_path):
    url, lengths = f"sqlite:///{tmp_path}/study.db", cycle([1, 4, 2, 5, 3])
    for _ in range(15):
        study = new_study(storage=url, study_name="resumed", load_if_exists=True)
        study.optimize(bowl, n_trials=next(lengths))
    assert all_distinct(points(study))
    assert study.best_value < GOOD


@pytest.mark.parametrize("same_seed", [True, False])
def test_a_new_sampler_for_every_trial_does_as_well(same_seed):
    def best(seed):
        study = new_study()
        for number in range(40):
            study.sampler = ACROSampler(seed=seed if same_seed else 100 * seed + number)
            study.optimize(bowl, n_trials=1)
        assert all_distinct(points(study))
        return study.best_value

    assert typical(best) < GOOD


@pytest.mark.parametrize("variant", ["ACRO/BP", "CRO/BB"])
def test_a_published_variant_resumes_as_if_unbroken(variant):
    study = run(bowl, 40, variant=variant)
    for _ in range(20):
        study.sampler = ACROSampler(seed=0, variant=variant)
        study.optimize(bowl, n_trials=3)
    for resumed, unbroken in zip(study.trials, run(bowl, 100, variant=variant).trials, strict=True):
        assert resumed.params == pytest.approx(unbroken.params)


def test_20_asks_before_any_tell_are_distinct_and_may_be_told_in_reverse():
    study = new_study()
    for _ in range(3):
        trials = [study.ask(SPACE) for _ in range(20)]
        for trial in reversed(trials):
            study.tell(trial, bowl(trial))
    assert all_distinct(points(study))
    assert study.best_value < 1


def test_trials_may_suggest_in_turns():
    study = run(bowl, 15)
    trials = [study.ask() for _ in range(6)]
    for name in "xyz":
        for trial in trials:
            trial.suggest_float(name, -5, 5)
    assert all_distinct(points(study))


def test_workers_with_one_seed_spread_out_and_learn_from_each_other():
    storage = optuna.storages.InMemoryStorage()
    workers = [new_study(storage=storage, study_name="s", load_if_exists=True) for _ in range(4)]
    for _ in range(12):
        for worker, trial in [(worker, worker.ask(SPACE)) for worker in workers]:
            worker.tell(trial, bowl(trial))
    assert all_distinct(points(workers[0]))
    assert workers[0].best_value < GOOD


def test_two_workers_that_cannot_see_each_others_parameters_yet_take_different_points():
    for seed in range(5):
        shared = {"storage": optuna.storages.InMemoryStorage(), "study_name": "s"}
        run(lambda trial: trial.suggest_int("n", 1, 12), 10, seed, **shared)
        trials = [new_study(seed, load_if_exists=True, **shared).ask() for _ in range(2)]
        assert trials[0].relative_params != trials[1].relative_params


def test_nothing_waits_for_trials_that_stay_running():
    study = run(bowl, 8)
    study.ask()
    study.ask().suggest_float("x", -5, 5)
    study.ask(SPACE)
    study.sampler = ACROSampler(seed=0)
    study.optimize(bowl, n_trials=35)
    assert study.best_value < GOOD


def test_a_trial_that_the_storage_shows_late_is_still_learned_from(told, monkeypatch):
    study, sampler = run(bowl, 5), ACROSampler(seed=0)
    trials = study.trials
    trial = study._storage.get_trial(study.ask()._trial_id)
    told.clear()
    for visible in ([*trials[:2], trials[3]], trials[:4]):
        monkeypatch.setattr(study._storage, "get_all_trials", lambda *_, v=visible, **__: v)
        sampler.sample_relative(study, trial, sampler.infer_relative_search_space(study, trial))
    assert [candidate.id for candidate in told] == [0, 1, 3, 2]


@pytest.mark.filterwarnings("ignore:Fixed parameter")
@pytest.mark.parametrize("params", [{"x": 1.0}, dict.fromkeys("xyz", 1.0), {"x": 99.0, "y": 1.0}])
def test_an_enqueued_trial_is_learned_from_as_it_was_run(params, told):
    study = run(bowl, 3)
    study.enqueue_trial(params)
    study.optimize(bowl, n_trials=2)
    assert study.trials[3].params.items() >= params.items()
    assert (told[3].params, told[3].reaction) == (study.trials[3].params, "foreign")


@pytest.mark.parametrize("copied", [True, False])
def test_50_trials_of_tpe_are_a_warm_start(copied):
    def best(seed):
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
        study.optimize(bowl, n_trials=50)
        if copied:
            trials, study = study.trials, new_study()
            study.add_trials(trials)
        study.sampler = ACROSampler(seed=seed)
        study.optimize(bowl, n_trials=6)
        return min(trial.value for trial in study.trials[50:])

    assert typical(best) < GOOD


def test_a_retried_trial_does_not_settle_the_reaction_of_the_one_it_replaces(told):
    study = run(bowl, 25, variant="ACRO/BP")
    failed = study.tell(study.ask(SPACE), state=TrialState.FAIL)
    RetryFailedTrialCallback()(study, failed)
    study.optimize(bowl, n_trials=2)
    assert study.trials[26].system_attrs["acro"] == failed.system_attrs["acro"]
    assert told[26].params == failed.params
    assert told[25].reaction != told[26].reaction == "foreign"


def test_the_free_parameters_are_optimized_under_partial_fixed_sampler():
    def best(seed):
        study = run(bowl, 15, seed)
        study.sampler = optuna.samplers.PartialFixedSampler({"y": -3.0}, study.sampler)
        study.optimize(bowl, n_trials=30)
        assert all(trial.params["y"] == -3 for trial in study.trials[15:])
        assert all_distinct(points(study))
        return min(trial.value for trial in study.trials[15:])

    assert typical(best) < 16 + GOOD / 2


def test_a_fixed_choice_leaves_the_rest_of_a_grid_to_be_used_up():
    def objective(trial):
        if trial.suggest_categorical("kind", ["a", "b"]) == "a":
            return trial.suggest_float("x", 0, 1)
        return trial.suggest_int("n", 1, 8)

    sampler = optuna.samplers.PartialFixedSampler({"kind": "b"}, ACROSampler(seed=0))
    study = optuna.create_study(sampler=sampler)
    study.optimize(objective, n_trials=8)
    assert sorted(trial.value for trial in study.trials) == list(range(1, 9))


def test_a_long_study_tells_each_trial_once_and_replays_a_bounded_number(told):
    count = LATEST + BEST + 300
    study = run(bowl, count, variant="ACRO/BP")
    assert [candidate.id for candidate in told] == list(range(count - 1))
    told.clear()
    study.sampler = ACROSampler(seed=0, variant="ACRO/BP")
    study.optimize(bowl, n_trials=1)
    assert len(told) == LATEST + BEST
    assert min(study.trials[:-1], key=lambda t: t.value).number in [c.id for c in told]


def test_what_is_stored_is_one_small_versioned_json_attribute():
    study = run(lambda t: sum(t.suggest_float(f"x{i}", -1, 1) ** 2 for i in range(30)), 25)
    assert study._storage.get_study_system_attrs(study._study_id) == {}
    for trial in study.trials[1:]:
        assert list(trial.system_attrs) == ["acro"]
        assert trial.system_attrs["acro"].items() >= {"version": 1, "number": trial.number}.items()
        assert len(json.dumps(trial.system_attrs, allow_nan=False)) < 250


def test_sqlite_gets_no_more_statements_than_from_tpe_and_one_write(tmp_path):
    ours = statements(ACROSampler(seed=0), tmp_path / "acro.db")
    theirs = statements(optuna.samplers.TPESampler(seed=0), tmp_path / "tpe.db")
    # Optuna reads the trial's state before it writes an attribute.
    assert ours["reads"] <= theirs["reads"] + TRIALS
    assert ours["writes"] <= theirs["writes"] + TRIALS


def test_a_study_stored_in_version_1_is_carried_on(tmp_path, told):
    path = str(shutil.copy(FIXTURE, tmp_path))
    storage = JournalStorage(JournalFileBackend(path, JournalFileOpenLock(path)))
    study = optuna.load_study(study_name="v1", storage=storage, sampler=ACROSampler(seed=0))
    study.optimize(lambda trial: trial.suggest_float("x", -5, 5) ** 2, n_trials=1)
    stored = [trial.system_attrs["acro"]["ticket"] for trial in study.trials[1:-1]]
    assert [candidate.ticket for candidate in told[1:]] == stored
    assert {"initial", "on-wall"} <= {ticket["reaction"] for ticket in stored}


@pytest.mark.parametrize(
    "note",
    [
        "text",
        {"version": 2, "number": 0, "ticket": "of a later release"},
        {"version": 1, "number": 0, "ticket": {"reaction": "unheard of"}},
        {"version": 1, "number": 0, "ticket": 7, "twins": {"x": 99}},
    ],
)
def test_a_trial_with_an_unreadable_note_is_still_learned_from(note, told):
    study, params = new_study(), dict.fromkeys("xyz", 1.0)
    study.add_trial(
        create_trial(params=params, distributions=SPACE, value=0, system_attrs={"acro": note})
    )
    study.optimize(bowl, n_trials=1)
    assert [(candidate.params, candidate.reaction) for candidate in told] == [(params, "foreign")]


def test_a_copied_trial_does_not_bring_its_ticket_to_another_number():
    study = new_study()
    study.add_trials(run(bowl, 4).trials[1:])
    assert [read_note(trial) for trial in study.trials] == [BLANK] * 3
