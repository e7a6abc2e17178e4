"""What each job says of itself, in a file, as it begins and as it ends.

A launcher returns a whole batch or nothing, and times no job. With receipts, a finished job
outlives a crash of its neighbour, and a kill of the sweep. One is JSON: `version`, and `Receipt`.
"""

from __future__ import annotations

import json
import logging
import os
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.types import TaskFunction

log = logging.getLogger(__package__)
VERSION = 1


@dataclass
class Receipt:
    seconds: float | None = None  # None while the job runs, and if it died
    values: list[float] | None = None
    error: str | None = None  # what it raised
    unreadable: str | None = None  # what it returned, if that was not numbers

    @classmethod
    def of(cls, outcome: Any, seconds: float) -> Receipt:
        """From what a job returned or raised."""
        if isinstance(outcome, BaseException):
            return cls(seconds, error=f"{type(outcome).__name__}: {outcome}")
        with suppress(TypeError, ValueError, OverflowError, RuntimeError):
            return cls(seconds, [float(outcome)])
        with suppress(TypeError, ValueError, OverflowError, RuntimeError):
            if not isinstance(outcome, str | bytes | dict | set):
                return cls(seconds, [float(value) for value in outcome])
        return cls(seconds, unreadable=f"{outcome!r:.200}")


@dataclass
class Receipts:
    folder: Path

    def wrap(self, task: TaskFunction) -> TaskFunction:
        @wraps(task)
        def recorded(config: Any) -> Any:
            number, began = HydraConfig.get().job.num, time.perf_counter()
            self._write(number, Receipt())
            try:
                returned = task(config)
            except Exception as error:
                self._write(number, Receipt.of(error, time.perf_counter() - began))
                log.exception(f"Job {number} raised")  # into the job's own log
                raise
            self._write(number, Receipt.of(returned, time.perf_counter() - began))
            return returned

        return recorded

    def read(self, number: int) -> Receipt | None:
        """None if the job has not begun."""
        path = self._path(number)
        try:
            fields = json.loads(path.read_text("utf-8"))
        except (FileNotFoundError, ValueError):  # a power cut may leave it empty
            return None
        if fields.pop("version") > VERSION:
            raise ValueError(f"{path} is from a later release; upgrade acro-asktell")
        return Receipt(**fields)

    def discard(self, number: int) -> None:
        self._path(number).unlink(missing_ok=True)

    def _write(self, number: int, receipt: Receipt) -> None:
        with suppress(OSError):  # a remote worker may lack the folder; the launcher still answers
            draft = self._path(number).with_suffix(".draft")
            draft.write_text(json.dumps({"version": VERSION, **asdict(receipt)}), "utf-8")
            os.replace(draft, self._path(number))

    def _path(self, number: int) -> Path:
        return self.folder / f"{number}.json"
