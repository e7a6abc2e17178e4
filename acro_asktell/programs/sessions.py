"""Ending all that a program has started. Each program is the leader of a session of its own.

Run as a script, this is the guard, and so it imports nothing of the package. It is told of each
session as that begins, and again as it ends. Its input ends when the runner does, however that
came, and it then ends those that are left.
"""

from __future__ import annotations

import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Collection

GRACE = 5.0  # seconds from SIGTERM to SIGKILL
POLL = 0.02  # seconds
MESSAGE = 16  # bytes, of a session's id for the guard


def end(sessions: Collection[int], grace: float, pause: Callable[[float], object]) -> None:
    """Politely, and then by force. If `pause` returns True, the force comes at once."""
    for numbers in (signal.SIGTERM, signal.SIGCONT), (signal.SIGKILL,):
        until, told = time.monotonic() + grace, set[int]()
        while (groups := _groups(sessions)) and (not told or time.monotonic() < until):
            for group in groups - told:
                for number in numbers:
                    _send(group, number)
            told |= groups
            if pause(POLL) and signal.SIGKILL not in numbers:
                break
        if not groups:
            return


def _groups(sessions: Collection[int]) -> set[int]:
    """The process groups that are at work. `timeout` and `mpirun`, for two, make their own."""
    if not os.path.exists("/proc/self/stat"):
        return {session for session in sessions if _send(session, 0)}
    groups = set()
    for name in filter(str.isdigit, os.listdir("/proc")):
        try:
            if os.getsid(int(name)) in sessions:
                with open(f"/proc/{name}/stat", "rb") as file:
                    state, _, group = file.read().rpartition(b")")[2].split()[:3]
                # In a container, often nothing clears the dead away.
                if state != b"Z" or len(os.listdir(f"/proc/{name}/task")) > 1:
                    groups.add(int(group))
        except (OSError, ValueError):  # it has just ended
            continue
    return groups


def _send(group: int, number: int) -> bool:
    try:
        os.killpg(group, number)
    except (ProcessLookupError, PermissionError):
        return False
    return True


def _guard(grace: float) -> None:
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.SIG_IGN)
    # With each come its pipes. Were they closed, a program would die of its first word of farewell.
    runner, sessions = socket.socket(fileno=0), dict[int, list[int]]()
    while (received := socket.recv_fds(runner, MESSAGE, 2))[0]:
        if (session := int(received[0])) not in sessions:
            sessions[session] = received[1]
        else:
            for pipe in sessions.pop(session):
                os.close(pipe)
    end(sessions, grace, time.sleep)


if __name__ == "__main__":
    _guard(float(sys.argv[1]))
