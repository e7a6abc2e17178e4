"""`sys.exit` in an objective or in a signal handler, each in a process of its own."""

import os
import signal
import subprocess
import sys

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
