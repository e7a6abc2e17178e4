"""A checkpoint that several processes change, one at a time."""

from __future__ import annotations

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from acro_asktell.optimizer import ACRO
from acro_asktell.running.locks import Lock
from acro_asktell.storage import checkpoint

PATIENCE = 120.0  # seconds to wait for a lock while the file does not change
POLL = 0.02  # seconds between tries for the lock

Pause = Callable[[float], object]  # sleeps between those tries, or raises to give up


class Store:
    def __init__(self, path: checkpoint.FilePath) -> None:
        self.path = os.fspath(path)
        self._kept: tuple[checkpoint.Header, ACRO] | None = None

    def create(self, optimizer: ACRO, *, fill_empty: bool = False) -> bool:
        """Save a new campaign, unless the file exists. Returns whether it did.

        With `fill_empty`, an empty file such as mktemp makes does not count.
        """

        def exists() -> bool:
            if fill_empty and os.path.exists(self.path):
                return checkpoint.is_taken(self.path)
            return os.path.lexists(self.path)

        if exists():
            return False
        folder = os.path.dirname(self.path) or os.curdir
        if not os.path.isdir(folder):
            raise FileNotFoundError(errno.ENOENT, "No such folder", folder)
        with self._locked(time.sleep):
            if exists():
                return False
            optimizer.save(self.path)
            return True

    @contextmanager
    def edit(self, pause: Pause = time.sleep) -> Iterator[ACRO]:
        """The campaign as the file has it now. It is saved, unless the block raises."""
        checkpoint.read_header(self.path)  # leave no lock file beside a wrong name
        with self._locked(pause):
            kept, self._kept = self._kept, None
            fresh = kept is not None and kept[0] == checkpoint.read_header(self.path)
            optimizer = kept[1] if kept and fresh else ACRO.load(self.path)
            yield optimizer
            self._save(optimizer)

    def flush(self) -> None:
        """See that every edit is in the file. Here each is, when its block ends."""

    def _save(self, optimizer: ACRO) -> None:
        optimizer.save(self.path)
        self._kept = checkpoint.read_header(self.path), optimizer

    @contextmanager
    def attend(self, pause: Pause) -> Iterator[bool]:
        """Mark the campaign as being run. Yields False if a live process has done so already."""
        with Lock(os.path.realpath(self.path) + ".running.lock") as mark:
            with self._locked(pause):  # one joins at a time
                alone = mark.join()
            yield alone

    @contextmanager
    def _locked(self, pause: Pause) -> Iterator[None]:
        with Lock(os.path.realpath(self.path) + ".lock") as lock:
            since, before = time.monotonic(), self._changed_at()
            while not lock.take():
                if time.monotonic() - since > PATIENCE:
                    if self._changed_at() == before:  # or else it is a long queue, and it moves
                        raise TimeoutError(
                            f"another process has held {self.path} for {PATIENCE:.0f} seconds; "
                            "nothing was changed, so try again when it has finished"
                        )
                    since, before = time.monotonic(), self._changed_at()
                pause(POLL)
            yield

    def _changed_at(self) -> int | None:
        return os.stat(self.path).st_mtime_ns if os.path.exists(self.path) else None
