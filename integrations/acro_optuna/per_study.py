"""A cache for each study that one sampler or pruner serves."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from optuna.study import Study

T = TypeVar("T")


class PerStudy(Generic[T]):
    """It keeps no study alive, and lets one thread in at a time."""

    def __init__(self) -> None:
        self._lock = RLock()
        self._caches: WeakKeyDictionary[Study, T] = WeakKeyDictionary()

    def __len__(self) -> int:
        return len(self._caches)

    @contextmanager
    def use(self, study: Study, make: Callable[[Study], T]) -> Iterator[T]:
        study = getattr(study, "_study", study)  # Hyperband passes a view of one bracket
        with self._lock:
            cache = self._caches.get(study)
            if cache is None:
                cache = self._caches[study] = make(study)
            try:
                yield cache
            except BaseException:  # say Ctrl-C, which may have left it half up to date
                self._caches.pop(study, None)
                raise
