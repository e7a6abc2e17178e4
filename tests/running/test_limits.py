"""Runs that are bounded by time or by cost, and what their evaluations are said to cost."""

import errno
import itertools
import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from acro_asktell import ACRO, minimize
from acro_asktell.auto.reactor import CatalysedReactor
from acro_asktell.running import batches, costs, evaluation, limits, loop

BOX = [(-1, 1)] * 2
WAIT = 60  # seconds; reached only when a test fails


@pytest.fixture
def clock(monkeypatch):
    """Time that passes only by `clock.sleep`."""
    clock = SimpleNamespace(now=0.0)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    clock.time = clock.monotonic = clock.perf_counter = lambda: clock.now
    for module in evaluation, limits, loop:
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setitem(minimize.__globals__, "time", clock)
    return clock


@pytest.fixture
def allowances(monkeypatch):
    seen, real = [], CatalysedReactor.propose

    def propose(self, id, request):
        seen.append(request.allowance)
        return real(self, id, request)

    monkeypatch.setattr(CatalysedReactor, "propose", propose)
    return seen


def test_a_run_needs_some_end():
    with pytest.raises(TypeError, match=r"budget=.*time_limit=.*cost_budget="):
        minimize(pytest.fail, BOX)


def test_the_cost_is_the_evaluation_and_not_its_wait_in_a_queue(clock):
    with ThreadPoolExecutor(1) as pool:
        outcome = minimize(lambda _: clock.sleep(2) or 1.0, BOX, 4, executor=pool, workers=4)
    assert [result.cost for result in outcome.history] == [2] * 4


def test_a_caught_exception_has_its_text_and_its_cost_so_far(clock):
    def objective(_):
        clock.sleep(5)
        raise TimeoutError("too slow")

    seen = []
    minimize(objective, BOX, 1, catch=TimeoutError, callback=seen.append)
    assert (seen[0].cost, seen[0].reason) == (5, "TimeoutError: too slow")
    assert seen[0].asked_at <= seen[0].told_at


def test_the_search_plans_by_the_clock_and_a_resumed_run_goes_on(clock, allowances, tmp_path):
    for _ in range(2):
        outcome = minimize(
            lambda _: clock.sleep(4) or 1.0, BOX, time_limit=10, checkpoint=tmp_path / "a.acro"
        )
    assert (outcome.stopped, outcome.nfev) == ("time_limit", 6)
    assert allowances == [(10, 10), (10, 6), (10, 2), (22, 10), (22, 6), (22, 2)]


def test_each_worker_has_all_the_time(clock, allowances):
    minimize(math.fsum, BOX, time_limit=10, workers=3, callback=lambda _: len(allowances) > 4)
    assert set(allowances) == {(10, 10)}


def test_beside_a_budget_of_trials_the_clock_steers_nothing(clock, allowances):
    minimize(lambda _: clock.sleep(4) or 1.0, BOX, 9, time_limit=10)
    assert allowances == [None] * 3


def test_time_is_put_into_the_objectives_own_unit(clock, allowances):
    calls = itertools.count()

    def objective(_):
        clock.sleep(2)
        return {"value": 1 / (next(calls) % 2), "cost": 0.5}

    outcome = minimize(objective, BOX, time_limit=8, catch=ZeroDivisionError)
    assert [result.cost for result in outcome.history] == [0.5] * 4  # those that raised, too
    assert allowances[2:] == [(2, 1), (2, 0.5)]


@pytest.mark.parametrize(("reply", "cost"), [({"value": 1, "cost": 2}, 2), (1.0, 60)])
@pytest.mark.parametrize("resumed", [False, True])
def test_first_failures_wait_for_the_unit_of_the_cost_budget(reply, cost, resumed, clock, tmp_path):
    calls = itertools.count()

    def objective(_):
        clock.sleep(60)
        return reply if next(calls) > 1 else 1 / 0

    options = {"cost_budget": 5 * cost, "catch": ZeroDivisionError, "checkpoint": tmp_path / "run"}
    if resumed:
        assert minimize(objective, BOX, 1, **options).history[0].cost is None
    history = minimize(objective, BOX, **options).history
    assert [result.cost for result in history] == [cost] * 5
    assert history[0].reason.startswith("ZeroDivisionError")


def test_a_cost_budget_ends_a_run_in_which_everything_fails(clock):
    outcome = minimize(lambda _: clock.sleep(60) or math.nan, BOX, cost_budget=10)
    assert [result.cost for result in outcome.history] == [60] * (costs.UNPRICED + 1)


@pytest.mark.parametrize(
    ("second", "options", "ending"),
    [
        (2.0, {}, ("stopped", "time limit", 3)),
        (0.5, {}, ("ok", None, 10)),  # it leads
        (2.0, {"warmup_steps": 4}, ("stopped", "time limit", 4)),
        (2.0, {"budget": 9}, ("ok", None, 10)),
    ],
)
def test_a_training_that_is_behind_stops_when_the_time_is_up(second, options, ending, clock):
    levels = iter([1.0, second])

    def train(_):
        for level in [next(levels)] * 10:
            clock.sleep(1)
            yield level

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ACRO, "should_stop", lambda *_: False)
        _, last = minimize(train, BOX, time_limit=13, **options).history
    assert (last.status, last.reason, last.cost) == ending


@pytest.mark.parametrize("workers", [1, 3])
def test_a_cost_budget_ends_the_run_and_may_be_raised(workers, tmp_path):
    def run(**limit):
        options = {"checkpoint": tmp_path / "a.acro", "workers": workers, **limit}
        outcome = minimize(lambda _: {"value": 1, "cost": 3}, BOX, **options)
        return outcome.stopped, outcome.nfev

    assert run(cost_budget=10) == run(budget=50) == ("cost_budget", 4)
    assert run(cost_budget=18) == ("cost_budget", 6)


def test_a_first_trial_may_overrun_and_free_trials_do_not_run_for_ever(monkeypatch):
    assert minimize(lambda _: {"value": 1, "cost": 99}, BOX, cost_budget=1).nfev == 1
    monkeypatch.setattr(limits, "MAX_FREE", 5)
    with pytest.raises(ValueError, match="cost nothing") as caught:
        minimize(lambda _: {"value": 1, "cost": 0}, BOX, cost_budget=1)
    assert caught.value.acro_outcome.nfev == 5


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A checkpoint whose saves count as slow from the start."""
    monkeypatch.setattr(batches, "FREE", -math.inf)
    return tmp_path / "run.acro"


def cheap(objective, path):
    return minimize(objective, BOX, 200, 0, "ACRO/BP", cost_budget=1e9, checkpoint=path)


def test_cheap_results_are_saved_together_and_all_at_the_end(path, monkeypatch):
    saves, real = [], ACRO.save
    monkeypatch.setattr(batches, "SPAN", WAIT)
    monkeypatch.setattr(ACRO, "save", lambda self, to: saves.append(self.told) or real(self, to))
    assert cheap(math.fsum, path).history == ACRO.load(path).history
    assert saves == [0, 200]


def test_a_batch_is_saved_while_a_long_evaluation_runs(path, monkeypatch):
    calls = itertools.count()
    monkeypatch.setattr(batches, "SPAN", 0.05)

    def objective(_):
        if next(calls) == 100:
            with batches.Store(path).edit() as other:  # waits for the lock
                other.add([0, 0], -other.told)
        return 1.0

    assert cheap(objective, path).value == ACRO.load(path).best.value == -100


def test_a_batch_that_the_disk_refuses_is_still_handed_over(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def objective(x):
        calls.append(x)
        if len(calls) == 100:
            monkeypatch.setattr(os, "fsync", full)
            time.sleep(0.2)
        return 1.0

    calls = []
    monkeypatch.setattr(batches, "SPAN", 0.05)
    with pytest.raises(OSError, match="No space") as caught:
        cheap(objective, path)
    assert caught.value.acro_outcome.nfev == len(calls)
