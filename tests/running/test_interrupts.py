import itertools
import logging
import math
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from filelock import FileLock

from acro_asktell import ACRO, minimize
from acro_asktell.running import loop

BOX = [(-1, 1)] * 2
WAIT = 60  # seconds; reached only when a test fails


@pytest.fixture(autouse=True)
def usual_handler():
    """A shell's background job starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def test_ctrl_c_in_the_objective_keeps_the_results_and_leaves_its_candidate_open(tmp_path):
    calls, path = itertools.count(), tmp_path / "run.acro"
    outcome = minimize(lambda _: next(calls) < 3 or ctrl_c(), BOX, 9, checkpoint=path)
    assert (outcome.nfev, outcome.stopped) == (3, "interrupt")
    assert (ACRO.load(path).told, len(ACRO.load(path).open)) == (3, 1)


@pytest.mark.parametrize(("owner", "name"), [(ACRO, "tell"), (os, "fsync")])
def test_ctrl_c_waits_for_a_tell_and_a_save(owner, name, tmp_path, monkeypatch):
    real, path = getattr(owner, name), tmp_path / "run.acro"

    def objective(x):
        monkeypatch.setattr(owner, name, lambda *a, **k: ctrl_c() or real(*a, **k))
        return 1.0

    outcome = minimize(objective, BOX, 9, checkpoint=path)
    assert (outcome.nfev, outcome.stopped, ACRO.load(path).told) == (1, "interrupt", 1)


def test_an_objective_that_turns_ctrl_c_into_an_error_has_not_failed():
    def objective(x):
        try:
            ctrl_c()
        except KeyboardInterrupt:
            raise RuntimeError("the simulator was ended") from None

    outcome = minimize(objective, BOX, 9, catch=RuntimeError)
    assert (outcome.nfev, outcome.stopped) == (0, "interrupt")


@pytest.mark.parametrize(("presses", "kept"), [(1, 2), (2, 0)])
def test_one_ctrl_c_waits_for_the_workers_and_a_second_leaves_them(presses, kept, monkeypatch):
    started, release = threading.Barrier(2, action=ctrl_c), threading.Event()

    def objective(x):
        started.wait(WAIT)
        release.wait(WAIT)
        return 1.0

    def read_message(message):
        if message.startswith("Waiting for 2 evaluations"):
            release.set() if presses == 1 else ctrl_c()

    monkeypatch.setattr(logging.getLogger("acro_asktell"), "warning", read_message)
    outcome = minimize(objective, BOX, 9, workers=2)
    release.set()
    assert (outcome.nfev, outcome.stopped) == (kept, "interrupt")


def test_it_runs_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(minimize, math.fsum, BOX, 3).result().nfev == 3


def presses_needed(_):
    for presses in range(1, 5):
        try:
            ctrl_c()
        except KeyboardInterrupt:
            return presses
    return math.nan


@pytest.mark.skipif(not hasattr(os, "fork"), reason="only a forked worker inherits the handler")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_worker_gives_way_to_the_second_ctrl_c():
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert minimize(presses_needed, BOX, 1, executor=pool).value == 2


@pytest.mark.parametrize(("holder", "kept", "saved"), [("callback", 1, 1), ("objective", 1, 0)])
def test_ctrl_c_ends_the_wait_for_the_lock(holder, kept, saved, tmp_path, monkeypatch, caplog):
    path = tmp_path / "run.acro"
    lock = FileLock(f"{path}.lock")
    monkeypatch.setattr(loop, "GRACE", 0.05)

    def hold(_):
        lock.acquire()
        threading.Timer(0.2, ctrl_c).start()
        return 0.125

    roles = {"objective": math.fsum, holder: hold}
    outcome = minimize(**roles, space=BOX, budget=9, checkpoint=path)
    lock.release()
    assert (outcome.stopped, outcome.nfev, ACRO.load(path).told) == ("interrupt", kept, saved)
    assert ("Not in the checkpoint: Result(id=0, value=0.125" in caplog.text) == (kept > saved)


def test_a_timeout_by_the_programs_own_handler_is_a_failure_that_can_be_caught():
    def too_long(*_):
        raise TimeoutError

    before = signal.signal(signal.SIGTERM, too_long)
    outcome = minimize(lambda _: signal.raise_signal(signal.SIGTERM), BOX, 2, catch=TimeoutError)
    assert signal.signal(signal.SIGTERM, before) is too_long
    assert [result.status for result in outcome.history] == ["failed"] * 2
