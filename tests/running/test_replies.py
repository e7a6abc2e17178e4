"""The forms in which an objective may answer."""

import math

import numpy as np
import pytest

from acro_asktell import minimize

BOX = [(-1, 1)]
TWO = {"error": "min", "speed": "max"}


def result_of(returned, objectives=None):
    return minimize(lambda _: returned, BOX, 1, objectives=objectives).history[0]


def result_after(*yielded, returned=None, objectives=None):
    def objective(_):
        yield from yielded
        return returned

    return minimize(objective, BOX, 1, objectives=objectives).history[0]


@pytest.mark.parametrize("values", [{"speed": 2, "error": 1}, (1, 2), [1, 2], np.array([1, 2])])
def test_several_values_come_by_name_or_in_order_and_may_stand_beside_constraints(values):
    assert result_of(values, TWO).values == {"error": 1, "speed": 2}
    wrapped = result_of({"value": values, "constraints": [3]}, TWO)
    assert (wrapped.values, wrapped.status) == ({"error": 1, "speed": 2}, "infeasible")


def test_constraints_may_stand_among_the_names():
    assert result_of({"error": 1, "speed": 2, "constraints": [-1]}, TWO).constraints == (-1,)


@pytest.mark.parametrize(
    "returned",
    [
        {"value": 1, "constraints": 2},
        {"value": [1, 2]},
        {"value": np.array([1, 2])},
        {"value": {"value": 1, "constraints": 2}},
    ],
)
def test_an_objective_may_be_named_like_one_of_our_keys(returned):
    result = result_of(returned, {"value": "max", "constraints": "min"})
    assert (result.values, result.status) == ({"value": 1, "constraints": 2}, "ok")


@pytest.mark.parametrize("returned", [4, {"yield": 4}, {"value": 4}, [4]])
def test_one_named_objective_takes_any_of_the_forms(returned):
    assert result_of(returned, {"yield": "max"}).value == 4


def test_a_failure_of_one_or_all_of_several_objectives():
    assert result_of(math.nan, TWO).status == "failed"
    partly = result_of([1, math.nan], TWO)
    assert (partly.status, partly.values["error"]) == ("failed", 1)
    caught = minimize(lambda _: 1 / 0, BOX, 1, objectives=TWO, catch=ZeroDivisionError)
    assert caught.history[0].status == "failed"


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (0.125, "each of error, speed"),
        ([0.125, 2, 3], "got 3"),
        ({"error": 0.125}, "'speed' is missing"),
        ({"error": 0.125, "sped": 2}, "did you mean 'speed'"),
        ({"accuracy": 0.125}, "unknown key 'accuracy'"),
    ],
)
def test_a_wrong_answer_is_quoted_and_its_candidate_stays_open(returned, message):
    with pytest.raises(ValueError, match=rf"0\.125.*{message}") as caught:
        result_of(returned, TWO)
    assert len(caught.value.acro_outcome.optimizer.open) == 1


def test_further_keys_are_metrics():
    beside = {"accuracy": 0.9, "val_loss": 2, "folds": [1, 2], 3: None, "metrics": {"host": "a"}}
    result = result_of({"value": math.nan, "cost": 7, "reason": "diverged", **beside})
    assert (result.cost, result.reason) == (7, "diverged")
    assert result.metrics == {"host": "a", "accuracy": 0.9, "val_loss": 2, "folds": "[1, 2]"}
    named = result_of({"error": 1, "cost": 500, "size": 3}, {"error": "min", "cost": "min"})
    assert (named.values["cost"], named.metrics) == (500, {"size": 3}) and named.cost < 500


def test_a_generator_keeps_its_latest_metrics():
    result = result_after({"value": 3, "a": 1, "b": 1}, {"value": 2, "a": 2}, returned={"c": 3})
    assert (result.value, result.metrics) == (2, {"a": 2, "b": 1, "c": 3})
    with pytest.raises(ValueError, match="unknown key 'loss'"):
        result_after({"loss": 3}, objectives=TWO)


@pytest.mark.parametrize(("key", "meant"), [("constraint", "constraints"), ("Values", "value")])
def test_a_likely_misspelling_gets_one_warning(key, meant):
    with pytest.warns(UserWarning, match=f"{key}.*did you mean '{meant}'") as warned:
        assert minimize(lambda _: {"value": 1, key: [2]}, BOX, 3).nfev == 3
    assert len(warned) == 1


@pytest.mark.parametrize(
    ("beside", "status"),
    [
        ({"cost": -1}, "ok"),
        ({"cost": math.nan}, "ok"),
        ({"standard_error": -1}, "ok"),
        ({"reason": 5}, "ok"),
        (dict.fromkeys(range(1001), 1), "ok"),
        ({"constraints": {"weight": 1}}, "infeasible"),
    ],
)
@pytest.mark.parametrize("call", [result_of, result_after])
def test_a_readable_value_is_recorded_before_the_rest_is_refused(call, beside, status):
    with pytest.raises((TypeError, ValueError), match="The value is recorded") as caught:
        call({"value": 0.5, **beside})
    [result] = caught.value.acro_outcome.history
    assert (result.value, result.status) == (0.5, status) and result.cost >= 0


def test_a_result_may_carry_its_standard_error():
    assert result_of({"value": 1, "standard_error": 0.5}).standard_error == 0.5
    told = result_of({"value": [1, 2], "standard_error": {"speed": 0.5}}, TWO)
    assert told.standard_error == {"speed": 0.5}


@pytest.mark.parametrize(
    ("yielded", "curve"),
    [
        ([5.0, 4.0], [(1, 5), (2, 4)]),
        ([(0, 5.0), (10, 4.0)], [(0, 5), (10, 4)]),
        ([{"step": 0.5, "value": 5}, {"value": 4}], [(0.5, 5), (1.5, 4)]),
    ],
)
def test_a_generator_yields_its_curve_and_ends_at_its_last_report(yielded, curve):
    result = result_after(*yielded)
    assert (result.curve, result.value, result.status) == (curve, 4, "ok")


def test_a_generator_may_return_another_value_than_its_last_report():
    result = result_after(3.0, 1.0, 2.0, returned=1.0)
    assert (result.value, len(result.curve)) == (1, 3)
    assert result_after(returned=7).value == 7
    assert result_after({"value": 2, "constraints": [1]}).status == "infeasible"


def test_a_generator_with_several_objectives_may_return_those_that_it_did_not_yield():
    result = result_after({"error": 3}, {"error": 2}, returned={"speed": 9}, objectives=TWO)
    assert (result.values, result.curve[0]) == ({"error": 2, "speed": 9}, (1, {"error": 3}))
    diverged = [{"error": 3, "speed": 1}, {"error": math.nan, "speed": 2}]
    assert result_after(*diverged, objectives=TWO).status == "failed"
    assert result_after((3.0, 4), objectives=TWO).values == {"error": 3, "speed": 4}
    assert result_after((7, (3, 4)), objectives=TWO).curve == [(7, {"error": 3, "speed": 4})]


@pytest.mark.parametrize("yielded", [(), (None,), ((0.5, 0.9),), ({"step": -1, "value": 1},)])
def test_a_generator_that_gives_no_value_is_an_error(yielded):
    with pytest.raises((TypeError, ValueError), match=r"the objective (returned|yielded)"):
        result_after(*yielded)


def test_a_generator_with_several_objectives_must_give_each_of_them_at_some_time():
    with pytest.raises(ValueError, match="'speed' is missing"):
        result_after({"error": 3}, objectives=TWO)


def test_a_whole_number_and_another_are_not_guessed_at_with_two_objectives():
    def train(x):
        yield 1, 0.5

    with pytest.raises(ValueError, match="a step and a value, or two values; yield a dict"):
        minimize(train, [(0, 1)], 3, objectives={"error": "min", "speed": "max"})
