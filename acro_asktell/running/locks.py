"""Locks on files, which hold between accounts and end with the process that took them.

They are `flock` locks. A POSIX record lock would end as soon as the objective closed any copy of
the file, and `filelock` has no shared lock, and refuses a file that only another account may write.
"""

from __future__ import annotations

import errno
import glob
import os
import stat
import sys
from contextlib import suppress
from typing import Any

_descriptors: set[int] = set()  # of the lock files that this process has open


class Lock:
    """Inside `with`, the file is open. Leaving gives up whatever was taken."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._descriptor = -1
        self._fallback: Any = None

    def __enter__(self) -> Lock:
        if sys.platform != "win32":
            self._descriptor = _open_for_all(self._path)
            _descriptors.add(self._descriptor)
        return self

    def __exit__(self, *_: object) -> None:
        if self._fallback is not None:
            self._fallback.release(force=True)
        self._close()

    @property
    def descriptor(self) -> int:
        """A child that inherits it keeps the lock if this process is killed."""
        return self._descriptor

    def take(self, *, shared: bool = False) -> bool:
        """Try once. Only `flock` can share a lock."""
        if sys.platform != "win32" and self._fallback is None:
            import fcntl

            kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
            try:
                fcntl.flock(self._descriptor, kind | fcntl.LOCK_NB)
                return True
            except (BlockingIOError, PermissionError):  # some file systems say "busy" by the latter
                return False
            except OSError as error:
                if error.errno != errno.ENOSYS:
                    raise OSError(error.errno, error.strerror, self._path) from error
        if self._fallback is None:  # a lock that is a file's existence needs a name of its own
            self._fallback = _file_lock(
                self._path if self._descriptor < 0 else self._path + ".lock"
            )
        return _try(self._fallback)

    def join(self) -> bool:
        """Become one of any number of holders, and say whether there is no other."""
        first = self.take()
        if self._fallback is None:
            self.take(shared=True)
            return first
        # Without `flock`, as on Windows, whoever comes later holds a file of its own.
        stem = self._path.removesuffix(".lock")
        if not first:
            self._fallback = _file_lock(f"{stem}.{os.urandom(4).hex()}.lock")
            _try(self._fallback)
            return False
        return not any(map(_is_held, glob.glob(f"{glob.escape(stem)}.{'[0-9a-f]' * 8}.lock")))

    def _close(self) -> None:
        if sys.platform != "win32" and self._descriptor in _descriptors:
            import fcntl

            _descriptors.remove(self._descriptor)
            with suppress(OSError):  # a child that native code has forked may hold a copy
                fcntl.flock(self._descriptor, fcntl.LOCK_UN)
            os.close(self._descriptor)


def _file_lock(path: str) -> Any:
    from filelock import FileLock

    return FileLock(path, thread_local=False)  # a timer may release it


def _try(lock: Any) -> bool:
    with suppress(TimeoutError):
        lock.acquire(timeout=0)
    return bool(lock.is_locked)


def _is_held(path: str) -> bool:
    if free := _try(lock := _file_lock(path)):
        lock.release()
    return not free


if sys.platform != "win32":

    def _open_for_all(path: str) -> int:
        """NFS locks only a file that is open for writing. Elsewhere reading is enough."""
        flags = os.O_NOFOLLOW | os.O_NONBLOCK
        try:
            descriptor = os.open(path, flags | os.O_RDWR | os.O_CREAT, 0o666)
        except PermissionError:
            if not os.path.lexists(path):
                raise
            return os.open(path, flags | os.O_RDONLY)
        with suppress(OSError):  # it is another account's, or the file system has no modes
            shared = os.stat(os.path.dirname(path)).st_mode & (stat.S_IWGRP | stat.S_IWOTH)
            if shared and (file := os.fstat(descriptor)).st_size == 0 and file.st_nlink == 1:
                os.fchmod(descriptor, 0o666)
        return descriptor

    def _leave_to_the_parent() -> None:
        """Or else a forked worker that outlives a killed run would keep that run's locks."""
        while _descriptors:
            with suppress(OSError):
                os.close(_descriptors.pop())

    os.register_at_fork(after_in_child=_leave_to_the_parent)
