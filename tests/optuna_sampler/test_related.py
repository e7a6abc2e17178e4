"""Learning from earlier studies."""

import math
import pickle
from functools import cache

import optuna
import pytest
from optuna.distributions import FloatDistribution
from optuna.samplers import RandomSampler, TPESampler
from optuna.trial import create_trial

from acro_asktell import ACRO, Categorical, Float, minimize
from acro_optuna import ACROSampler
from acro_optuna.related.digest import BEST, MAX_STUDIES, OTHERS, digest_all
from acro_optuna.related.translation import Translation
from acro_optuna.trials.objectives import objectives_of
from tests.optuna_sampler.studies import all_distinct, bowl, points, run, space_of, typical


def earlier(objective, trials=60, sampler=None, **options):
    study = optuna.create_study(sampler=sampler or RandomSampler(0), **options)
    study.optimize(objective, n_trials=trials, catch=ArithmeticError)
    return study


@cache
def earlier_bowl():
    return earlier(lambda trial: 100 * bowl(trial) + 7, sampler=TPESampler(seed=0))


def warm(objective, trials, related, seed=0, **options):
    study = optuna.create_study(sampler=ACROSampler(seed=seed, related=related), **options)
    study.optimize(objective, n_trials=trials)
    return study


def test_the_first_trial_is_the_earlier_best_and_the_study_holds_only_its_own_trials():
    study = warm(bowl, 12, [earlier_bowl()])
    assert study.trials[0].params == earlier_bowl().best_params
    assert len(set(points(study))) == len(study.trials) == 12


def test_ten_trials_end_far_ahead_of_a_cold_start():
    def shifted(trial):
        return sum((trial.suggest_float(name, -5, 5) - 3) ** 2 for name in "abcde")

    related = [earlier(lambda t: shifted(t) + t.params["a"], 100, TPESampler(seed=0))]
    ours = typical(lambda seed: warm(shifted, 10, related, seed).best_value)
    assert ours < typical(lambda seed: run(shifted, 10, seed).best_value) / 3


def test_the_directions_of_the_two_studies_do_not_matter():
    low, high = earlier(bowl), earlier(lambda t: -bowl(t), direction="maximize")
    expected = points(warm(bowl, 8, [low]))
    assert points(warm(bowl, 8, [high])) == expected
    assert points(warm(lambda t: -bowl(t), 8, [low], direction="maximize")) == expected


def test_a_misleading_study_loses_its_trust_and_asking_changes_nothing():
    related = [earlier(lambda trial: -bowl(trial)), earlier(bowl)]
    study = warm(bowl, 0, related)
    assert study.sampler.trust(study) == [0, 0]
    study.optimize(bowl, n_trials=20, callbacks=[lambda study, _: study.sampler.trust(study)])
    misleading, helpful = study.sampler.trust(study)
    assert 0 <= misleading < 0.25 < helpful <= 1
    assert points(study) == points(warm(bowl, 20, related))


def test_other_ranges_kinds_and_choices_are_matched_by_value():
    def before(trial):
        size = trial.suggest_categorical("size", [16, 64, "auto"])
        kind = trial.suggest_categorical("kind", ["gone", "b", "a"])
        x = trial.suggest_float("x", -5, 5) + trial.suggest_float("dropped", 0, 1e-3)
        return 10 * (size != 64) + 10 * (kind != "a") - x

    def now(trial):
        trial.suggest_int("size", 10, 100, step=10)
        trial.suggest_categorical("kind", ["a", "new", "b"])
        return trial.suggest_float("added", 0, 1) - trial.suggest_float("x", 0.1, 2, log=True)

    study = warm(now, 10, [earlier(before, 100)])
    assert study.trials[0].params.items() >= {"size": 60, "kind": "a", "x": 2.0}.items()
    assert study.sampler.trust(study)[0] > 0


def test_failed_pruned_and_infeasible_trials_are_never_taken_for_good_ones():
    def before(trial):
        x = trial.suggest_float("x", 0, 4)
        trial.report(-100, 0)
        if x < 2:
            raise ArithmeticError if x < 1 else optuna.TrialPruned
        trial.storage.set_trial_system_attr(trial._trial_id, "constraints", [3 - x])
        return x

    related = earlier(before)
    related.ask()
    study = warm(lambda trial: abs(trial.suggest_float("x", 0, 4) - 3.1), 5, [related])
    assert 3 <= study.trials[0].params["x"] < 3.2


def families(trial):
    kind = trial.suggest_categorical("kind", ["a", "b", "c"])
    best = {"a": 0.1, "b": 0.5, "c": 0.9}[kind]
    return abs(trial.suggest_float(f"of_{kind}", 0, 1) - best) + best / 10


def test_a_parameter_that_is_met_late_starts_at_a_value_that_was_good():
    study = warm(families, 1, [earlier(families, 150)])
    for kind in "abc":
        study.enqueue_trial({"kind": kind})
    study.optimize(families, n_trials=3)
    first = {trial.params["kind"]: trial.value for trial in reversed(study.trials)}
    assert all(first[kind] < 0.15 for kind in "abc")


def test_a_study_of_one_family_waits_for_that_family_to_be_tried():
    related = earlier(lambda trial: abs(trial.suggest_float("of_c", 0, 1) - 0.9))
    study = warm(families, 0, [related])
    for kind in "aabc":
        study.enqueue_trial({"kind": kind})
    study.optimize(families, n_trials=3)
    assert study.sampler.trust(study) == [0]
    study.optimize(families, n_trials=2)
    assert study.trials[3].params["of_c"] == related.best_params["of_c"]
    assert study.sampler.trust(study)[0] > 0


def test_a_study_with_no_parameter_in_common_is_refused_by_name_and_no_trial_is_lost():
    other = earlier(lambda trial: trial.suggest_float("rate", 0, 1), 5, study_name="last month")
    study = warm(bowl, 1, [earlier_bowl(), other])
    with pytest.raises(ValueError, match=r"related\[1\].*last month.*in common.*'rate'.*'x'"):
        study.optimize(bowl, n_trials=1)
    assert study.best_trial.number == 0


def test_workers_that_start_in_the_same_instant_take_different_good_points():
    study = warm(bowl, 0, [earlier_bowl(), earlier_bowl()])
    trials = [study.ask() for _ in range(6)]
    assert not any(trial.relative_params for trial in trials)
    assert sorted(map(bowl, trials)) == sorted(map(bowl, earlier_bowl().trials))[:6]


@pytest.mark.parametrize("kind", ["optimizer", "outcome", "path", "text"])
def test_the_core_s_runs_are_taken_too(kind, tmp_path):
    space = {"x": Float(-5, 5), "kind": Categorical(["b", "a"])}
    outcome = minimize(lambda p: p["x"] + 9 * (p["kind"] == "a"), space, 12, 0, maximize=True)
    outcome.optimizer.save(path := tmp_path / "run.acro")
    sources = {"optimizer": outcome.optimizer, "outcome": outcome, "path": path, "text": str(path)}
    study = warm(bowl, 0, [sources[kind]])
    path.unlink()
    study.optimize(lambda t: len(t.suggest_categorical("kind", ["a", "b"])) + bowl(t), n_trials=4)
    assert study.trials[0].params.items() >= outcome.params.items()


def test_an_optimizer_without_a_history_gives_its_best():
    optimizer = ACRO({"x": Float(-5, 5)}, history=False)
    for x in (3.0, 1.5, 4.0):
        optimizer.add({"x": x}, x)
    assert warm(bowl, 3, [optimizer]).trials[0].params["x"] == 1.5


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_objectives_are_matched_by_name_or_else_in_order(monkeypatch):
    def values(related, names):
        study = optuna.create_study(
            directions=["maximize"] * len(names), sampler=ACROSampler(related=[related])
        )
        study.set_metric_names(names)
        study.optimize(lambda trial: [bowl(trial)] * len(names), n_trials=2)
        return given[-1][0][0][1]

    def spy(self, *args, **kwargs):
        given.append(kwargs.get("related"))
        init(self, *args, **kwargs)

    given, init = [], ACRO.__init__
    monkeypatch.setattr(ACRO, "__init__", spy)
    two = earlier(lambda trial: (1 + 0 * bowl(trial), 2), 3, directions=["minimize", "maximize"])
    two.set_metric_names(["time", "score"])
    assert values(two, ["score"]) == 2
    assert values(two, ["score", "time"]) == {"score": 2, "time": -1}
    assert values(two, ["a", "b", "c"]) == {"a": -1, "b": 2}


def test_a_pickled_sampler_goes_on_when_the_earlier_database_is_gone(tmp_path):
    database = tmp_path / "earlier.db"
    sampler = ACROSampler(seed=0, related=[earlier(bowl, 10, storage=f"sqlite:///{database}")])
    stored = pickle.dumps(sampler)
    assert b"acro_optuna.related" not in stored
    assert b"earlier.db" not in stored
    study = optuna.create_study(sampler=pickle.loads(stored))
    study.optimize(bowl, n_trials=6)
    assert points(study) == points(warm(bowl, 6, [earlier(bowl, 10)]))


def test_a_new_sampler_for_every_trial_repeats_none_of_the_earlier_bests():
    related, study = [earlier_bowl(), earlier(bowl)], optuna.create_study()
    for _ in range(8):
        study.sampler = ACROSampler(seed=0, related=related)
        study.optimize(bowl, n_trials=1)
    assert all_distinct(points(study))


def test_of_a_long_study_the_best_and_an_even_sample_are_kept():
    study, space, count = optuna.create_study(), {"x": FloatDistribution(0, 5000)}, 5000
    for x in (number * 37 % count for number in range(count)):
        study.add_trial(create_trial(params={"x": x}, distributions=space, value=x))
    [digest] = digest_all([study])
    kept = [loss for _, [loss] in digest.results]
    assert len(kept) == BEST + OTHERS
    assert kept[:BEST] == list(range(BEST))
    assert {math.floor(loss / 100) for loss in kept} == set(range(50))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        (lambda: {"related": earlier_bowl()}, TypeError, r"related=\[study\]"),
        (lambda: {"related": "run.acro"}, TypeError, r"related=\[study\]"),
        (lambda: {"related": [earlier_bowl(), 3]}, TypeError, r"related\[1\] must be"),
        (lambda: {"related": ["no such.acro"]}, FileNotFoundError, "no such.acro"),
        (lambda: {"related": [earlier_bowl()] * (MAX_STUDIES + 1)}, ValueError, "up to 50"),
        (lambda: {"related": [earlier(bowl, 0, study_name="e")]}, ValueError, "'e'.*no complete"),
        (lambda: {"related": [earlier_bowl()], "variant": "ACRO/BP"}, ValueError, "leave variant"),
    ],
)
def test_what_cannot_be_learned_from_is_refused_before_any_trial(options, error, message):
    with pytest.raises(error, match=message):
        ACROSampler(**options())


SHAPES = [(8,), (8, 8), (16, (4, 2)), (32,), (4, 4, 4)]


def shaped(trial, shapes=SHAPES):
    shape = trial.suggest_categorical("shape", shapes)
    assert isinstance(shape, tuple)
    return (shape != SHAPES[2]) + trial.suggest_float("x", 0, 1) / 10


@pytest.mark.filterwarnings("ignore:Choices for a categorical distribution")
def test_tuples_as_choices_are_known_again_when_a_storage_has_made_lists_of_them(tmp_path):
    storage = f"sqlite:///{tmp_path}/earlier.db"
    earlier = optuna.create_study(study_name="a", storage=storage, sampler=ACROSampler(seed=0))
    earlier.optimize(shaped, n_trials=12)
    loaded = optuna.load_study(study_name="a", storage=storage)
    assert loaded.best_params["shape"] == [16, [4, 2]]

    study = optuna.create_study(sampler=ACROSampler(seed=1, related=[loaded]))
    study.optimize(lambda trial: shaped(trial, SHAPES[1:]), n_trials=2)
    assert study.trials[0].params == {"shape": SHAPES[2], "x": loaded.best_params["x"]}
    [pairs] = Translation(study.sampler._options.related, objectives_of(study)).option(
        space_of(study)
    )
    assert sum("shape" in p for p, *_ in pairs) == sum(
        t.params["shape"] != [8] for t in loaded.trials
    )
