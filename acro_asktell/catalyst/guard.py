"""The conditions under which a model runs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import RLock
from typing import Any

import numpy as np

_lock = RLock()  # the thread limit belongs to the process, so only one model may hold it


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


class Guard:
    """Runs a block on one BLAS thread, and leaves it at a numerical failure. It logs the first.

    More threads make small matrices slower, and compete with the user's own job.
    """

    def __init__(self) -> None:
        self._logged = False

    @contextmanager
    def __call__(self) -> Iterator[None]:
        try:
            with _lock, _blas().limit(limits=1), np.errstate(all="raise", under="ignore"):
                yield
        except (np.linalg.LinAlgError, FloatingPointError) as error:
            if not self._logged:
                import logging

                self._logged = True
                logging.getLogger("acro_asktell").warning(
                    "A model could not be fitted (%r). The search goes on without it whenever "
                    "that happens, and will not say so again.",
                    error,
                )
