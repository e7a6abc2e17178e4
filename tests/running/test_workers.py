import itertools
import math
import multiprocessing
import pickle
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import pytest

from acro_asktell import minimize

BOX = [(-1, 1)] * 2
WAIT = 60  # seconds; reached only when a test fails


def run(objective, budget, **options):
    return minimize(objective, BOX, budget, 0, "ACRO/BP", **options)


def is_sound(outcome, budget):
    values_fit = all(result.value == math.fsum(result.x) for result in outcome.history)
    return values_fit and outcome.nfev == budget and not outcome.optimizer.open


def test_one_slow_evaluation_keeps_no_other_worker_waiting():
    calls, rest_done = itertools.count(), threading.Event()

    def objective(x):
        call = next(calls)
        if call == 11:
            rest_done.set()
        assert call or rest_done.wait(WAIT)
        return math.fsum(x)

    assert is_sound(run(objective, 12, workers=2), 12)
    assert next(calls) == 12


def test_an_executor_is_filled_and_left_running():
    together = threading.Barrier(3, timeout=WAIT)
    with ThreadPoolExecutor(3) as pool:
        assert is_sound(run(lambda x: 0 * together.wait() + math.fsum(x), 9, executor=pool), 9)
        assert pool.submit(abs, -1).result() == 1


def test_workers_limits_what_is_open_on_a_larger_executor():
    with ThreadPoolExecutor(8) as pool:
        outcome = run(math.fsum, 9, executor=pool, workers=1)
    assert outcome.history == run(math.fsum, 9).history


def test_processes_evaluate_and_their_own_faults_are_not_failed_points():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert is_sound(run(math.fsum, 10, executor=pool), 10)
        with pytest.raises((pickle.PicklingError, AttributeError)) as caught:
            run(lambda _: 1.0, 10, executor=pool, catch=Exception)
    assert caught.value.acro_outcome.nfev == 0


def test_a_local_dask_cluster_evaluates(tmp_path):
    from distributed import Client, LocalCluster

    def two_steps(_):
        yield from (2.0, 1.0)

    options = {"n_workers": 2, "threads_per_worker": 1, "local_directory": str(tmp_path)}
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(**options, **local, scheduler_kwargs=scheduler) as cluster,
        Client(cluster) as client,
    ):
        checkpoint = tmp_path / "run.acro"
        assert is_sound(run(lambda x: math.fsum(x), 8, executor=client, checkpoint=checkpoint), 8)
        assert is_sound(run(math.fsum, 6, executor=client.get_executor()), 6)
        failed = run(lambda _: 1 / 0, 3, executor=client, catch=ZeroDivisionError)
        curved = minimize(two_steps, BOX, 3, executor=client)
    assert all(result.curve == [(1, 2), (2, 1)] for result in curved.history)
    assert [result.status for result in failed.history] == ["failed"] * 3


@pytest.mark.parametrize("ending", ["error", "target", "callback"])
def test_evaluations_under_way_are_recorded_however_the_run_stops(ending):
    calls, started, stopping = itertools.count(), threading.Barrier(3), threading.Event()

    def objective(x):
        first = next(calls) == 0
        started.wait(WAIT)
        if not first:
            assert stopping.wait(WAIT)
            return 5.0
        if ending == "error":
            threading.Timer(0.3, stopping.set).start()
            raise OSError("the licence server is down")
        return 0.0

    def callback(result):
        stopping.set()
        return ending == "callback"

    try:
        target = 0 if ending == "target" else None
        outcome = run(objective, 50, workers=3, callback=callback, target=target)
    except OSError as error:
        outcome = error.acro_outcome
    assert outcome.stopped == ending
    assert [result.value for result in outcome.history].count(5.0) == 2


def sleep_until(moment, _):
    began = time.time()
    time.sleep(max(moment - began, 0))
    return began


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_nothing_in_the_executors_queue_begins_after_the_time_limit(kind):
    with kind(1) as pool:
        pool.submit(sleep_until, 0, None).result()  # the worker is up
        objective = partial(sleep_until, time.time() + 1.0)
        outcome = run(objective, 20, executor=pool, workers=8, time_limit=0.5)
    assert outcome.stopped == "time_limit" and outcome.nfev <= 1


class Minimal:
    """An executor whose futures have only `done` and `result`."""

    def __init__(self, pool):
        self.pool = pool

    def submit(self, function, *args):
        future = self.pool.submit(function, *args)
        return SimpleNamespace(done=future.done, result=future.result)


def test_futures_need_only_done_and_result():
    with ThreadPoolExecutor(2) as pool:
        assert is_sound(run(math.fsum, 9, executor=Minimal(pool), workers=2), 9)
        with pytest.raises(ZeroDivisionError):
            run(lambda _: 1 / 0, 9, executor=Minimal(pool), workers=2)


def test_futures_that_work_when_asked_for_their_result_do_none_after_the_target():
    from nevergrad.optimization.utils import SequentialExecutor

    values = iter([3.0, 0.0])
    outcome = run(lambda _: next(values), 9, executor=SequentialExecutor(), workers=4, target=0)
    assert (outcome.nfev, outcome.stopped) == (2, "target")
