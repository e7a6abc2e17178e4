"""The conditions under which a model runs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from threading import RLock
from typing import Any

import numpy as np

_lock = RLock()  # the thread limit belongs to the process, so only one model may hold it


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def guarded() -> Iterator[None]:
    """Run a block on one BLAS thread, and leave it quietly at a numerical failure.

    More threads make small matrices slower, and compete with the user's own job.
    """
    with (
        _lock,
        _blas().limit(limits=1),
        np.errstate(all="raise", under="ignore"),
        suppress(np.linalg.LinAlgError, FloatingPointError),
    ):
        yield
