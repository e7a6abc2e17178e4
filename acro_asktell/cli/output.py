"""What the commands print: JSON for programs, and lines for people."""

from __future__ import annotations

import json
import math
import shlex
from collections.abc import Iterator
from typing import Any

from acro_asktell.campaign.candidate import Candidate, Result
from acro_asktell.cli.notes import recall
from acro_asktell.cli.numerals import FAILED
from acro_asktell.cli.standings import better_outside, front
from acro_asktell.optimizer import ACRO
from acro_asktell.space import Categorical, Int, Parameter

LISTED = 20  # how many open candidates or choices are shown to a person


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


def results_json(optimizer: ACRO) -> Iterator[str]:
    labels, leaders = recall(optimizer, "labels"), {result.id for result in front(optimizer)}
    for result in optimizer.history:
        record = _result(result)
        if len(result.values) > 1:
            record["front"] = result.id in leaders
        if result.id in labels:
            record["label"] = labels[result.id]
        yield json.dumps(record)


def values_text(result: Result) -> str:
    shown = {n: str(v) if math.isfinite(v) else FAILED for n, v in result.values.items()}
    return " ".join(text if len(shown) == 1 else f"{_word(n)}={text}" for n, text in shown.items())


def printable(text: str) -> str:
    """One line, and harmless to a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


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
    for result in better_outside(optimizer)[:LISTED]:
        yield f"better, but outside the space: {values_text(result)} at {point_line(result)}"
    yield f"open: {len(waiting)}"
    yield from (f"  {point_line(candidate)}" for candidate in waiting[:LISTED])
    if len(waiting) > LISTED:
        yield "  ... (acro export --open lists them all)"


def parameter_line(name: str, parameter: Parameter, unit: str | None) -> str:
    """How a table of space.toml was understood."""
    when = f", when {parameter.when}" if parameter.when else ""
    when = f", in {unit}{when}" if unit else when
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
