"""Programs at work: their output goes to a log as it comes, and none outlives the runner."""

from __future__ import annotations

import logging
import os
import selectors
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO

from acro_asktell.programs import sessions

CHUNK = 2**16  # bytes
WAKE = 0.05  # seconds between looks at a program that prints nothing
LINGER = 1.0  # seconds for which output may still come once a program has ended, as through tee
# A scheduler signals the runner and its programs in any order. So many seconds lie between them.
TOGETHER = 1.0
ENDINGS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
FAILURES = "exit status ", "signal ", "timeout "  # how the reason begins if it did not end well


class Halted(Exception):
    """The runner was told to stop, which says nothing about the point."""


class Supervisor:
    """Inside `with`, a guard process stands by to end our programs should we be killed."""

    def __init__(self) -> None:
        self.halts = 0  # a signal handler counts here: 1 ends all programs, and 2 does so by force

    def __enter__(self) -> Supervisor:
        self._to_guard, theirs = socket.socketpair()
        with theirs:
            self._guard = subprocess.Popen(
                [sys.executable, "-I", "-S", sessions.__file__, str(sessions.GRACE)],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        return self

    def __exit__(self, *_: object) -> None:
        self._to_guard.close()
        self._guard.wait()

    @contextmanager
    def start(
        self, arguments: Sequence[str], environment: Mapping[str, str], log: BinaryIO, lock: int
    ) -> Iterator[Process]:
        """Leaving the block ends whatever is left of the program."""
        if self.halts:
            raise Halted
        try:
            child = subprocess.Popen(
                arguments,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=[lock],
                start_new_session=True,
            )
        except OSError as error:
            hint = "; check its #! line" if os.access(arguments[0], os.X_OK) else ""
            raise OSError(f"cannot start {arguments[0]!r}: {error.strerror}{hint}") from None
        self._tell_guard(child.pid, [p.fileno() for p in (child.stdout, child.stderr) if p])
        with ExitStack() as stack:
            process = Process(child, log, self, stack)
            try:
                yield process
            finally:
                process.end()
                self._tell_guard(child.pid, [])

    def _tell_guard(self, session: int, pipes: list[int]) -> None:
        with suppress(OSError):  # without a guard, the trial's lock still shows it
            socket.send_fds(self._to_guard, [b"%*d" % (sessions.MESSAGE, session)], pipes)


class Process:
    def __init__(
        self, child: subprocess.Popen[bytes], log: BinaryIO, boss: Supervisor, stack: ExitStack
    ) -> None:
        self._child, self._boss = child, boss
        self._log: BinaryIO | None = log
        self._selector = stack.enter_context(selectors.DefaultSelector())
        for stream, pipe in enumerate(filter(None, (child.stdout, child.stderr))):
            self._selector.register(stack.enter_context(pipe), selectors.EVENT_READ, stream)
        self.failure: str | None = None  # once the output has ended

    def has_ended(self) -> bool:
        return self._child.poll() is not None

    def output(self, timeout: float) -> Iterator[tuple[int, bytes]]:
        """Pieces of standard output (0) and standard error (1), until the program ends."""
        until = time.monotonic() + timeout
        while not self._boss.halts and not self.has_ended():
            if time.monotonic() >= until:
                self.failure = f"timeout after {timeout:g} s"
                return
            yield from self._read(WAKE)
        # Told to stop, a program may well print what it has so far, and exit with 0.
        if self._boss.halts:
            raise Halted
        until = time.monotonic() + LINGER
        while self._selector.get_map():
            late = time.monotonic() >= until
            yield from self._read(0 if late else WAKE)
            if late:
                break
        if status := self._child.returncode:
            self.failure = _explained(status)
            until = time.monotonic() + TOGETHER * (-status in ENDINGS or status - 128 in ENDINGS)
            while not self._boss.halts and time.monotonic() < until:
                time.sleep(WAKE)
            if self._boss.halts:
                raise Halted

    def end(self) -> None:
        sessions.end([self._child.pid], sessions.GRACE, self._drain)
        self._drain(0)

    def _drain(self, seconds: float) -> bool:
        """A program that cannot write cannot end in good order."""
        if not self.has_ended() or self._selector.get_map():
            self._read(seconds)
        else:
            time.sleep(seconds)
        return self._boss.halts > 1

    def _read(self, seconds: float) -> list[tuple[int, bytes]]:
        if not self._selector.get_map():
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(seconds)
            return []
        pieces = []
        for key, _ in self._selector.select(seconds):
            if data := os.read(key.fd, CHUNK):
                pieces.append((key.data, data))
                self._write(data)
            else:
                self._selector.unregister(key.fileobj)
        return pieces

    def _write(self, data: bytes) -> None:
        try:
            if self._log:
                self._log.write(data)
        except OSError as error:  # the result is worth more than the log
            logging.getLogger("acro_asktell").warning(f"A trial's log is cut short: {error}")
            self._log = None


def _explained(status: int) -> str:
    if status > 0:
        return f"exit status {status}"
    try:
        return f"signal {signal.Signals(-status).name}"
    except ValueError:
        return f"signal {-status}"
