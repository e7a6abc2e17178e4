"""The folder of a race: its settings, and a journal with one line for each finished run."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from acro_asktell.cec.plan import Protocol, Selection
from acro_asktell.cec.run import Run

FORMAT = 1
SETTINGS = "settings.json"
DRAFT = ".settings.draft"
JOURNAL = "journal.jsonl"
LOCK = ".lock"


class Folder:
    """Reads and writes one race's record. Anything that writes needs `locked`."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def has_race(self) -> bool:
        return (self.path / SETTINGS).is_file()

    def settings(self) -> tuple[Protocol, list[Selection]]:
        """The protocol, and every selection that has been asked of this folder."""
        path = self.path / SETTINGS
        if not self.has_race():
            raise FileNotFoundError(f"{self.path} holds no race: it has no {SETTINGS}")
        try:
            stored = json.loads(path.read_bytes())
            if stored["format"] == FORMAT:
                return Protocol(**stored["protocol"]), list(map(_selection, stored["selections"]))
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(
                f"{path} is damaged or not from `acro bench`: restore it, or choose another folder"
            ) from error
        raise ValueError(
            f"{path} has format {stored['format']!r} and this version reads {FORMAT}: "
            "upgrade acro-asktell, or choose another folder"
        )

    def admit(self, protocol: Protocol, selection: Selection, add: bool) -> list[Selection]:
        """The folder's selections with this one among them, or a refusal. Changes nothing."""
        if not self.has_race():
            self._check_unused()
            return [selection]
        held, selections = self.settings()
        if held != protocol:
            raise ValueError(
                f"{self.path} was made with other settings ({_differences(held, protocol)}): "
                "use the same ones, or choose another folder"
            )
        if any(set(selection.tasks()) == set(known.tasks()) for known in selections):
            return selections
        if not add:
            raise ValueError(
                f"{self.path} was made with other settings "
                f"({_differences(selections[-1], selection)}): use the same ones, choose another "
                "folder, or pass --add (add=True in Python) to add these runs to it"
            )
        return [*selections, selection]

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other commands out. The system frees the lock if we are killed."""
        self.path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.path / LOCK)
        try:
            lock.acquire(timeout=1)  # The workers of a killed race take a moment to follow it.
        except Timeout:
            raise OSError(
                f"another race is using {self.path}: wait for it, or choose another folder"
            ) from None
        try:
            yield
        finally:
            lock.release()

    def begin(self, protocol: Protocol, selections: list[Selection]) -> None:
        """Record the settings, and drop the half line that a kill may have left in the journal."""
        stored = {
            "format": FORMAT,
            "protocol": asdict(protocol),
            "selections": [asdict(selection) for selection in selections],
        }
        _write(self.path / DRAFT, "w", json.dumps(stored))
        os.replace(self.path / DRAFT, self.path / SETTINGS)
        with open(self.path / JOURNAL, "ab") as journal:
            journal.truncate(len(self._whole_lines()))

    def save(self, run: Run) -> None:
        _write(self.path / JOURNAL, "a", json.dumps(asdict(run), separators=(",", ":")))

    def runs(self) -> list[Run]:
        """Every finished run, by function, then variant in the order first named, then run."""
        _, selections = self.settings()
        variants = [variant for selection in selections for variant in selection.variants]
        runs = {}
        for number, line in enumerate(self._whole_lines().splitlines(), start=1):
            try:
                run = _run(json.loads(line))
                runs[run.function, variants.index(run.variant), run.run] = run
            except (ValueError, KeyError, TypeError) as error:
                raise ValueError(
                    f"line {number} of {self.path / JOURNAL} is damaged: "
                    "delete that line, and the same command will repeat its run"
                ) from error
        return [runs[key] for key in sorted(runs)]

    def _whole_lines(self) -> bytes:
        path = self.path / JOURNAL
        content = path.read_bytes() if path.exists() else b""
        return content[: content.rfind(b"\n") + 1]

    def _check_unused(self) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise NotADirectoryError(f"{self.path} is a file: name a folder for the results")
        if any(not entry.name.startswith(".") for entry in self.path.glob("*")):
            raise ValueError(
                f"{self.path} holds files that are not a race's: choose a new or empty folder"
            )


def _write(path: Path, mode: str, line: str) -> None:
    with open(path, mode, encoding="utf-8", newline="\n") as file:
        file.write(line + "\n")
        file.flush()
        os.fsync(file.fileno())


def _selection(stored: dict[str, Any]) -> Selection:
    return Selection(tuple(stored["functions"]), tuple(stored["variants"]), stored["runs"])


def _run(stored: dict[str, Any]) -> Run:
    trace = tuple((evaluations, error) for evaluations, error in stored["trace"])
    return Run(**{**stored, "trace": trace})


def _differences(held: Protocol | Selection, asked: Protocol | Selection) -> str:
    def show(value: object) -> str:
        return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)

    return "; ".join(
        f"{name} {show(value)}, not {show(getattr(asked, name))}"
        for name, value in vars(held).items()
        if value != getattr(asked, name)
    )
