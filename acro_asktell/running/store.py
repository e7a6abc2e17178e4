"""A checkpoint that several processes change, one at a time."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from acro_asktell.optimizer import ACRO
from acro_asktell.storage import checkpoint

PATIENCE = 120.0  # seconds to wait for a lock while the file does not change
POLL = 0.02  # seconds between tries for the lock


class Store:
    def __init__(self, path: checkpoint.FilePath) -> None:
        self.path = os.fspath(path)
        self._kept: tuple[checkpoint.Header, ACRO] | None = None

    def create(self, optimizer: ACRO) -> bool:
        """Save a new campaign, unless the file exists. Returns whether it did."""
        if os.path.lexists(self.path):
            return False
        folder = os.path.dirname(self.path) or os.curdir
        if not os.path.isdir(folder):
            raise FileNotFoundError(errno.ENOENT, "No such folder", folder)
        with self._locked():
            if os.path.lexists(self.path):
                return False
            optimizer.save(self.path)
            return True

    @contextmanager
    def edit(self) -> Iterator[ACRO]:
        """The campaign as the file has it now. It is saved, unless the block raises."""
        checkpoint.read_header(self.path)  # leave no lock file beside a wrong name
        with self._locked():
            kept, self._kept = self._kept, None
            fresh = kept is not None and kept[0] == checkpoint.read_header(self.path)
            optimizer = kept[1] if kept and fresh else ACRO.load(self.path)
            yield optimizer
            optimizer.save(self.path)
            self._kept = checkpoint.read_header(self.path), optimizer

    @contextmanager
    def attend(self) -> Iterator[bool]:
        """Mark the campaign as being run. Yields False if a live process has done so already.

        SQLite's lock ends with its process. A `FileLock` can live on in forked workers.
        """
        import sqlite3

        marker, alone = os.path.realpath(self.path) + ".running.lock", True
        with ExitStack() as stack:
            try:
                holder = stack.enter_context(closing(sqlite3.connect(marker, timeout=0)))
                holder.execute("PRAGMA journal_mode = OFF")
                holder.execute("BEGIN EXCLUSIVE")
            except sqlite3.Error as error:  # any other error: there is no way to tell
                alone = "locked" not in str(error)
            yield alone

    @contextmanager
    def _locked(self) -> Iterator[None]:
        from filelock import FileLock, Timeout

        lock = FileLock(os.path.realpath(self.path) + ".lock")
        while not lock.is_locked:
            before = self._changed_at()
            try:
                lock.acquire(PATIENCE, poll_interval=POLL)
            except Timeout:
                if self._changed_at() == before:  # or else it is a long queue, and it moves
                    raise TimeoutError(
                        f"another process has held {self.path} for {PATIENCE:.0f} seconds; "
                        "nothing was changed, so try again when it has finished"
                    ) from None
        try:
            yield
        finally:
            lock.release()

    def _changed_at(self) -> int | None:
        return os.stat(self.path).st_mtime_ns if os.path.exists(self.path) else None
