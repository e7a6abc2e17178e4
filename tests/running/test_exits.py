"""`sys.exit` in an objective or in a signal handler, each in a process of its own."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from acro_asktell import ACRO

WAIT = 60  # seconds; reached only when a test fails

# The third evaluation does what the test says. Each prints a line as it begins.
SCRIPT = """
import concurrent.futures as cf, itertools, multiprocessing, os, signal, sys, time
from acro_asktell import ACRO, minimize
signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
calls = itertools.count(1)
def hang(swallow=()):
    try:
        os.write(1, b"hanging\\n"), time.sleep(600)
    except swallow:
        raise RuntimeError("the simulator was ended") from None
def term_in(owner, name):
    real = getattr(owner, name)
    setattr(owner, name, lambda *a, **k: signal.raise_signal(signal.SIGTERM) or real(*a, **k))
def objective(x):
    os.write(1, b"begun\\n")
    if next(calls) == 3:
        {third}
    return 1.0
minimize(objective, [(-1, 1)], 9, 0, "ACRO/BP", checkpoint="run.acro", catch=Exception, {options})
"""
THREADS = "executor=cf.ThreadPoolExecutor(1)"
PROCESSES = "executor=cf.ProcessPoolExecutor(1, multiprocessing.get_context('fork'))"

pytestmark = pytest.mark.skipif(os.name != "posix", reason="forks and sends SIGTERM")


def run(folder, third, options=""):
    """The status, how many evaluations began, and how many results the file has."""
    command, lines = [sys.executable, "-c", SCRIPT.format(third=third, options=options)], []
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as script:
        try:
            while len(lines) < 50 and (line := script.stdout.readline().strip()):
                lines.append(line)
                if line == "hanging":
                    script.send_signal(signal.SIGTERM)
                    script.wait(WAIT)
            status = script.wait(WAIT)
        finally:
            script.kill()
    return status, lines.count("begun"), ACRO.load(folder / "run.acro").told


@pytest.mark.parametrize("options", ["", THREADS, PROCESSES])
def test_an_objective_that_exits_ends_the_process_with_its_status(options, tmp_path):
    assert run(tmp_path, "sys.exit(7)", options) == (7, 3, 2)


@pytest.mark.parametrize("third", ["hang()", "hang(swallow=SystemExit)"])
def test_a_handler_that_exits_starts_nothing_again_and_fails_no_point(third, tmp_path):
    assert run(tmp_path, third) == (143, 3, 2)


def test_a_handler_that_exits_does_not_wait_for_the_workers(tmp_path):
    status, begun, told = run(tmp_path, "hang()", "workers=2")
    assert status == 143 and told < begun


@pytest.mark.parametrize("place", ["ACRO, 'tell'", "os, 'fsync'"])
def test_a_handler_waits_for_a_tell_and_a_save(place, tmp_path):
    assert run(tmp_path, f"term_in({place})") == (143, 3, 3)


# One worker is idle and two are at work when the signal comes. They end once the loop has seen it.
POOL = """
import concurrent.futures as cf, logging, multiprocessing, os, signal, sys, time
from acro_asktell import minimize
def objective(x):
    os.write(1, b"begun\\n")
    while not os.path.exists("three" if x[0] == 0 else "seen"):
        time.sleep(0.01)
    return 1.0
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    logging.getLogger("acro_asktell").warning = lambda _: open("seen", "w").close()
    with cf.ProcessPoolExecutor(3, multiprocessing.get_context(sys.argv[1])) as pool:
        options = dict(x0=[0], executor=pool, checkpoint="run.acro")
        options["callback"] = lambda _: print(flush=True)
        minimize(objective, [(-1, 1)], 3, 0, "ACRO/BP", **options)
"""


@pytest.mark.parametrize(
    ("method", "send", "number", "status"),
    [
        ("spawn", "killpg", signal.SIGINT, 0),
        ("forkserver", "killpg", signal.SIGINT, 0),
        ("fork", "kill", signal.SIGTERM, 143),
    ],
)
def test_a_signal_loses_no_evaluation_of_a_process_pool(method, send, number, status, tmp_path):
    (tmp_path / "script.py").write_text(POOL)
    command = [sys.executable, "script.py", method]
    options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(command, **options) as script:
        try:
            assert [script.stdout.readline() for _ in range(3)] == [b"begun\n"] * 3
            (tmp_path / "three").touch()
            script.stdout.readline()
            getattr(os, send)(script.pid, number)
            assert script.wait(WAIT) == status
        finally:
            with suppress(ProcessLookupError):
                os.killpg(script.pid, signal.SIGKILL)
    assert ACRO.load(tmp_path / "run.acro").told == 3


# The only evaluation presses Ctrl-C, and ends when the pool has shown that it still works.
IDLE = """
import concurrent.futures as cf, multiprocessing, os, signal, sys, time
from acro_asktell import minimize
def meet(_):
    open(f"{os.getpid()}.met", "w").close()
    while sum(name.endswith(".met") for name in os.listdir()) < 2:
        time.sleep(0.01)
def objective(x):
    os.killpg(0, signal.SIGINT)
    return meet(0) or 1.0
def meet_after_ctrl_c(message):
    if message.startswith("Waiting"):
        pool.submit(meet, 0)
if __name__ == "__main__":
    import logging
    signal.signal(signal.SIGINT, signal.default_int_handler)
    logging.getLogger("acro_asktell").warning = meet_after_ctrl_c
    with cf.ProcessPoolExecutor(2, multiprocessing.get_context(sys.argv[1])) as pool:
        list(pool.map(meet, range(2)))
        for name in os.listdir():
            name.endswith(".met") and os.remove(name)
        sys.exit(minimize(objective, [(-1, 1)], 1, 0, "ACRO/BP", executor=pool).nfev != 1)
"""


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_worker_that_has_had_no_evaluation_sits_out_ctrl_c(method, tmp_path):
    (tmp_path / "script.py").write_text(IDLE)
    command = [sys.executable, "script.py", method]
    subprocess.run(command, cwd=tmp_path, start_new_session=True, timeout=WAIT, check=True)
