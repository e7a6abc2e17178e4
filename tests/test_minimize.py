"""What `minimize` takes and returns. tests/running has its workers, files and interrupts."""

import math
import pickle
import re
import subprocess
import sys
import time

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, Int, minimize

BOX = [(-1, 1)] * 2


def sphere(x):
    return float(x @ x)


def test_it_is_the_ask_and_tell_loop():
    outcome, optimizer = minimize(sphere, BOX, budget=15, seed=0), ACRO(BOX, 15, 0)
    for _ in range(15):
        candidate = optimizer.ask()
        optimizer.tell(candidate, sphere(candidate.x))
    assert outcome.history == optimizer.history
    assert (outcome.value, outcome.params) == (optimizer.best.value, optimizer.best.params)
    assert (outcome.fun, outcome.nfev) == (sphere(outcome.x), 15)
    assert (outcome.success, outcome.stopped) == (True, "budget")
    assert pickle.loads(pickle.dumps(outcome)).value == outcome.value


def test_named_parameters_arrive_as_a_dict_and_may_be_maximized():
    space = {"n": Int(1, 3), "kind": Categorical(["a", "bb"])}
    outcome = minimize(lambda p: p["n"] * len(p["kind"]), space, 40, 0, "ACRO/BP", maximize=True)
    assert (outcome.value, outcome.params) == (6, {"n": 3, "kind": "bb"})


@pytest.mark.parametrize(
    ("space", "x0", "first"),
    [
        (BOX, [0.5, 0.25], [[0.5, 0.25]]),
        (BOX, np.array([0.5, 0.25]), [[0.5, 0.25]]),
        (BOX, np.eye(2), [[1, 0], [0, 1]]),
        ({"a": Float(0, 1)}, {"a": 0.3}, [[0.3]]),
        ({"a": Float(0, 1)}, [{"a": 0.3}, {"a": 0.7}], [[0.3], [0.7]]),
    ],
)
def test_first_guesses_are_evaluated_first(space, x0, first):
    history = minimize(lambda _: 1.0, space, 3, 0, x0=x0).history
    assert [result.x.tolist() for result in history[: len(first)]] == first


def test_settings_reach_the_variant():
    outcome = minimize(sphere, BOX, 9, 0, "ACRO/BP", settings={"population": 4})
    assert sum(result.reaction == "initial" for result in outcome.history) == 4


def test_an_infeasible_result_is_never_the_best():
    def objective(x):
        return {"value": sphere(x), "constraints": [0.5 - x[0]]}

    outcome = minimize(objective, BOX, 60, 0, "ACRO/BP")
    assert outcome.x[0] >= 0.5
    assert min(result.value for result in outcome.history) < outcome.value


def test_a_run_without_a_result_says_so():
    outcome = minimize(lambda _: math.nan, BOX, 3, 0)
    assert not outcome.success and math.isnan(outcome.value) and "success=False" in repr(outcome)
    with pytest.raises(ValueError, match="none of 3 evaluations"):
        _ = outcome.params


@pytest.mark.parametrize("sign", [1, -1])
def test_it_stops_at_the_target(sign):
    values = iter([5, 4, 2, 1])
    outcome = minimize(lambda _: sign * next(values), BOX, 9, maximize=sign < 0, target=sign * 2)
    assert (outcome.nfev, outcome.stopped) == (3, "target")


def test_no_evaluation_begins_after_the_time_limit(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])

    def an_hour(x):
        clock[0] += 3600
        return 1.0

    outcome = minimize(an_hour, BOX, 9, time_limit=2.5 * 3600)
    assert (outcome.nfev, outcome.stopped) == (3, "time_limit")


def test_the_callback_sees_each_result_and_only_true_stops_the_run():
    seen = []
    outcome = minimize(sphere, BOX, 9, callback=lambda r: seen.append(r) or r.id == 3 or 17)
    assert (outcome.nfev, outcome.stopped) == (4, "callback")
    assert outcome.history == seen
    assert minimize(sphere, BOX, 9, callback=lambda _: next(iter([]))).nfev == 1


def test_an_exception_stops_the_run_and_carries_the_results():
    values = iter([1, 2, 0])
    with pytest.raises(ZeroDivisionError) as caught:
        minimize(lambda _: 1 / next(values), BOX, 9)
    outcome = caught.value.acro_outcome
    assert (outcome.nfev, outcome.value, outcome.stopped) == (2, 0.5, "error")
    assert [candidate.id for candidate in outcome.optimizer.open] == [2]


def test_a_caught_exception_is_a_failed_evaluation(caplog):
    values = iter([1, 0, 2])
    outcome = minimize(lambda _: 1 / next(values), BOX, 3, catch=ArithmeticError)
    assert [result.status for result in outcome.history] == ["ok", "failed", "ok"]
    assert "Candidate 1 failed: ZeroDivisionError" in caplog.text


@pytest.mark.parametrize("returned", [None, "1.5", (1.0, 0.9), {"loss": 1.0}, {"constraints": [0]}])
def test_a_return_value_that_is_no_result_is_not_taken_for_a_failure(returned):
    with pytest.raises((TypeError, ValueError), match="objective return"):
        minimize(lambda _: returned, BOX, 3, catch=Exception)


@pytest.mark.parametrize(
    "bad",
    [
        {"workers": 0},
        {"workers": 10**9},
        {"executor": "processes"},
        {"time_limit": -1},
        {"target": math.nan},
        {"callback": 3},
        {"catch": KeyboardInterrupt},
        {"progress": "yes"},
        {"budget": None},
    ],
)
def test_a_bad_argument_is_named_before_anything_is_run_or_written(bad, tmp_path):
    with pytest.raises((TypeError, ValueError), match=next(iter(bad))):
        minimize(pytest.fail, BOX, **{"budget": 3, **bad}, checkpoint=tmp_path / "run.acro")
    assert not list(tmp_path.iterdir())


def test_the_bar_is_shown_on_request_and_not_in_a_log(capsys):
    minimize(lambda _: 0.25, BOX, 4)
    assert capsys.readouterr().err == ""
    minimize(lambda _: 0.25, BOX, 4, progress=True)
    assert "4/4" in (bar := capsys.readouterr().err) and "best=0.25" in bar


def test_what_only_some_runs_need_is_not_imported_with_the_package():
    code = "import sys, acro_asktell.cli; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"tqdm", "filelock", "matplotlib"} & set(modules)


@pytest.mark.parametrize("workers", [1, 4])
def test_it_stops_when_a_finite_space_is_used_up(workers):
    space = {"kind": Categorical(["a", "b"]), "n": Int(1, 5, when={"kind": "a"})}
    outcome = minimize(lambda p: p.get("n", 3), space, 50, workers=workers)
    assert (outcome.nfev, outcome.value, outcome.stopped) == (6, 1, "exhausted")
    assert minimize(lambda p: 1, space, 6, workers=workers).stopped == "budget"


def test_several_objectives_give_a_front_and_no_one_best(capsys):
    objectives = {"left": "min", "right": "max"}
    outcome = minimize(
        lambda x: [x[0], x[0] - x[1] ** 2], BOX, 12, objectives=objectives, progress=True
    )
    pairs = [tuple(result.values.values()) for result in outcome.history]
    undominated = [
        p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] >= p[1] for q in pairs)
    ]
    assert [tuple(result.values.values()) for result in outcome.front] == undominated
    assert outcome.success and f"front of {len(undominated)}" in repr(outcome)
    assert f"front={len(undominated)}" in capsys.readouterr().err
    for name in ("value", "fun", "params", "x"):
        with pytest.raises(ValueError, match=r"choose from \.front"):
            getattr(outcome, name)
    with pytest.raises(ValueError, match="target needs a single objective"):
        minimize(pytest.fail, BOX, 3, objectives=objectives, target=0)


def test_one_named_objective_has_a_best_and_a_target_in_its_direction():
    values = iter([1, 5, 9])
    outcome = minimize(lambda _: next(values), BOX, 3, objectives={"yield": "max"}, target=4)
    assert (outcome.value, outcome.stopped, outcome.front) == (5, "target", [outcome.history[1]])


def test_a_noisy_run_goes_on_when_a_finite_space_is_used_up():
    rng = np.random.default_rng(0)
    outcome = minimize(lambda p: p["n"] + rng.normal(0, 0.2), {"n": Int(1, 3)}, 12, 0, noisy=True)
    assert (outcome.nfev, outcome.stopped) == (12, "budget")
    assert outcome.optimizer.recommend().params == {"n": 1}


def test_an_earlier_run_gives_a_good_start_and_does_not_count():
    earlier = minimize(lambda x: sphere(x - 0.7), BOX, 20, 0)
    outcome = minimize(lambda x: 5 + sphere(x - 0.7), BOX, 1, 1, related=[earlier])
    assert outcome.nfev == 1 and 5 <= outcome.value < 5.1


def test_no_evaluation_breaks_a_rule_and_a_pool_is_used_up(tmp_path):
    for budget, rules in ((4, ["x0 + x1 == 0.5", "x0 > 0"]), (8, ["x0 > 0", "x0 + x1 == 0.5"])):
        ruled = minimize(sphere, BOX, budget, rules=rules, checkpoint=tmp_path / "rules.acro")
    assert [r.x.sum() for r in ruled.history if r.x[0] > 0] == pytest.approx([0.5] * 8)
    pool, path = [[0, 1], [0.5, 0], [1, 1]], tmp_path / "pool.acro"
    for budget in (2, 9):
        pooled = minimize(sphere, BOX, budget, pool=pool, checkpoint=path)
    assert sorted(r.x.tolist() for r in pooled.history) == pool and pooled.stopped == "exhausted"
    with pytest.raises(ValueError, match="another pool, of 3 rows"):
        minimize(sphere, BOX, 9, pool=pool[:2], checkpoint=path)


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ((-5, 0), "no result meets the limit a <= -5 (the nearest is 0)"),
        ((0.25, 0.75), "no result meets all the limits at once"),
        ((1, 1), ""),
    ],
)
def test_it_says_when_nothing_meets_the_limits(limits, said, caplog):
    objectives = {"a": ("min", limits[0]), "b": ("max", limits[1])}
    outcome = minimize(lambda x: [x[0], x[0]], [(0, 1)], 2, x0=[[0], [1]], objectives=objectives)
    for text in caplog.text, repr(outcome), repr(outcome.optimizer):
        assert said in text and ("no result meets" in text) == bool(said)


def test_an_optuna_study_as_related_is_refused_with_the_line_that_converts_it():
    study = pytest.importorskip("optuna").create_study()
    study.optimize(lambda trial: trial.suggest_float("x", 0, 1), n_trials=3)
    with pytest.raises(TypeError, match="this is an Optuna study") as caught:
        minimize(pytest.fail, {"x": (0, 1)}, 1, related=[study])
    pairs = eval(re.search(r"\[\(.*'\]", str(caught.value))[0])
    assert minimize(lambda p: p["x"], {"x": (0, 1)}, 1, related=[pairs]).nfev == 1
