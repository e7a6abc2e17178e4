"""Hold Ctrl-C back while a result is being recorded."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Interrupts:
    """Inside `with`, Ctrl-C is only counted, except during `allow`.

    A program that has its own handler keeps it, and threads get no signals in any case.
    """

    def __init__(self) -> None:
        self.count = 0
        self._allowed = self._installed = False
        self._process = os.getpid()

    def __enter__(self) -> Interrupts:
        on_main = threading.current_thread() is threading.main_thread()
        if on_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._handle)
            self._installed = True
        return self

    def __exit__(self, *_: object) -> None:
        if self._installed:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def allow(self, function: Callable[..., T], *args: Any) -> T:
        """Call a function that Ctrl-C may break off."""
        before = self.count
        try:
            self._allowed = True
            return function(*args)
        except KeyboardInterrupt:
            self.count = max(self.count, before + 1)  # it may have come by another way
            raise
        finally:
            self._allowed = False

    def _handle(self, *_: object) -> None:
        self.count += 1
        # A forked worker inherits this handler. It finishes its evaluation, unless pressed twice.
        if self._allowed or (self.count > 1 and os.getpid() != self._process):
            raise KeyboardInterrupt
