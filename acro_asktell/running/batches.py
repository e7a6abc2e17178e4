"""A store that saves several changes at once, where saving each would take most of a run's time."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from acro_asktell.optimizer import ACRO
from acro_asktell.running.store import POLL, Pause, Store
from acro_asktell.storage.checkpoint import FilePath

SHARE = 0.1  # of a run's time, which saving may take before changes are batched
FREE = 0.2  # seconds that it may take besides, so that a short run batches nothing
SPAN = 0.5  # seconds for which a batch keeps the lock, and its changes unsaved, at the least


class BatchingStore(Store):
    """A batch is one long `edit`. A timer ends it, as the next evaluation may take hours."""

    def __init__(self, path: FilePath) -> None:
        super().__init__(path)
        self._began, self._saving = time.monotonic(), 0.0
        self._span = SPAN
        self._mutex = threading.RLock()
        self._batch: tuple[ACRO, ExitStack, threading.Timer] | None = None
        self._free_until = 0.0  # other processes get their turn between batches
        self._error: Exception | None = None

    @contextmanager
    def edit(self, pause: Pause = time.sleep) -> Iterator[ACRO]:
        with self._mutex:
            if self._error:  # for good: the file lacks results, and must not replace our optimizer
                raise self._error
            if self._batch is None and self._is_slow():
                self._begin(pause)
            if self._batch:
                yield self._batch[0]
            else:
                with super().edit(pause) as optimizer:
                    yield optimizer

    def flush(self) -> None:
        with self._mutex:
            if self._batch:
                (_, edit, timer), self._batch = self._batch, None
                timer.cancel()
                try:
                    edit.close()
                except Exception as error:
                    self._error = error
                self._free_until = time.monotonic() + POLL
            if self._error:
                raise self._error

    def _is_slow(self) -> bool:
        return self._saving > FREE + SHARE * (time.monotonic() - self._began)

    def _begin(self, pause: Pause) -> None:
        time.sleep(max(self._free_until - time.monotonic(), 0))
        edit, timer = ExitStack(), threading.Timer(self._span, self._flush_unseen)
        self._batch = edit.enter_context(super().edit(pause)), edit, timer
        timer.start()

    def _flush_unseen(self) -> None:
        with suppress(Exception):  # the next call raises it
            self.flush()

    def _save(self, optimizer: ACRO) -> None:
        began = time.monotonic()
        super()._save(optimizer)
        took = time.monotonic() - began
        self._saving, self._span = self._saving + took, max(SPAN, took / SHARE)
