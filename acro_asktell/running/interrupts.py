"""Hold Ctrl-C and the program's own signal handlers back while a result is being recorded."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

# Those by which terminals, schedulers and timers end a job.
NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGALRM", "SIGBREAK")
SIGNALS = [getattr(signal, name) for name in NAMES if hasattr(signal, name)]


class Interrupts:
    """Inside `with`, Ctrl-C is only counted, except during `allow`.

    A handler of the program's own is put off until the next `allow`, or the end of the block.
    Threads get no signals in any case.
    """

    def __init__(self) -> None:
        self.count = 0  # of Ctrl-C
        self.exit: SystemExit | None = None  # if a handler has called sys.exit
        self.exits = 0  # how often
        self.latest = -float("inf")  # when either came, by time.monotonic()
        self._allowed = self._active = False
        self._handlers: dict[int, Any] = {}
        self._held: list[int] = []
        self._process = os.getpid()

    def __enter__(self) -> Interrupts:
        self._active = True
        if threading.current_thread() is threading.main_thread():
            for number in SIGNALS:
                if callable(handler := signal.getsignal(number)):
                    self._handlers[number] = handler
                    signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            if signal.getsignal(number) == self._handle:  # or else the objective has set its own
                signal.signal(number, handler)
        self._active = False
        self._deliver()

    def allow(self, function: Callable[..., T], *args: Any) -> T:
        """Call a function that a signal may break off."""
        before = self.count
        try:
            self._allowed = True
            self._deliver()
            return function(*args)
        except KeyboardInterrupt:
            if self.count == before:  # it has come by another way
                self._press()
            raise
        finally:
            self._allowed = False

    def deliver(self) -> None:
        """Run the handlers that were put off."""
        if self._held:
            self.allow(bool)

    def _deliver(self) -> None:
        while self._held:
            self._run(self._held.pop(0), None)

    def _press(self) -> None:
        self.count, self.latest = self.count + 1, time.monotonic()

    def _handle(self, number: int, frame: Any) -> None:
        forked = os.getpid() != self._process  # a forked worker inherits this handler
        if self._active and self._handlers[number] is signal.default_int_handler:
            self._press()
            if self._allowed or (
                forked and self.count > 1
            ):  # a worker finishes, unless pressed twice
                raise KeyboardInterrupt
        elif self._allowed or forked or not self._active:
            self._run(number, frame)
        else:
            self._held.append(number)

    def _run(self, number: int, frame: Any) -> None:
        try:
            self._handlers[number](number, frame)
        except SystemExit as exit:  # noted, as the objective may swallow it
            self.exit, self.latest = self.exit or exit, time.monotonic()
            self.exits += 1
            raise

    @classmethod
    def shield_worker(cls) -> None:
        """Have a worker process sit out one Ctrl-C, which a terminal sends to it too.

        The handler stays, since a worker that dies while idle takes its whole pool with it.
        """
        if threading.current_thread() is not threading.main_thread():
            return
        handler = signal.getsignal(signal.SIGINT)
        if isinstance(known := getattr(handler, "__self__", None), cls):
            known.count = 0  # the pool may have served a run that was interrupted
        elif handler is signal.default_int_handler:
            shield = cls()
            shield._active, shield._process, shield._handlers = True, -1, {signal.SIGINT: handler}
            signal.signal(signal.SIGINT, shield._handle)
