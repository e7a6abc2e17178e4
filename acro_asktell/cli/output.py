"""What the commands print: JSON for programs, and lines for people."""

from __future__ import annotations

import errno
import json
import math
import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from acro_asktell.campaign.candidate import Candidate, Result
from acro_asktell.optimizer import ACRO
from acro_asktell.space import Categorical, Int, Parameter

LISTED = 20  # how many open candidates or choices are shown to a person
WORKBOOKS = (".xlsx", ".xls", ".ods")


@contextmanager
def destination(path: str | None, sheet: bool) -> Iterator[TextIO]:
    """Standard output, or a new file. An old one may hold results, so it is never replaced."""
    if path is None or path == "-":
        yield sys.stdout
        return
    if (suffix := os.path.splitext(path)[1].lower()) in WORKBOOKS:
        raise ValueError(f"{path}: acro writes no {suffix} workbooks; name a .csv file")
    if sheet and suffix in (".json", ".jsonl"):
        raise ValueError(f"{path}: pass --json to write JSON, or name a .csv file")
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, "File exists; remove it, or name another", path)
    # Excel reads UTF-8 only behind a byte-order mark.
    with open(path, "x", encoding="utf-8-sig" if sheet else "utf-8") as file:
        try:
            yield file
            file.flush()
        except BaseException:
            try:
                file.close()
            finally:
                os.remove(path)
            raise


def candidate_json(candidate: Candidate) -> str:
    return json.dumps(_plain(_flat(candidate)))


def _flat(point: Candidate | Result) -> dict[str, Any]:
    """The id and the parameters, side by side."""
    params = point.params
    if "id" in params:
        name = "params.id"
        while name in params:
            name = "params." + name
        params[name] = params.pop("id")
    return {"id": point.id, **params}


def result_json(result: Result) -> str:
    return json.dumps(_result(result))


def status_json(optimizer: ACRO) -> str:
    best = optimizer.best
    status = {
        "told": optimizer.told,
        "failed": _failures(optimizer),
        "open": [candidate.id for candidate in optimizer.open],
        "best": best and _result(best),
        **{name: getattr(optimizer, name) for name in ("budget", "maximize", "seed", "variant")},
    }
    return json.dumps(status)


def point_line(point: Candidate | Result) -> str:
    return " ".join(f"{_word(name)}={_word(value)}" for name, value in _flat(point).items())


def status_lines(optimizer: ACRO) -> Iterator[str]:
    planned = f" of {optimizer.budget} planned" if optimizer.budget else ""
    yield f"told: {optimizer.told}{planned}, {_failures(optimizer)} failed"
    best, waiting = optimizer.best, optimizer.open
    goal = "highest" if optimizer.maximize else "lowest"
    yield f"best: {best.value} ({goal}) at {point_line(best)}" if best else "best: none yet"
    yield f"open: {len(waiting)}"
    yield from (f"  {point_line(candidate)}" for candidate in waiting[:LISTED])
    if len(waiting) > LISTED:
        yield "  ... (acro export --open lists them all)"


def parameter_line(name: str, parameter: Parameter) -> str:
    """How a table of space.toml was understood."""
    when = f", when {parameter.when}" if parameter.when else ""
    if isinstance(parameter, Categorical):
        more = ", ..." if len(parameter.choices) > LISTED else ""
        return f"{_word(name)}: {', '.join(map(repr, parameter.choices[:LISTED]))}{more}{when}"
    whole = isinstance(parameter, Int)
    line = f"{_word(name)}: {'whole' if whole else 'real'} numbers"
    line += f" from {parameter.low} to {parameter.high}" + (", log scale" if parameter.log else "")
    if parameter.step and not (whole and parameter.step == 1):
        return f"{line}, in steps of {parameter.step}{when}"
    return line + when + (f" (for fractions, write high = {parameter.high}.0)" if whole else "")


def _failures(optimizer: ACRO) -> int:
    return sum(result.status == "failed" for result in optimizer.history)


def _result(result: Result) -> dict[str, Any]:
    return {
        "id": result.id,
        "value": None if result.status == "failed" else result.value,
        "params": _plain(result.params),
        "status": result.status,
        "reaction": result.reaction,
        "constraints": _plain(result.constraints),
    }


def _plain(value: Any) -> Any:
    """Strict JSON. What it has no form for becomes text."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    return _plain(value.tolist()) if hasattr(value, "tolist") else repr(value)


def _word(value: Any) -> str:
    """One word to a shell, and harmless to a terminal."""
    text = str(value)
    return shlex.quote(text if text.isprintable() else repr(text))
