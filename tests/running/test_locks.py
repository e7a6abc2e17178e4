"""Runs that share a file evaluate each point once, whoever owns the locks or opens them."""

import errno
import math
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from acro_asktell import ACRO, minimize
from acro_asktell.running import locks

BOX = [(-1, 1)] * 2
WAIT = 60  # seconds; reached only when a test fails

# Prints each point that it evaluates, and waits for a line before it answers.
SCRIPT = """
import os, sys, tempfile
from acro_asktell import minimize
def run(objective, path):
    minimize(objective, [(-1, 1)] * 2, 4, 0, "ACRO/BP", checkpoint=path)
if len(sys.argv) > 2:
    with tempfile.TemporaryDirectory() as folder:  # the account may be unable to import
        run(sum, folder + "/warm.acro")
    os.umask(0o022), os.setgid(int(sys.argv[2])), os.setuid(int(sys.argv[2]))
run(lambda x: print(x.tolist(), flush=True) or len(sys.stdin.readline()), sys.argv[1])
"""


def start(path, *account):
    command = [sys.executable, "-c", SCRIPT, path, *account]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def points(script):
    lines = script.communicate("", WAIT)[0].splitlines()
    assert script.returncode == 0
    return lines


def test_an_objective_that_copies_the_folder_keeps_the_lock(tmp_path):
    path, evaluated = tmp_path / "work" / "run.acro", []
    path.parent.mkdir()

    def objective(x):
        shutil.copytree(path.parent, tmp_path / "backup")
        evaluated.extend([str(x.tolist()), *points(start(path))])
        return 1.0

    minimize(objective, BOX, 4, 0, "ACRO/BP", checkpoint=path)
    assert len(set(evaluated)) == len(evaluated) == 4


@pytest.mark.skipif(os.name != "posix" or os.getuid(), reason="only root can be two accounts")
@pytest.mark.parametrize("mode", [None, 0o644], ids=["new locks", "locks of the first release"])
def test_two_accounts_share_a_campaign(mode):
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        path = Path(folder, "run.acro")
        with start(path, "60001") as first:
            held = first.stdout.readline().strip()
            for lock in path.parent.glob("*.lock") if mode else ():
                lock.chmod(mode)
            evaluated = [held, *points(start(path, "60002")), *points(first)]
        assert len(set(evaluated)) == len(evaluated) == ACRO.load(path).told == 4


class WindowsLock:
    """What `filelock` does there: one holder, a count of its calls, and no file after release."""

    held = set()  # noqa: RUF012

    def __init__(self, path, **_):
        self.path, self.is_locked = path, 0

    def acquire(self, timeout):
        if not self.is_locked and self.path in self.held:
            raise TimeoutError
        Path(self.path).touch()
        self.held.add(self.path)
        self.is_locked += 1

    def release(self, force=False):
        if self.is_locked == 1 or (self.is_locked and force):
            self.held.remove(self.path)
            os.remove(self.path)
        self.is_locked = 0 if force else max(self.is_locked - 1, 0)


@pytest.fixture(params=["here", "Windows"])
def platform(request, monkeypatch):
    if request.param == "Windows":
        monkeypatch.setattr(locks, "sys", SimpleNamespace(platform="win32"))
        monkeypatch.setattr("filelock.FileLock", WindowsLock)


def test_a_run_is_alone_again_when_the_others_have_died(platform, tmp_path):
    path = str(tmp_path / "run.acro.running.lock")
    Path(path.replace(".lock", ".0123abcd.lock")).touch()  # as a killed run leaves it
    with locks.Lock(path) as first, locks.Lock(path) as second:
        assert (first.join(), second.join()) == (True, False)
    with locks.Lock(path) as third:
        assert third.join()


def test_a_run_that_joined_keeps_its_candidates_when_the_first_has_left(platform, tmp_path):
    path, evaluated = tmp_path / "run[1].acro", []
    begun, release = threading.Event(), threading.Event()

    def run(objective, **options):
        minimize(
            lambda x: evaluated.append(tuple(x)) or objective(), BOX, 4, checkpoint=path, **options
        )

    second = threading.Thread(target=run, args=[lambda: begun.set() or release.wait(WAIT)])
    run(lambda: second.start() or begun.wait(WAIT), callback=lambda _: True)
    run(lambda: 1.0)
    release.set()
    second.join()
    assert len(set(evaluated)) == len(evaluated) == 4


@pytest.mark.filterwarnings("ignore:flock not supported")
def test_a_file_system_without_flock_gets_whatever_filelock_offers(tmp_path, monkeypatch):
    fcntl = pytest.importorskip("fcntl")

    def missing(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", missing)
    for budget in (2, 4):
        assert minimize(math.fsum, BOX, budget, checkpoint=tmp_path / "run.acro").nfev == budget
