"""What is kept beside a result, and what a cost budget makes of it."""

import math
import pickle
import time
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, minimize
from acro_asktell.optimizer import campaign_of

BOX = [(0, 1)] * 2
METRICS = {"accuracy": 0.9, "seed": 2**70 + 1, "$host": "a\n\udc80", "converged": True}


def record(result):
    return result.cost, result.metrics, result.reason, result.asked_at, result.told_at


def allowances(optimizer):
    """A live list of what the search is told at each ask."""
    reactor, seen = campaign_of(optimizer).reactor, []
    propose = reactor.propose
    reactor.propose = lambda id, request: seen.append(request.allowance) or propose(id, request)
    return seen


@pytest.mark.parametrize("history", [True, False])
def test_the_record_survives_a_checkpoint_and_a_pickle(history, tmp_path):
    opt, began = ACRO(BOX, seed=0, history=history, cost_budget=100, warmup_steps=5), time.time()
    best, failed, stopped, waiting = (opt.ask() for _ in range(4))
    opt.tell(best, 0.3, cost=42, metrics=METRICS)
    opt.tell(failed, math.nan, reason=MemoryError("out of memory"))
    opt.report(stopped, 1, 0.9)
    opt.stop(stopped, cost=0, reason="hopeless")
    assert record(opt.best)[:3] == (42, METRICS, None)
    assert began <= opt.best.asked_at <= waiting.asked_at <= opt.best.told_at <= time.time()
    others = [(None, {}, "MemoryError: out of memory"), (0, {}, "hopeless")]
    assert [record(r)[:3] for r in opt.history[1:]] == (others if history else [])
    opt.save(tmp_path / "a.acro")
    for twin in ACRO.load(tmp_path / "a.acro"), pickle.loads(pickle.dumps(opt)):
        assert [*map(record, [twin.best, *twin.history])] == [
            *map(record, [opt.best, *opt.history])
        ]
        assert twin.open[0].asked_at == waiting.asked_at
        assert (twin.cost_spent, twin.cost_left, twin.warmup_steps) == (63, 37, 5)
    assert record(pickle.loads(pickle.dumps(opt.best))) == record(opt.best)


def test_numpy_metrics_and_long_reasons_can_be_saved(tmp_path):
    opt = ACRO(BOX)
    metrics = {np.str_("a"): np.float32(0.5), "b": np.int8(1), "c": np.str_("x"), "none": None}
    opt.add([0, 0], 1, metrics=metrics, reason="begin" + "x" * 10**6 + "end")
    opt.save(tmp_path / "a.acro")
    best = ACRO.load(tmp_path / "a.acro").best
    assert repr(best.metrics) == "{'a': 0.5, 'b': 1, 'c': 'x'}"
    assert (len(best.reason), best.reason[:5], best.reason[-3:]) == (2000, "begin", "end")


def test_an_old_result_keeps_its_own_times():
    opt, noon = ACRO(BOX), datetime(2020, 1, 1, 12, tzinfo=timezone.utc)
    opt.add([0, 0], 1, asked_at=noon, told_at=noon.timestamp() + 60)
    opt.add([0, 1], 1, told_at=math.nan)
    opt.tell(opt.adopt([1, 0]), 1, told_at=noon)
    opt.tell(opt.adopt([1, 1], asked_at=5), 1, params=[1, 0.5], told_at=7)
    t = noon.timestamp()
    assert [record(r)[3:] for r in opt.history] == [(t, t + 60), (None, None), (None, t), (5, 7)]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        *(({"cost": cost}, "cost must be") for cost in (-1, math.nan, math.inf, "3")),
        ({"metrics": [1]}, "must be a dict"),
        ({"metrics": {1: 1}}, "name must be a string"),
        ({"metrics": {"a": [1, 2]}}, "'a' must be one number or a string"),
        ({"metrics": dict.fromkeys(map(str, range(1001)), 1)}, "limited to 1000"),
        ({"reason": 3}, "reason must be"),
        ({"told_at": 1.7e12}, "seconds since 1970"),
    ],
)
def test_a_bad_record_is_refused_and_nothing_changes(bad, message):
    opt = ACRO(BOX, seed=0, cost_budget=10)
    opt.add([0, 0], 1)
    opt.report(c := opt.ask(), 1, 1.0)
    before = repr(opt.to_state())
    calls = (opt.tell, c, 1), (opt.stop, c), (opt.add, [1, 1], 1), (opt.correct, 0, 2)
    for call, *args in calls:
        with pytest.raises((TypeError, ValueError), match=message):
            call(*args, **bad)
    assert repr(opt.to_state()) == before


def test_the_same_record_twice_is_harmless_and_another_needs_a_correction():
    opt, told = ACRO(BOX), {"cost": 2, "metrics": {"gap": math.nan}, "reason": "diverged"}
    c = opt.ask()
    for again in told, told, {}:
        opt.tell(c, math.nan, **again)
    with pytest.raises(ValueError, match=r"different cost.*correct"):
        opt.tell(c, math.nan, cost=3)
    first = opt.get(c.id)
    opt.correct(c, math.nan, cost=3)
    assert (opt.cost_spent, opt.get(c.id).reason) == (3, "diverged")
    opt.correct(c, 0.5, metrics={})
    assert record(opt.best) == (3, {}, None, first.asked_at, first.told_at)


def test_without_a_cost_budget_the_record_steers_nothing():
    plain, full = ACRO(BOX, seed=1), ACRO(BOX, seed=1)
    for i in range(16):
        a, b = plain.ask(), full.ask()
        plain.tell(a, a.x.sum())
        full.tell(b, b.x.sum(), cost=100 * b.x[0], metrics={"i": i}, asked_at=i, told_at=i * i)
    assert plain.history == full.history


def test_open_candidates_share_what_is_left():
    opt = ACRO(BOX, seed=0, cost_budget=120)
    seen = allowances(opt)
    opt.tell(opt.ask(), 1, cost=30)
    for _ in range(5):
        opt.ask()
    assert seen == [(120, 120), (120, 90), (60, 45), (40, 30), (30, 0), (24, 0)]


def test_an_abandoned_candidates_cost_is_spent_once_and_outlasts_a_correction():
    opt = ACRO(BOX, seed=0, cost_budget=10)
    opt.tell(opt.ask(), 1, cost=1)
    opt.abandon(c := opt.ask(), cost=4)
    opt.abandon(c, cost=4)
    opt.correct(0, 2)
    assert ACRO.from_state(opt.to_state()).cost_left == 5


def test_an_overrun_budget_stops_nothing_and_can_be_raised():
    opt = ACRO(BOX, seed=0, cost_budget=10)
    seen = allowances(opt)
    opt.add([0, 0], 5)  # from elsewhere, so it is free
    opt.tell(opt.ask(), 1, cost=25)
    opt.abandon(opt.ask())
    assert (opt.cost_spent, opt.cost_left, seen[-1]) == (25, 0, None)  # so cost counts no more
    opt.cost_budget = 100
    assert ACRO.from_state(opt.to_state()).cost_left == 75
    for bad in 0, -1, math.nan, math.inf, True:
        with pytest.raises(ValueError, match="cost_budget must be"):
            opt.cost_budget = bad


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.none() | st.just("open") | st.floats(0, 1e308) | st.floats(0, 9), max_size=12))
def test_an_allowance_is_always_within_the_budget(costs):
    opt = ACRO(BOX, seed=0, variant="ACRO/BP", cost_budget=20)
    seen = allowances(opt)
    for cost in costs:
        c = opt.ask()
        if cost != "open":
            opt.tell(c, 1.0, cost=cost)
    assert all(0 <= left <= budget <= 20 for budget, left in filter(None, seen))
    assert opt.cost_left == 0 or None not in seen
    assert 0 <= opt.cost_left <= 20


def test_results_of_version_2_have_no_record_and_take_nothing_of_a_new_budget():
    opt = ACRO.load(Path(__file__).parent / "fixtures" / "checkpoint_v2_auto.acro")
    assert {repr(record(r)) for r in opt.history} == {"(None, {}, None, None, None)"}
    opt.cost_budget = 10
    opt.tell(c := opt.ask(), 1.0, cost=4)
    opt.correct(c, 2.0)
    assert opt.cost_left == 6


def test_no_curve_is_stopped_during_the_warm_up():
    def diverging(x):
        yield from [math.nan] * 50

    outcome = minimize(diverging, BOX, 2, seed=0, warmup_steps=20)
    assert all(r.status == "stopped" and r.curve[-1][0] >= 20 for r in outcome.history)
    with pytest.raises(ValueError, match="warmup_steps must be"):
        ACRO(BOX, warmup_steps=-1)
