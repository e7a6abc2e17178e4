"""`rules=`: the objective never gets values that break one."""

import pickle

import optuna
import pytest
from optuna.samplers import PartialFixedSampler, RandomSampler
from optuna.trial import TrialState

from acro_optuna import ACROSampler
from acro_optuna.space.rules import parse
from tests.optuna_sampler.studies import all_distinct, bowl, points

MIXTURE = "a + b + c + d == 100"

pytestmark = pytest.mark.filterwarnings(
    "ignore::optuna.exceptions.ExperimentalWarning", "ignore:the rule .* does not apply"
)


def ruled(objective, rules, trials, seed=0, **options):
    study = optuna.create_study(sampler=ACROSampler(seed=seed, rules=rules, **options))
    study.optimize(objective, n_trials=trials)
    return study


def pruned(study):
    return [trial.number for trial in study.get_trials(states=[TrialState.PRUNED])]


def blend(trial, step=None):
    parts = [trial.suggest_float(name, 0, 100, step=step) for name in "abcd"]
    assert sum(parts) == pytest.approx(100)
    return sum((part - best) ** 2 for part, best in zip(parts, (10, 20, 30, 40), strict=True))


@pytest.mark.parametrize("step", [None, 5, 0.1])
def test_a_mixture_adds_up_from_the_first_trial_on_and_is_optimized(step):
    assert not any(pruned(ruled(lambda t: blend(t, step), [MIXTURE], 2, s)) for s in range(1, 4))
    study = ruled(lambda trial: blend(trial, step), [MIXTURE], 30)
    assert not pruned(study)
    assert all_distinct(points(study))
    assert study.best_value < 60


def recipe(trial):
    heat = trial.suggest_int("heat (C)", 20, 180)
    solvent = trial.suggest_categorical("solvent", ["ethanol", None, "water"])
    batch = trial.suggest_categorical("batch", [64, 16, 32])
    stir = trial.suggest_float("stir", 0, 1) if solvent == "water" else 1
    assert solvent != "water" or heat <= 100
    assert batch * heat * trial.suggest_int("copies", 2, 2) <= 8000
    return stir - (solvent == "water") - batch / 64 - heat / 100


RECIPE = ["solvent != 'water' or `heat (C)` <= 100", "batch * `heat (C)` * copies <= 8000"]


def test_rules_see_the_true_values_of_choices_and_constants():
    study = ruled(recipe, RECIPE, 0)
    study.enqueue_trial({"heat (C)": 20})
    study.optimize(recipe, n_trials=40)
    assert not pruned(study)
    assert study.best_params["solvent"] == "water"
    assert study.best_value < -2.2


def test_a_grid_is_used_up_as_far_as_the_rules_allow_before_any_repeat():
    def objective(trial):
        width, heads = trial.suggest_int("width", 1, 6), trial.suggest_int("heads", 1, 4)
        assert width % heads == 0
        return width + heads

    study = ruled(objective, ["width % heads == 0"], 16)
    assert len(set(points(study)[:12])) == 12


def test_a_first_trial_with_no_way_to_obey_is_pruned_before_it_is_evaluated_and_no_other_is():
    def objective(trial):
        x, y = trial.suggest_float("x", 0, 100), trial.suggest_float("y", 0, 1)
        assert x + y == pytest.approx(100)
        return x

    assert pruned(ruled(objective, ["x + y == 100"], 8)) == [0]


def test_conditional_parameters_count_only_where_they_exist():
    def objective(trial):
        units = [trial.suggest_int(f"u{i}", 1, 60) for i in range(trial.suggest_int("n", 1, 3))]
        assert len(units) < 3 or sum(units) <= 50
        return -max(units) - 30 * len(units)

    study = ruled(objective, ["u0 + u1 + u2 <= 50"], 40)
    assert len(pruned(study)) <= 1
    assert any(trial.params["u0"] > 50 for trial in study.trials)
    assert any(trial.params["n"] == 3 and trial.value for trial in study.trials)


def test_a_range_that_depends_on_another_parameter_keeps_to_the_rules():
    def objective(trial):
        x = trial.suggest_float("x", 1, 10)
        y = trial.suggest_float("y", 0, x)
        assert x + y <= 12
        return -y

    study = ruled(objective, ["x + y <= 12"], 25)
    assert not pruned(study)
    assert all_distinct(points(study))
    assert study.best_value < -4.5  # the best is -6


def test_the_others_make_room_for_enqueued_and_fixed_values():
    study = ruled(blend, [MIXTURE], 0)
    for _ in range(2):
        study.enqueue_trial({"d": 97.0})
        study.optimize(blend, n_trials=3)
    study.sampler = PartialFixedSampler({"d": 90.0}, study.sampler)
    study.optimize(blend, n_trials=4)
    assert not pruned(study)

    study = ruled(recipe, RECIPE, 0)
    study.enqueue_trial({"heat (C)": 20})
    study.optimize(recipe, n_trials=5)
    for solvent in ("water", "ethanol"):
        sampler = ACROSampler(seed=0, rules=RECIPE)
        study.sampler = PartialFixedSampler({"solvent": solvent}, sampler)
        study.optimize(recipe, n_trials=5)
    assert not pruned(study)


def test_rules_hold_after_trials_that_broke_them_in_parallel_in_a_pickle_and_with_related():
    def free(trial):
        return -sum(trial.suggest_float(name, 0, 100) for name in "abcd")

    study = optuna.create_study(sampler=RandomSampler(0))
    study.optimize(free, n_trials=10)
    assert not pruned(ruled(blend, [MIXTURE], 6, related=[study]))
    study.sampler = pickle.loads(pickle.dumps(ACROSampler(rules=[MIXTURE])))
    study.optimize(blend, n_trials=12, n_jobs=3)
    assert not pruned(study)


def test_rules_that_nothing_obeys_end_the_study_without_an_evaluation():
    study = ruled(bowl, ["x + y > 20"], 1)
    with pytest.raises(ValueError, match=r"no point.*x \+ y > 20"):
        study.optimize(bowl, n_trials=1)
    assert pruned(study) == [0]


@pytest.mark.filterwarnings("ignore:the rule")
@pytest.mark.parametrize("seed", range(3))
def test_a_rule_waits_for_a_parameter_that_a_wide_range_brings(seed):
    def objective(trial):
        x, batch = trial.suggest_float("x", 0, 1), trial.suggest_int("batch", 16, 512, log=True)
        return -x - batch / 99 - (trial.suggest_float("momentum", 0, 1) if batch > 256 else 0)

    study = optuna.create_study(sampler=ACROSampler(seed=seed, rules=["momentum + x <= 1"]))
    study.optimize(objective, n_trials=20)
    having = [t.params for t in study.trials if "momentum" in t.params and t.value is not None]
    assert having and all(p["momentum"] + p["x"] <= 1 for p in having)


def test_a_name_that_another_branch_may_bring_is_warned_of_once():
    with pytest.warns(UserWarning, match="names 'deep'") as caught:
        ruled(lambda t: bowl(t) + t.suggest_int("n", 1, 30), ["x + deep <= 1"], 5)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rules": ["x < 1", "x = 2"]}, "rule 2.*character"),
        ({"rules": ["abs(x) < 1"]}, "character 1"),
        ({"rules": ["x < 1", "'x' < 2"]}, "names no parameter"),
        ({"rules": [lambda trial: True]}, "list of strings"),
        ({"rules": ["x < 1"], "variant": "ACRO/BP"}, "rules=.*leave variant"),
    ],
)
def test_a_rule_that_cannot_be_read_is_refused_before_any_trial(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ACROSampler(**options)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("x1 <= 1e5 and not y_2 > 2.e-3 * 0x1F", {"x1", "y_2"}),
        ("kind in ['a b', \"it's `c`\", None] or on == True", {"kind", "on"}),
        ("`lambda` + `it's (°C)` < µ", {"lambda", "it's (°C)", "µ"}),
    ],
)
def test_the_names_in_a_rule_are_found(text, names):
    assert parse(text).names == names
