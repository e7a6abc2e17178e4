"""`acro run` as a process of its own, which is signalled, killed, and joined by others."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from acro_asktell import ACRO
from acro_asktell.programs import sessions

pytestmark = pytest.mark.skipif(os.name != "posix", reason="acro run needs process groups")
WAIT = 60  # seconds; reached only when a test fails
RUNNER = """import signal, sys
from acro_asktell import cli
from acro_asktell.programs import processes, sessions
from acro_asktell.running import batches
batches.FREE = batches.SHARE = -1  # a store that batches would do so at once
signal.signal(signal.SIGINT, signal.default_int_handler)
sessions.GRACE, processes.TOGETHER = float(sys.argv[1]), 60
sys.exit(cli.main(sys.argv[2:]))"""
# Trials from 2 on wait for the file "go". Asked to end, they claim a result and exit with 0.
TRIAL = """echo {id} >> begun; trap 'touch {id}.asked; echo -9; %s' TERM
if [ {id} -gt 1 ]; then echo $$ > {id}.pid; echo ready
until [ -e go ]; do sleep 0.02; done; fi; echo {x}"""


def until(condition):
    deadline = time.monotonic() + WAIT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def pid_of(id):
    log = Path(f"t.acro.trials/{id}/output.log")
    until(lambda: log.exists() and log.read_text().endswith("\nready\n"))
    return int(Path(f"{id}.pid").read_text())


def begun():
    return sorted(map(int, Path("begun").read_text().split()))


def line(options, on_term="exit 0"):
    words = f"run t.acro --space space.toml {options} -- sh -c".split()
    return [*words, TRIAL % on_term]


@pytest.fixture
def start(acro):
    Path("space.toml").write_text("[x]\nlow = -1.0\nhigh = 1.0\n")
    with ExitStack() as stack:

        def start(words, grace=WAIT):
            command = [sys.executable, "-c", RUNNER, str(grace), *words]
            runner = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
            stack.callback(runner.kill)
            return runner

        yield start
        Path("go").touch()


@pytest.mark.parametrize(
    ("number", "workers", "status"),
    [(signal.SIGINT, 1, 130), (signal.SIGTERM, 2, 143), (9, 2, -9)],
)
def test_a_signal_loses_nothing_shown_and_leaves_nothing_running(
    number, workers, status, start, acro
):
    runner = start(line(f"--time 1h --workers {workers}"))
    ids = range(2, 2 + workers)
    pids = list(map(pid_of, ids))
    runner.send_signal(number)
    assert runner.wait(WAIT) == status
    if number == 9:
        until(lambda: not sessions._groups(pids))
    assert not sessions._groups(pids) and all(Path(f"{id}.asked").exists() for id in ids)
    saved = ACRO.load("t.acro")
    assert runner.stdout.read().count(b"\ntrial ") == saved.told == 2
    assert [candidate.id for candidate in saved.open] == list(ids)
    Path("go").touch()
    acro("", *line("--trials 4"))
    assert begun() == sorted([0, 1, 2, 3, *ids])
    assert all(result.value == result.params["x"] for result in ACRO.load("t.acro").history)


def test_a_second_ctrl_c_uses_force(start):
    runner = start(line("--trials 3", on_term=":"), grace=10 * WAIT)
    pid = pid_of(2)
    runner.send_signal(signal.SIGINT)
    until(Path("2.asked").exists)
    runner.send_signal(signal.SIGINT)
    assert runner.wait(WAIT) == 130 and not sessions._groups([pid])


def test_a_scheduler_that_signals_the_program_first_fails_no_point(start):
    runner = start(line("--trials 3", on_term="exit 143"))
    os.killpg(pid := pid_of(2), signal.SIGTERM)
    until(lambda: not sessions._groups([pid]))
    runner.terminate()
    assert (runner.wait(WAIT), ACRO.load("t.acro").told) == (143, 2)


def test_an_orphan_is_named_and_not_started_twice(start, acro, monkeypatch, caplog):
    runner = start(line("--trials 3", on_term=":"), grace=10 * WAIT)
    pid = pid_of(2)
    runner.kill()
    runner.wait()
    monkeypatch.setattr(sessions, "GRACE", -1)
    assert "2 results, of which 0 failed; 1 more" in acro("", *line("--trials 3 --timeout 9"))
    assert "Trial 2 is still at work" in caplog.text and begun() == [0, 1, 2]
    with suppress(ProcessLookupError):
        os.killpg(pid, signal.SIGKILL)


def test_runners_share_the_budget_and_take_over_from_a_dead_one(start):
    runners = [start(line("--trials 12")) for _ in range(3)]
    pids = [pid_of(id) for id in (2, 3, 4)]
    runners.pop().kill()
    until(lambda: len(sessions._groups(pids)) == 2)
    Path("go").touch()
    assert [runner.wait(WAIT) for runner in runners] == [0, 0]
    saved = ACRO.load("t.acro")
    assert (saved.told, saved.open, len(begun())) == (12, [], 13)
    assert all(result.value == result.params["x"] for result in saved.history)
