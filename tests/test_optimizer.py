import math
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from acro_asktell import ACRO, VARIANTS, Categorical, Float, Int, minimize

NAN = math.nan
BOX = [(-5, 5)] * 2
SPACE = {"rate": Float(1e-5, 1, log=True), "depth": Int(1, 12), "kind": Categorical(["a", "b"])}
POINT = {"rate": 0.01, "depth": 3, "kind": "b"}


def loss(params):
    return (math.log10(params["rate"]) + 2) ** 2 + params["depth"] / 10 + (params["kind"] == "a")


def drive(optimizer, evaluations, objective=loss):
    for _ in range(evaluations):
        candidate = optimizer.ask()
        optimizer.tell(candidate, objective(candidate.params))
    return [result.params for result in optimizer.history]


# The loop.


def test_a_candidate_has_plain_params_and_an_array_in_the_users_units():
    candidate = ACRO(SPACE, seed=0).ask()
    rate, depth, kind = candidate.params.values()
    assert [type(value) for value in (rate, depth, kind)] == [float, int, str]
    assert candidate.x.tolist() == [rate, depth, "ab".index(kind)]
    assert (candidate.id, candidate.reaction) == (0, "initial")


@pytest.mark.parametrize("space", [BOX, [(0, 1)], SPACE])
def test_an_objective_that_overwrites_its_input_does_no_harm(space):
    optimizer = ACRO(space, seed=0)
    candidate = optimizer.ask()
    x = candidate.x.tolist()
    candidate.x[:] = 99
    candidate.params.clear()
    optimizer.tell(candidate, 1)
    optimizer.best.x[:] = 99
    assert optimizer.best.x.tolist() == optimizer.history[0].x.tolist() == x


def test_best_is_none_until_a_feasible_result_has_come():
    optimizer = ACRO(BOX)
    for value, limits in [(NAN, None), (math.inf, None), (-math.inf, None), (0, [1]), (0, [NAN])]:
        optimizer.tell(optimizer.ask(), value, constraints=limits)
        assert optimizer.best is None
    optimizer.tell(optimizer.ask(), 7, constraints=0)
    optimizer.tell(optimizer.ask(), 1, estimate=True)
    optimizer.tell(optimizer.ask(), 7)
    assert (optimizer.best.id, optimizer.best.value) == (5, 7)


@pytest.mark.parametrize("variant", VARIANTS)
def test_maximizing_is_minimizing_the_negative(variant):
    low, high = (ACRO(SPACE, 40, 0, variant, maximize=flag) for flag in (False, True))
    assert drive(low, 40) == drive(high, 40, lambda params: -loss(params))
    assert high.best.value == -low.best.value == max(result.value for result in high.history)


@pytest.mark.parametrize("variant", VARIANTS)
def test_asks_never_wait_for_results_and_go_on_past_the_budget(variant):
    optimizer = ACRO(BOX, 5, 0, variant)
    asked = [optimizer.ask() for _ in range(60)]
    assert optimizer.open == asked and len({tuple(c.x) for c in asked}) == 60
    for candidate in asked[:9:-1]:
        optimizer.tell(candidate.id, candidate.x[0])
    assert optimizer.open == asked[:10]
    assert optimizer.ask().reaction != "initial"


class Tensor:
    def __float__(self):
        return 2.0


@pytest.mark.parametrize(
    "two",
    [
        2,
        np.float16(2),
        np.uint8(2),
        np.array(2.0),
        np.array([[2]]),
        Decimal(2),
        Fraction(2),
        Tensor(),
    ],
    ids=lambda value: type(value).__name__,
)
def test_anything_with_a_float_is_a_number(two):
    optimizer = ACRO([(0, two)], budget=two, seed=two)
    optimizer.tell(np.int64(optimizer.ask().id), two)
    assert type(optimizer.best.value) is float and optimizer.best.value == 2


def test_values_near_the_largest_float_are_ranked_truly_and_past_it_they_fail():
    optimizer = ACRO(BOX)
    for value in (1.7e308, -1e305, -1e307, -(10**400)):
        optimizer.tell(optimizer.ask(), value)
    assert (optimizer.best.value, optimizer.history[-1].status) == (-1e307, "failed")


@pytest.mark.parametrize("value", [1.0, NAN])
def test_telling_the_same_result_again_does_nothing(value):
    optimizer = ACRO(BOX)
    candidate = optimizer.ask()
    optimizer.tell(candidate, value, constraints=[-1])
    before = optimizer.to_state()
    optimizer.tell(candidate, value, constraints=[-1])
    np.testing.assert_equal(optimizer.to_state(), before)


def test_an_abandoned_candidate_is_no_failure_and_its_late_result_counts():
    optimizer = ACRO(BOX)
    candidate = optimizer.ask()
    optimizer.abandon(candidate)
    optimizer.abandon(candidate)
    assert (optimizer.open, optimizer.told) == ([], 0)
    optimizer.tell(candidate, 1)
    assert optimizer.best.id == candidate.id


def test_a_result_is_kept_at_the_point_that_was_really_run():
    optimizer = ACRO(SPACE)
    candidate = optimizer.ask()
    for _ in range(2):
        optimizer.tell(candidate, 1, params=POINT)
    assert (optimizer.best.id, optimizer.best.params, optimizer.told) == (candidate.id, POINT, 1)


@pytest.mark.parametrize("variant", ["auto", "ACRO/BP"])
def test_a_correction_leaves_the_reactor_as_if_the_right_value_had_been_told(variant):
    wrong, right = (ACRO(SPACE, seed=0, variant=variant) for _ in range(2))
    for optimizer, value in [(wrong, -99), (right, 9)]:
        drive(optimizer, 25)
        optimizer.tell(optimizer.ask(), value)
    wrong.correct(25, 9)
    assert (wrong.history, wrong.best) == (right.history, right.best)
    assert wrong.snapshot() == right.snapshot()


def test_the_trace_has_the_snapshot_after_each_result():
    optimizer, snapshots = ACRO(SPACE, seed=0, variant="ACRO/BP"), []
    for _ in range(40):
        drive(optimizer, 1)
        snapshots.append(optimizer.snapshot())
    assert optimizer.trace() == snapshots


def test_threads_may_share_an_optimizer():
    optimizer, interval = ACRO(SPACE, seed=0, variant="ACRO/BP"), sys.getswitchinterval()

    def work(_):
        candidate = optimizer.ask()
        optimizer.tell(candidate, loss(candidate.params))

    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(work, range(500)))
    finally:
        sys.setswitchinterval(interval)
    assert sorted(result.id for result in optimizer.history) == list(range(500))
    assert all(result.value == loss(result.params) for result in optimizer.history)


def test_minimize_passes_an_array_for_a_box_and_a_dict_for_names():
    assert minimize(lambda x: x @ x, BOX, 50, seed=0).value < 0.5
    best = minimize(loss, SPACE, 50, seed=0)
    assert best.value == loss(best.params) < 0.6


# Points from elsewhere.


@pytest.mark.parametrize("variant", VARIANTS)
def test_guesses_are_asked_first_in_order_and_their_gaps_are_filled(variant):
    optimizer = ACRO(SPACE, variant=variant)
    optimizer.enqueue(POINT)
    optimizer.enqueue({"depth": 7})
    assert optimizer.ask().params == POINT
    second = optimizer.ask().params
    assert second["depth"] == 7 and second.keys() == SPACE.keys()


def test_a_result_that_was_never_asked_for_gets_the_next_id():
    optimizer = ACRO(SPACE)
    assert [optimizer.ask().id, optimizer.add(POINT, 1), optimizer.ask().id] == [0, 1, 2]
    assert (optimizer.best.params, optimizer.best.reaction) == (POINT, "foreign")


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_loosely_adopted_point_outside_the_space_is_never_the_best_nor_asked(variant):
    optimizer = ACRO(SPACE, seed=0, variant=variant)
    for params in ({**POINT, "depth": 99}, {**POINT, "kind": "z"}, {**POINT, "rate": -1}):
        optimizer.tell(optimizer.adopt(params, strict=False), -9)
    assert optimizer.best is None
    optimizer.tell(optimizer.adopt({"depth": 2, "other": 1}, strict=False), -1)
    assert optimizer.best.params == {"depth": 2}
    assert all(1 <= p["depth"] <= 12 and len(p) == 3 for p in drive(optimizer, 40)[4:])


# Randomness.


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_seed_decides_the_run_and_the_global_random_state_is_untouched(variant):
    before = random.getstate(), np.random.get_state()  # noqa: NPY002
    first, again, other = (drive(ACRO(SPACE, 30, seed, variant), 30) for seed in (1, 1, 2))
    assert first == again != other
    np.testing.assert_equal((random.getstate(), np.random.get_state()), before)  # noqa: NPY002


def test_a_run_without_a_seed_is_fresh_and_can_be_repeated():
    optimizer = ACRO(SPACE)
    assert (
        drive(optimizer, 5) == drive(ACRO(SPACE, seed=optimizer.seed), 5) != drive(ACRO(SPACE), 5)
    )


def test_looking_at_an_optimizer_does_not_change_its_run():
    watched = ACRO(SPACE, seed=0)
    for _ in range(25):
        drive(watched, 1)
        repr(watched), watched.snapshot(), watched.to_state()
    watched.trace()
    assert drive(watched, 5) == drive(ACRO(SPACE, seed=0), 30)


def test_another_process_gets_the_same_run_and_imports_no_framework():
    code = f"""
import sys
from acro_asktell import *
optimizer = ACRO({SPACE}, seed=0)
for _ in range(20):
    candidate = optimizer.ask()
    optimizer.tell(candidate, candidate.params["rate"])
print(candidate.params, {{"optuna", "nevergrad"}} & set(sys.modules))
"""
    last = drive(ACRO(SPACE, seed=0), 20, lambda params: params["rate"])[-1]
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == f"{last} set()\n"


# Bad input.


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"variant": "acro/bp"}, ValueError, "unknown variant 'acro/bp'; did you mean 'ACRO/BP'"),
        ({"variant": ["auto"]}, ValueError, "unknown variant"),
        ({"budget": 0}, ValueError, "budget must be at least 1"),
        ({"budget": 2.5}, ValueError, "budget must be a whole number"),
        ({"budget": math.inf}, ValueError, "budget must be a whole number"),
        ({"budget": "100"}, TypeError, "budget must be"),
        ({"seed": -1}, ValueError, "seed must be at least 0"),
        ({"seed": np.random.default_rng(0)}, TypeError, "seed must be"),
        ({"maximize": "minimize"}, TypeError, "maximize must be True or False"),
        ({"history": None}, TypeError, "history must be True or False"),
        ({"settings": [1]}, TypeError, "settings must be a dict"),
        ({"settings": {"populaton": 5}}, ValueError, "did you mean 'population'"),
        ({"settings": {"change_rate": 0.1}}, ValueError, "unknown CRO/BP setting 'change_rate'"),
        ({"settings": {"population": 0}}, ValueError, "population must be at least 1"),
        ({"settings": {"loss_rate": 1.5}}, ValueError, "loss_rate must be from 0 to 1"),
        ({"settings": {"step_size": 0}}, ValueError, "step_size must be"),
        ({"settings": {"buffer": NAN}}, ValueError, "buffer must be"),
    ],
)
def test_bad_options_are_refused_with_their_cause(options, error, message):
    with pytest.raises(error, match=message):
        ACRO(BOX, **{"variant": "CRO/BP", **options})


TOLD, OPEN = 3, 25
TICKET = {"reaction": "on-wall", "parents": [0], "group": 0, "rates": []}
NO_NUMBERS = [None, "1.5", b"1", 1j, [1.0], np.ones(2), np.array("1"), np.array(1j), {"loss": 1}]
BAD_POINTS = [
    ({**POINT, "rte": 1}, "unknown parameter 'rte'; did you mean 'rate'"),
    ({**POINT, "rate": 2}, "rate must be a number from 1e-05 to 1.0, got 2"),
    ({**POINT, "rate": math.inf}, "rate must be a number"),
    ({**POINT, "rate": "0.1"}, "rate must be one real number"),
    ({**POINT, "depth": 2.5}, "depth must be a whole number from 1 to 12"),
    ({**POINT, "depth": 10**400}, "depth must be a whole number"),
    ({**POINT, "kind": "c"}, r"kind must be one of \['a', 'b'\], got 'c'"),
    ([0.1, 2, "a"], "a point must be a dict"),
]
REFUSED = [
    *[(lambda o, v=v: o.tell(OPEN, v), "value .* must be one real number") for v in NO_NUMBERS],
    *[(lambda o, p=p: o.add(p, 1), message) for p, message in BAD_POINTS],
    *[(lambda o, p=p: o.enqueue(p), message) for p, message in BAD_POINTS],
    *[(lambda o, p=p: o.tell(OPEN, 1, params=p), message) for p, message in BAD_POINTS],
    (lambda o: o.tell(99, 1), "unknown candidate id 99"),
    (lambda o: o.tell(-1, 1), "id must be from 0"),
    (lambda o: o.tell(0.37, OPEN), "id must be a whole number"),
    (lambda o: o.tell(True, 1), "id must be a whole number"),
    (lambda o: o.tell(POINT, 1), "or a candidate.s id"),
    (lambda o: o.tell(TOLD, -1), "already has a different result.*correct"),
    (lambda o: o.tell(TOLD, o.get(TOLD).value, constraints=[1]), "different result"),
    (lambda o: o.tell(ACRO(SPACE, seed=9).ask(id=OPEN), 1), "asked of another optimizer"),
    (lambda o: o.tell(OPEN, 1, constraints=[0, "x"]), "a constraint must be one real number"),
    (lambda o: o.tell(OPEN, 1, constraints={"a": 1}), "constraints must be a list"),
    (lambda o: o.tell(OPEN, 1, estimate="yes"), "estimate must be True or False"),
    (lambda o: o.add(POINT, None), "must be one real number"),
    (lambda o: o.add(POINT, 1, constraints="x"), "a constraint must be"),
    (lambda o: o.add({"rate": 0.1}, 1), "depth is missing"),
    (lambda o: o.add({**POINT, "rate": NAN}, 1), "rate is missing"),
    (lambda o: o.abandon(TOLD), "already has a result"),
    (lambda o: o.abandon(99), "unknown candidate"),
    (lambda o: o.correct(OPEN, 1), "no result to correct"),
    (lambda o: o.correct(TOLD, "x"), "must be one real number"),
    (lambda o: o.get(99), "unknown candidate"),
    (lambda o: o.ask(id=TOLD), "in use"),
    (lambda o: o.ask(id=2**53), "id must be from 0"),
    (lambda o: o.adopt(POINT, id=OPEN), "in use"),
    (lambda o: o.adopt(POINT, ticket={}), "ticket must be"),
    (lambda o: o.adopt(POINT, ticket="on-wall"), "ticket must be"),
    (lambda o: o.adopt(POINT, ticket={**TICKET, "reaction": "fission"}), "ticket must be"),
    (lambda o: o.adopt(POINT, ticket={**TICKET, "parents": [1, 1]}), "ticket must be"),
    (lambda o: o.adopt(POINT, ticket={**TICKET, "rates": [NAN]}), "ticket must be"),
]


@pytest.fixture(scope="module", params=["auto", "ACRO/BP"])
def midway(request):
    optimizer = ACRO(SPACE, seed=0, variant=request.param)
    drive(optimizer, OPEN)
    optimizer.ask()
    optimizer.enqueue(POINT)
    return optimizer.to_state()


@pytest.mark.parametrize(("call", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_a_refused_call_names_its_cause_and_changes_nothing(midway, call, message):
    optimizer = ACRO.from_state(midway)
    with pytest.raises((TypeError, ValueError), match=message):
        call(optimizer)
    np.testing.assert_equal(optimizer.to_state(), midway)


@pytest.mark.parametrize(
    ("point", "message"),
    [([1], "needs 2 numbers, got 1"), (1.0, "a list of numbers"), ([0, 6], "x1 must be a number")],
)
def test_a_bad_point_in_a_box_is_refused(point, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ACRO(BOX).add(point, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 999}, "upgrade acro-asktell"),
        ({"version": None}, "not the state of an ACRO optimizer"),
        ({"reactor": {}}, "damaged"),
        ({"space": None}, "damaged"),
    ],
)
def test_a_state_that_cannot_be_loaded_says_why(midway, change, message):
    with pytest.raises(ValueError, match=message):
        ACRO.from_state({**midway, **change})


def test_a_state_shares_nothing_with_the_optimizers_made_from_it(midway):
    assert drive(ACRO.from_state(midway), 10) == drive(ACRO.from_state(midway), 10)


def test_a_box_takes_its_own_arrays_back_although_they_hold_indices():
    optimizer = ACRO([Categorical([1, 0]), (0, 1)], seed=0)
    candidate = optimizer.ask()
    optimizer.tell(candidate, 1, params=candidate.x)
    assert optimizer.best.params == candidate.params
    with pytest.raises(ValueError, match="by its index"):
        optimizer.add(np.array([2, 0.5]), 1)


def test_bytes_are_no_constraints():
    with pytest.raises(TypeError, match="list of numbers"):
        ACRO(BOX).add([0, 0], 1, constraints=b"1")


@pytest.mark.parametrize(
    ("mistake", "cure"),
    [
        (lambda opt, c: opt.tell(c.params, 1.0), "use add"),
        (lambda opt, c: opt.tell(np.array([0.0]), 1.0), "use add"),
        (lambda opt, c: opt.tell(1.5, c), "the candidate comes first"),
        (lambda opt, c: ACRO({"width": [32, 64]}), r"Categorical\(\[\.\.\.\]\) for choices"),
        (lambda opt, c: ACRO((0, 1)), r"written \[\(low, high\)\]"),
    ],
)
def test_a_newcomers_mistake_is_met_with_its_cure(mistake, cure):
    optimizer = ACRO([(0, 1)])
    with pytest.raises(TypeError, match=cure):
        mistake(optimizer, optimizer.ask())
    assert optimizer.told == 0
