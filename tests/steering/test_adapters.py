"""First guesses and held values reach the search from Optuna, Nevergrad and `minimize`."""

import pickle

import nevergrad as ng
import numpy as np
import optuna
import pytest
from optuna.samplers import PartialFixedSampler

import acro_nevergrad
from acro_asktell import minimize
from acro_optuna import ACROSampler

pytestmark = pytest.mark.filterwarnings(
    "ignore::optuna.exceptions.ExperimentalWarning", "ignore:Fixed parameter"
)


def plane(trial):
    return trial.suggest_float("x", 0, 10) + trial.suggest_float("y", 0, 10)


def branches(trial):
    rate = trial.suggest_float("rate", 0, 1)
    if trial.suggest_categorical("model", ["line", "tree"]) == "line":
        return rate + trial.suggest_float("ridge", 0, 1)
    return rate + trial.suggest_int("depth", 1, 9) / 9


def studied(objective, trials, **options):
    study = optuna.create_study(sampler=ACROSampler(seed=0, **options))
    study.optimize(objective, n_trials=trials)
    return study


def held(request):
    return request.fixed and request.fixed.held


def test_trials_enqueued_at_the_head_of_a_study_are_first_guesses_in_any_process(requests):
    study = studied(plane, 0)
    study.enqueue_trial({"x": 1, "y": 2})
    study.enqueue_trial({"x": 5, "y": 99, "gone": 1})
    study.optimize(plane, n_trials=3)
    study.enqueue_trial({"x": 9, "y": 9})
    for sampler in study.sampler, ACROSampler(seed=1):
        study.sampler = sampler
        study.optimize(plane, n_trials=2)
        np.testing.assert_allclose(requests[-1].guesses, [[0.1, 0.2], [0.5, np.nan]])
    assert sum(trial.params == {"x": 1, "y": 2} for trial in study.trials) == 1


def test_a_trial_enqueued_after_a_result_is_no_first_guess(requests):
    study = studied(plane, 1)
    study.enqueue_trial({"x": 1, "y": 2})
    study.optimize(plane, n_trials=2)
    assert requests[-1].guesses is None


def test_the_search_fills_the_gaps_of_an_enqueued_trial(requests):
    study = studied(plane, 3)
    study.enqueue_trial({"y": 7.5})
    study.optimize(plane, n_trials=2)
    assert list(map(held, requests[-2:])) == [[None, 7.5], None]


@pytest.mark.parametrize(("y", "expected"), [(7.5, [None, 7.5]), (99.0, None)])
def test_partial_fixed_sampler_holds_a_value_that_is_in_range(y, expected, requests):
    study = studied(plane, 3)
    study.sampler = PartialFixedSampler({"y": y}, study.sampler)
    study.optimize(plane, n_trials=2)
    assert (held(requests[-1]), study.trials[-1].params["y"]) == (expected, y)


def test_a_held_value_leaves_its_branch_free(requests):
    study = studied(branches, 8)
    study.sampler = PartialFixedSampler({"depth": 3}, study.sampler)
    study.optimize(branches, n_trials=20)
    assert {trial.params.get("depth") for trial in study.trials[8:]} == {None, 3}
    assert [3, None, None, None] in map(held, requests)


def test_a_published_variant_keeps_to_held_values_too():
    study = studied(plane, 3, variant="ACRO/BP")
    study.enqueue_trial({"x": 1.0})
    study.sampler = PartialFixedSampler({"y": 7.5}, study.sampler)
    study.optimize(plane, n_trials=3)
    assert study.trials[3].params == {"x": 1, "y": 7.5}
    assert len({trial.params["x"] for trial in study.trials}) == 6


@pytest.mark.parametrize("objective", [sum, list], ids=["one loss", "two losses"])
@pytest.mark.parametrize("asked", [0, 1])
def test_nevergrads_initial_value_and_early_suggestions_are_first_guesses(
    objective, asked, requests
):
    optimizer = acro_nevergrad.ACRO(ng.p.Array(init=[3.0, 4.0], lower=0, upper=10))
    waiting = [optimizer.ask() for _ in range(asked)]
    optimizer.suggest([1.0, 2.0])
    optimizer = pickle.loads(pickle.dumps(optimizer))
    waiting += [optimizer.ask() for _ in range(2 - asked)]
    np.testing.assert_allclose(sorted(c.value.tolist() for c in waiting), [[1, 2], [3, 4]])
    for candidate in waiting:
        optimizer.tell(candidate, objective(candidate.value.tolist()))
    optimizer.suggest([9.0, 9.0])
    optimizer.ask(), optimizer.ask()
    np.testing.assert_allclose(sorted(requests[-1].guesses.tolist()), [[0.1, 0.2], [0.3, 0.4]])


def test_x0_is_a_first_guess(requests):
    minimize(sum, [(0, 10)] * 2, 3, x0=[1, 2])
    np.testing.assert_allclose(requests[-1].guesses, [[0.1, 0.2]])
