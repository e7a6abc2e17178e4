"""Spaces that are defined as the objective runs."""

import math
import sys
from statistics import median

import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from acro_optuna.observations.learner import Learner
from acro_optuna.space.scale import Scale
from tests.optuna_sampler.studies import GOOD, bowl, new_study, run, space_of, typical

STEP_WARNING = "ignore:The distribution is specified by"


def layers(trial):
    count = trial.suggest_int("n_layers", 1, 4)
    units = [trial.suggest_float(f"units_{i}", 0, 100) for i in range(count)]
    return abs(count - 3) + sum((size / 100 - 0.7) ** 2 for size in units)


def models(trial):
    trial.suggest_categorical("decoy", [False, True])
    if trial.suggest_categorical("model", ["forest", "svm", "dummy"]) == "dummy":
        return 3.0
    if trial.params["model"] == "forest":
        return 1 + abs(trial.suggest_int("depth", 1, 30) - 12) / 30
    loss = math.log10(trial.suggest_float("c", 1e-3, 1e3, log=True) / 10) ** 2 / 10
    if trial.suggest_categorical("kernel", ["rbf", "poly"]) == "poly":
        return loss + 0.5 + trial.suggest_int("degree", 2, 5) / 10
    return loss + (trial.suggest_float("gamma", 0, 1) - 0.3) ** 2


def triangle(trial):
    x = trial.suggest_float("x", 0.1, 10)
    return (x - 7) ** 2 + (trial.suggest_float("y", 0, x) - 6) ** 2


@pytest.fixture
def rebuilds(monkeypatch):
    """How many trials each new optimizer started with."""
    sizes, catch_up = {}, Learner.catch_up

    def spy(self, finished, running):
        sizes.setdefault(self, len(finished))
        catch_up(self, finished, running)

    monkeypatch.setattr(Learner, "catch_up", spy)
    return sizes.values()


@pytest.mark.parametrize(
    ("objective", "conditions"),
    [
        (layers, {f"units_{i}": ("n_layers", tuple(range(i + 1, 5))) for i in (1, 2, 3)}),
        (
            models,
            {
                "depth": ("model", (0,)),
                "c": ("model", (1,)),
                "kernel": ("model", (1,)),
                "gamma": ("kernel", (0,)),
                "degree": ("kernel", (1,)),
            },
        ),
    ],
)
def test_conditions_are_read_off_the_trials(objective, conditions):
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    study.optimize(objective, n_trials=60)
    assert space_of(study).conditions == conditions


@pytest.mark.parametrize(("objective", "goal"), [(layers, 2e-3), (models, 5e-4)])
def test_inner_parameters_are_optimized(objective, goal):
    assert typical(lambda seed: run(objective, 60, seed).best_value) < goal


def test_a_parameter_that_a_float_switches_on_is_optimized():
    def objective(trial):
        x = trial.suggest_float("x", 0, 1)
        return 1 - x if x < 0.5 else (x - 0.8) ** 2 + (trial.suggest_float("y", 0, 1) - 0.3) ** 2

    assert typical(lambda seed: run(objective, 40, seed).best_value) < 5e-4


def test_a_range_may_depend_on_another_parameter(rebuilds):
    study = run(triangle, 60)
    assert all(0 <= trial.params["y"] <= trial.params["x"] for trial in study.trials)
    assert study.best_value < 0.01
    assert len(rebuilds) <= 10


def test_a_range_that_drifts_for_ever_does_not_cost_a_replay_at_every_trial(rebuilds):
    run(lambda t: t.suggest_float("x", 0, 1 + t.number) ** 2, 700, variant="ACRO/BP")
    assert sum(rebuilds) <= 10_000 + 50 * 700


@pytest.mark.parametrize("objective", [layers, models])
def test_a_conditional_space_soon_settles(objective, rebuilds):
    run(objective, 300, variant="ACRO/BP")
    assert len(rebuilds) <= 15


def bowl_within(low, high):
    return lambda trial: sum((trial.suggest_float(name, low, high) - 1) ** 2 for name in "xyz")


def test_old_trials_inform_a_narrowed_range():
    def best_after_the_change(seed):
        study = run(bowl, 30, seed)
        study.optimize(bowl_within(-2, 3), n_trials=12)
        later = study.trials[30:]
        assert all(-2 <= value <= 3 for trial in later for value in trial.params.values())
        return min(trial.value for trial in later)

    assert typical(best_after_the_change) < GOOD


def test_a_widened_range_is_explored_with_the_old_trials_in_mind(told):
    study = run(bowl, 30)
    study.optimize(bowl_within(-20, 20), n_trials=1)
    told.clear()
    study.optimize(bowl_within(-20, 20), n_trials=10)
    assert [c.params for c in told[-40:]] == [trial.params for trial in study.trials[:40]]
    assert 5 < max(abs(value) for t in study.trials for value in t.params.values()) <= 20


def test_the_search_follows_a_range_that_leaves_the_old_trials_behind():
    study = run(bowl, 20)
    study.optimize(lambda t: sum((t.suggest_float(n, 20, 30) - 26) ** 2 for n in "xyz"), 50)
    assert min(trial.value for trial in study.trials[20:]) < 4 * GOOD


def test_a_parameter_that_appears_late_is_optimized():
    def best(seed):
        study = run(lambda trial: bowl(trial) + 5, 15, seed)
        study.optimize(lambda t: bowl(t) + (t.suggest_float("late", -5, 5) + 2) ** 2, n_trials=45)
        return study.best_value

    assert typical(best) < GOOD


def test_a_parameter_that_has_gone_is_dropped():
    study = run(lambda trial: bowl(trial) + trial.suggest_float("old", 0, 1), 5)
    study.optimize(bowl, n_trials=12)
    assert set(study.sampler.infer_relative_search_space(study, study.trials[-1])) == set("xyz")


def test_a_failure_before_all_parameters_were_suggested_is_learned_from():
    def objective(trial):
        if trial.suggest_float("x", -5, 5) < 0:
            raise ArithmeticError
        return bowl(trial)

    studies = [run(objective, 50, seed) for seed in range(3)]
    assert median(study.best_value for study in studies) < GOOD
    assert median(sum(t.value is None for t in study.trials[20:]) for study in studies) <= 7


@pytest.mark.filterwarnings(STEP_WARNING)
@pytest.mark.parametrize(
    ("kind", "arguments"),
    [
        (FloatDistribution, (0, 1, False, 0.3)),
        (FloatDistribution, (0.1, 0.7, False, 0.1)),
        (FloatDistribution, (0, 1e6, False, 1e-9)),
        (FloatDistribution, (1.0, math.nextafter(1, 2))),
        (FloatDistribution, (1e10, math.nextafter(1e10, 2e10), True)),
        (FloatDistribution, (0, 5e-324)),
        (FloatDistribution, (5e-324, sys.float_info.max, True)),
        (FloatDistribution, (-sys.float_info.max, sys.float_info.max)),
        (FloatDistribution, (2.5, 2.5)),
        (IntDistribution, (0, 10, False, 3)),
        (IntDistribution, (0, 2**63 - 1)),
        (IntDistribution, (-(2**63), 2**63)),
        (IntDistribution, (1, 2**63 - 1, True)),
        (IntDistribution, (0, 2**63, False, 7)),
        (IntDistribution, (2**60, 2**60 + 10)),
        (IntDistribution, (0, 2**200)),
        (IntDistribution, (4, 4)),
    ],
    ids=repr,
)
@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_an_awkward_range_gives_plain_values_on_its_grid(kind, arguments, direction):
    distribution, study = kind(*arguments), new_study(direction=direction)
    low, high, step = distribution.low, distribution.high, distribution.step
    for _ in range(14):
        trial = study.ask({"x": distribution})
        x = trial.params["x"]
        assert type(x) is type(low)
        assert low <= x <= high
        if kind is IntDistribution:
            assert (x - low) % step == 0
        elif step:
            assert (x - low) / step == pytest.approx(round((x - low) / step))
        study.tell(trial, math.asinh(x))


def test_choices_that_compare_equal_are_told_apart():
    choices, seen = [None, True, 1, 1.0, math.nan, "1"], []

    def objective(trial):
        seen.append(repr(trial.suggest_categorical("c", choices)))
        return trial.suggest_float("x", -1, 1) ** 2 + (seen[-1] != "1.0")

    run(objective, 40, storage="sqlite://")
    assert set(seen) == set(map(repr, choices))
    assert max(set(seen), key=seen.count) == "1.0"


def test_more_choices_than_the_optimizer_takes_are_sampled():
    study = run(lambda trial: trial.suggest_categorical("c", range(20_000)), 5)
    assert len({trial.value for trial in study.trials}) == 5


@pytest.mark.parametrize(
    "objective",
    [lambda t: 1.0, lambda t: t.suggest_categorical("a", [1]) * t.suggest_float("b", 1, 1)],
)
def test_a_study_with_nothing_to_choose_runs(objective):
    assert [trial.value for trial in run(objective, 4).trials] == [1.0] * 4


NUMBERS = st.integers(-3, 3)
SUGGESTIONS = st.fixed_dictionaries(
    {},
    optional={
        "choice": st.just(CategoricalDistribution([None, "a", 2])),
        "int": st.builds(lambda a, n: IntDistribution(a, a + n), NUMBERS, st.integers(0, 3)),
        "log": st.builds(lambda n: IntDistribution(1, 2**n, log=True), st.integers(0, 3)),
        "real": st.builds(lambda a, n: FloatDistribution(a, a + abs(n)), NUMBERS, NUMBERS),
        "step": st.builds(lambda a: FloatDistribution(a, a + 1, step=0.5), NUMBERS),
    },
)
ENDINGS = st.sampled_from(["open", "pruned", "failed", 0.0, 1.0, -2.0, math.inf, 1e300])


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(SUGGESTIONS, ENDINGS), min_size=8, max_size=25), st.booleans())
def test_any_sequence_of_spaces_and_endings_gives_valid_values(script, published):
    study, states = new_study(variant="CRO/BB" if published else "auto"), optuna.trial.TrialState
    for space, ending in script:
        trial = study.ask(space)
        for name, distribution in space.items():
            assert distribution._contains(distribution.to_internal_repr(trial.params[name]))
        if ending == "pruned":
            trial.report(0.5, len(space))
            study.tell(trial, state=states.PRUNED)
        elif ending == "failed":
            study.tell(trial, state=states.FAIL)
        elif ending != "open":
            study.tell(trial, ending)


def is_valid(distribution, value):
    return distribution._contains(distribution.to_internal_repr(value))


def test_values_on_a_fine_grid_pass_optunas_own_test():
    study = run(lambda trial: abs(trial.suggest_float("a", 0, 1000, step=1e-5) - 900), 60)
    for trial in study.trials:
        distribution, a = trial.distributions["a"], trial.params["a"]
        assert is_valid(distribution, a) or not is_valid(distribution, round(a / 1e-5) * 1e-5)
    assert study.best_value < 10


@pytest.mark.filterwarnings(STEP_WARNING)
@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from([0.0, 0.1, -7.3, 1e6, -1e9]),
    st.sampled_from([0.1, 0.3, 1e-5, 7e-4, 1 / 3]),
    st.integers(1, 13),
    st.floats(0, 1),
)
def test_any_grid_gives_values_that_pass_wherever_optunas_own_do(low, step, digits, position):
    distribution = FloatDistribution(low, low + step * 10**digits, step=step)
    scale = Scale(distribution)
    value = scale.at(position)
    level = scale.level(value)
    assert level == round((value - low) / step)
    assert is_valid(distribution, value) or not is_valid(distribution, low + level * step)


def test_a_switch_on_a_grid_is_recognised_however_its_values_were_rounded():
    study, grid = new_study(), FloatDistribution(0, 0.5, step=0.1)
    for level in range(6):
        space = {"switch": grid} | ({"inner": FloatDistribution(0, 1)} if level != 3 else {})
        params = dict.fromkeys(space, level * 0.1)
        study.add_trial(optuna.trial.create_trial(params=params, distributions=space, value=0))
    assert space_of(study).conditions == {"inner": ("switch", (0, 0.1, 0.2, 0.4, 0.5))}
