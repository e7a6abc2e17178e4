"""`minimize` with a checkpoint, and the file that it shares with other processes."""

import errno
import math
import os
import signal
import subprocess
import sys
import threading

import pytest
from filelock import FileLock

from acro_asktell import ACRO, Categorical, Float, minimize
from acro_asktell.running import store

BOX = [(-1, 1)] * 2

# Prints each point that it begins. From the seventh on they hang, until all workers do.
SCRIPT = """
import itertools, math, sys, time
from acro_asktell import minimize
calls = itertools.count()
def objective(x):
    sys.stdout.write(f"{x.tolist()}\\n"), sys.stdout.flush()
    time.sleep(600 * (next(calls) >= 6))
    return math.fsum(x)
minimize(objective, [(-1, 1)] * 2, 14, 0, checkpoint=sys.argv[1], workers=int(sys.argv[2]))
"""
FORKING = """
import concurrent.futures, multiprocessing, os, sys, time
from acro_asktell import minimize
def objective(x):
    print(os.getpid(), flush=True)
    time.sleep(600)
pool = concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("fork"))
minimize(objective, [(-1, 1)] * 2, 3, checkpoint=sys.argv[1], executor=pool)
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.acro"


@pytest.mark.parametrize("workers", [1, 3])
def test_a_killed_script_resumes_and_redoes_only_what_was_unfinished(workers, path):
    command = [sys.executable, "-c", SCRIPT, path, str(workers)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as script:
        begun = {script.stdout.readline().strip() for _ in range(6 + workers)}
        script.kill()
    finished = {str(result.x.tolist()) for result in ACRO.load(path).history}
    again = []
    outcome = minimize(
        lambda x: again.append(str(x.tolist())) or math.fsum(x), BOX, 14, 0, checkpoint=path
    )
    assert (len(finished), len(again), outcome.nfev) == (6, 8, 14)
    assert set(again[:workers]) == begun - finished
    if workers == 1:
        assert outcome.history == minimize(math.fsum, BOX, 14, 0).history


def test_a_finished_run_evaluates_nothing_and_a_larger_budget_extends_it(path):
    first = minimize(math.fsum, BOX, 4, x0=[0, 0], checkpoint=path)
    assert minimize(pytest.fail, BOX, 4, checkpoint=path).history == first.history
    longer = minimize(math.fsum, BOX, 6, x0=[0, 0], checkpoint=path)
    assert longer.history[:4] == list(first.history) and ACRO.load(path).told == 6
    assert sum(result.reaction == "foreign" for result in longer.history) == 1


def test_odd_choices_do_not_make_a_space_differ_from_itself(path):
    space = {"c": Categorical([math.nan, {8, 0}, (1,)]), "x": Float(0, 1, when={"c": [(1,)]})}
    minimize(lambda _: 1.0, space, 2, checkpoint=path)
    assert minimize(lambda _: 1.0, space, 3, checkpoint=path).nfev == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"space": [(-1, 1), (-1, 2)]}, "differs in 'x1'"),
        ({"space": {"x0": (-1, 1), "x1": (-1, 1)}}, "a list or a dict"),
        ({"maximize": True}, "maximize=False"),
        ({"seed": 1}, "seed=0"),
        ({"variant": "CRO/D"}, "variant='auto'"),
        ({"objectives": {"a": "min", "b": "min"}}, "objectives=None"),
        ({"noisy": True}, "noisy=False"),
        ({"rules": ["x0 < x1"]}, r"rules=\[\]"),
        ({"pool": [[0, 0], [1, 1]]}, "pool=None"),
        ({"related": [[([0, 0], 1.0)]]}, "0 related studies, not 1"),
    ],
)
def test_the_checkpoint_of_another_problem_is_refused(change, message, path):
    minimize(math.fsum, BOX, 2, 0, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        minimize(pytest.fail, **{"space": BOX, "budget": 4, **change}, checkpoint=path)
    assert path.read_bytes() == before


def test_what_cannot_be_saved_is_found_out_before_the_first_evaluation(path):
    with pytest.raises(TypeError, match="act: a checkpoint cannot hold"):
        minimize(pytest.fail, {"act": Categorical([abs, len])}, 4, checkpoint=path)
    with pytest.raises(FileNotFoundError):
        minimize(pytest.fail, BOX, 4, checkpoint=path / "run.acro")


def test_what_another_process_tells_during_a_run_is_kept(path):
    def objective(x):
        with store.Store(path).edit() as other:
            if other.told == 1:
                other.add([0.5, 0.5], -7.0)
            elif other.told == 3:
                other.tell(other.open[0], 9.0)
        return 1.0

    outcome = minimize(objective, BOX, 5, checkpoint=path)
    assert [result.value for result in outcome.history] == [1, -7, 1, 9, 1]
    assert outcome.history[3].params == outcome.history[4].params  # both results of one point
    assert ACRO.load(path).history == outcome.history


def test_two_runs_on_one_file_share_the_budget_and_repeat_nothing(path):
    evaluated = []

    def inner(x):
        evaluated.append(tuple(x))
        return 1.0

    def outer(x):
        if not evaluated:
            minimize(inner, BOX, 5, checkpoint=path)
        return inner(x)

    assert minimize(outer, BOX, 5, checkpoint=path).nfev == 5
    assert len(set(evaluated)) == len(evaluated) == 5


@pytest.mark.skipif(os.name != "posix", reason="forks")
def test_workers_that_outlive_a_killed_run_do_not_keep_its_candidates(path):
    command = [sys.executable, "-c", FORKING, path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as script:
        worker = int(script.stdout.readline())
        script.kill()
    try:
        outcome = minimize(math.fsum, BOX, 3, checkpoint=path)
    finally:
        os.kill(worker, signal.SIGKILL)
    assert (outcome.nfev, outcome.optimizer.open) == (3, [])


def test_a_guess_that_is_new_to_a_checkpoint_is_evaluated(path):
    minimize(math.fsum, BOX, 3, x0=[0, 0], checkpoint=path)
    history = minimize(math.fsum, BOX, 6, x0=[[0, 0], [0.5, 1]], checkpoint=path).history
    assert [r.x.tolist() for r in history if r.reaction == "foreign"] == [[0, 0], [0.5, 1]]


def test_a_result_that_the_disk_has_no_room_for_is_still_handed_over(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def objective(x):
        if ACRO.load(path).told == 2:
            monkeypatch.setattr(os, "fsync", full)
        return 1.0

    with pytest.raises(OSError, match="No space") as caught:
        minimize(objective, BOX, 9, checkpoint=path)
    assert (ACRO.load(path).told, caught.value.acro_outcome.nfev) == (2, 3)


def test_a_lock_that_is_never_released_ends_in_a_message(path, monkeypatch):
    ACRO(BOX).save(path)
    monkeypatch.setattr(store, "PATIENCE", 0.05)
    with (
        FileLock(f"{path}.lock"),
        pytest.raises(TimeoutError, match="another process"),
        store.Store(path).edit(),
    ):
        pytest.fail("the lock was not respected")


def test_an_objective_may_change_the_working_directory(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    minimize(lambda _: os.mkdir("job") or os.chdir("job") or 1.0, BOX, 3, checkpoint=path.name)
    assert ACRO.load(path).told == 3


def test_an_empty_file_starts_a_new_run(path):
    path.touch()
    minimize(math.fsum, BOX, 3, checkpoint=path)
    assert ACRO.load(path).told == 3


def test_a_result_that_the_file_refused_is_saved_with_the_next(path, monkeypatch):
    together, real = threading.Barrier(2, timeout=60), os.fsync

    def full_once(_):
        monkeypatch.setattr(os, "fsync", real)
        raise OSError(errno.ENOSPC, "No space left on device")

    def objective(x):
        if together.wait() == 0:
            monkeypatch.setattr(os, "fsync", full_once)
        return 0.0 * together.wait()

    with pytest.raises(OSError, match="No space"):
        minimize(objective, BOX, 9, checkpoint=path, workers=2)
    assert ACRO.load(path).told == 2


def test_objectives_in_another_order_are_another_problem(path):
    for budget in (2, 3):
        minimize(list, BOX, budget, objectives={"a": "min", "b": ("max", 0)}, checkpoint=path)
    with pytest.raises(ValueError, match="holds a run with objectives="):
        minimize(list, BOX, 4, objectives={"b": ("max", 0), "a": "min"}, checkpoint=path)
    assert ACRO.load(path).told == 3


def test_a_run_goes_on_when_its_related_files_are_gone(path):
    earlier = path.with_name("earlier.acro")
    minimize(math.fsum, BOX, 6, checkpoint=earlier)
    minimize(math.fsum, BOX, 2, related=[earlier], checkpoint=path)
    earlier.unlink()
    for budget, related in ((3, [earlier]), (4, None)):
        outcome = minimize(math.fsum, BOX, budget, related=related, checkpoint=path)
        assert (outcome.nfev, len(outcome.optimizer.trust)) == (budget, 1)
