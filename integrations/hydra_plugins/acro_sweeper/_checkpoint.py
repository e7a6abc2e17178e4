"""A sweep's optimizer in its file, under the locks that `minimize` and `acro` take."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from acro_asktell import ACRO
from hydra_plugins.acro_sweeper._receipts import Receipts


class Checkpoint:
    def __init__(self, path: str) -> None:
        self.path = Path(path).resolve()
        self.receipts = Receipts(Path(f"{self.path}.jobs"))

    @contextmanager
    def held(self, wanted: ACRO) -> Iterator[None]:
        """Make the file, or check that it is of the same sweep, and keep other sweeps from it."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(f"{self.path}.running.lock").acquire(timeout=0)
        except Timeout:
            raise ValueError(
                f"another run is using {self.path}; wait for it, or set hydra.sweeper.checkpoint"
            ) from None
        with lock:
            if self.path.exists() and self.path.stat().st_size:
                self._check(self.read(), wanted)
            else:
                shutil.rmtree(self.receipts.folder, ignore_errors=True)  # of a deleted sweep
                wanted.save(self.path)
            self.receipts.folder.mkdir(exist_ok=True)
            try:
                yield
            finally:
                if not self.read().open:  # or else a job on a cluster may yet write there
                    with suppress(OSError):
                        self.receipts.folder.rmdir()

    def read(self) -> ACRO:
        return ACRO.load(self.path)

    @contextmanager
    def edit(self) -> Iterator[ACRO]:
        with FileLock(f"{self.path}.lock"):
            yield (optimizer := self.read())
            optimizer.save(self.path)

    def _check(self, saved: ACRO, wanted: ACRO) -> None:
        before, now = _described(saved), _described(wanted)
        for what in {**before, **now}:
            if before.get(what) != now.get(what):
                raise ValueError(
                    f"{self.path} holds a sweep that differs in {what}: {before.get(what)}, not "
                    f"{now.get(what)}; pass the same to resume it, or set hydra.sweeper.checkpoint"
                )


def _described(optimizer: ACRO) -> dict[str, str]:
    """As text, under which NaN equals itself and True differs from 1."""
    space = optimizer.space
    parameters = space.items() if isinstance(space, dict) else enumerate(space)
    return {
        **{f"'{name}'": repr(parameter) for name, parameter in parameters},
        "direction": repr(
            optimizer.objectives or ("maximize" if optimizer.maximize else "minimize")
        ),
        "rules": repr(sorted(optimizer.rules)),
    }
