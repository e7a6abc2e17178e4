"""Each trial's own folder, and the lock in it that shows whether the trial is at work.

A program inherits its trial's lock. So any runner can take over what a dead one left, and none
starts a trial whose program still runs.
"""

from __future__ import annotations

import logging
import os
import time
from contextlib import ExitStack, suppress
from itertools import count
from typing import BinaryIO

from acro_asktell.campaign.candidate import Candidate, Result
from acro_asktell.programs import sessions
from acro_asktell.running.locks import Lock
from acro_asktell.running.store import POLL, Pause

LOG, PARAMS, RESULT = "output.log", "params.json", "result.json"


class Folders:
    """These are the `Claims` of the loop."""

    def __init__(self, checkpoint: str) -> None:
        self.root = os.path.realpath(checkpoint) + ".trials"
        self._held: dict[int, tuple[ExitStack, Lock]] = {}

    def of(self, id: int) -> str:
        return os.path.join(self.root, str(id))

    def log(self, id: int) -> str:
        """As a person would type it."""
        path = os.path.join(self.of(id), LOG)
        return min(os.path.relpath(path), path, key=len)

    def new_log(self, id: int) -> BinaryIO:
        """That of an earlier attempt is moved aside."""
        if os.path.exists(path := os.path.join(self.of(id), LOG)):
            _move_aside(path)
        return open(path, "ab", 0)

    def descriptor(self, id: int) -> int:
        return self._held[id][1].descriptor

    def was_taken(self, trial: Candidate | Result) -> bool:
        return os.path.exists(self._lock_path(trial))

    def take(self, trial: Candidate | Result) -> bool:
        if trial.id in self._held:
            return False
        folder = self.of(trial.id)
        if not self.was_taken(trial):
            with suppress(FileNotFoundError):
                if os.listdir(folder):  # of an earlier campaign that had the same name
                    _move_aside(folder)
            os.makedirs(folder, exist_ok=True)
        with ExitStack() as stack:
            lock = stack.enter_context(Lock(self._lock_path(trial)))
            if taken := lock.take():
                self._held[trial.id] = stack.pop_all(), lock
        return taken

    def release(self, id: int) -> None:
        if held := self._held.pop(id, None):
            held[0].close()

    def close(self) -> None:
        for id in list(self._held):
            self.release(id)

    def wait_for(self, candidates: list[Candidate], pause: Pause) -> None:
        """Their runner is gone. If it was killed just now, its programs are still being ended."""
        until = time.monotonic() + sessions.GRACE + 1
        for candidate in filter(self.was_taken, candidates):
            while not self._is_free(candidate):
                if time.monotonic() > until:
                    logging.getLogger("acro_asktell").warning(
                        f"Trial {candidate.id} is still at work without its runner, and is not "
                        f"started again. To find it: lsof {self._lock_path(candidate)}"
                    )
                    break
                pause(POLL)

    def _is_free(self, candidate: Candidate) -> bool:
        with Lock(self._lock_path(candidate)) as lock:
            return lock.take()

    def _lock_path(self, trial: Candidate | Result) -> str:
        """The time of asking tells this campaign's trial from another's with the same id."""
        return os.path.join(self.of(trial.id), f".{trial.asked_at or 0:.6f}.lock")


def _move_aside(path: str) -> None:
    names = (f"{path}.old{n}" for n in count(1))
    os.rename(path, next(name for name in names if not os.path.lexists(name)))
