"""What the commands print: JSON for programs, and lines for people."""

from __future__ import annotations

import json
import math
import shlex
from collections.abc import Iterator
from typing import Any

from acro_asktell.campaign.candidate import Candidate, Result
from acro_asktell.campaign.insight import Recommendation
from acro_asktell.cli.notes import recall
from acro_asktell.cli.numerals import FAILED
from acro_asktell.cli.standings import front
from acro_asktell.observations.objectives import UNNAMED
from acro_asktell.optimizer import ACRO
from acro_asktell.space import Categorical, Int, Parameter

LISTED = 20  # how many open candidates or choices are shown to a person


def candidate_json(candidate: Candidate) -> str:
    return json.dumps(plain(_flat(candidate)))


def _flat(point: Candidate | Result | Recommendation) -> dict[str, Any]:
    """The id and the parameters, side by side."""
    params = dict(point.params)
    if "id" in params:
        name = "params.id"
        while name in params:
            name = "params." + name
        params[name] = params.pop("id")
    return {"id": point.id, **params}


def results_json(optimizer: ACRO) -> Iterator[str]:
    labels, leaders = recall(optimizer, "labels"), {result.id for result in front(optimizer)}
    for result in optimizer.history:
        line = record(result)
        if len(result.values) > 1:
            line["front"] = result.id in leaders
        if result.id in labels:
            line["label"] = labels[result.id]
        yield json.dumps(line)


def values_text(result: Result) -> str:
    shown = {n: str(v) if math.isfinite(v) else FAILED for n, v in result.values.items()}
    return " ".join(text if len(shown) == 1 else f"{word(n)}={text}" for n, text in shown.items())


def printable(text: str) -> str:
    """One line, and harmless to a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def point_line(point: Candidate | Result | Recommendation) -> str:
    return " ".join(f"{word(name)}={word(value)}" for name, value in _flat(point).items())


def goal_text(optimizer: ACRO) -> str:
    if not optimizer.objectives:
        return "maximize" if optimizer.maximize else "minimize"
    goals = []
    for name, goal in optimizer.objectives.items():
        direction, *limit = [goal] if isinstance(goal, str) else goal
        side = "down to" if direction == "max" else "up to"
        goals.append(f"{direction}imize {word(name)}" + "".join(f" ({side} {n})" for n in limit))
    return " and ".join(goals) + ","


def parameter_line(name: str, parameter: Parameter, unit: str | None) -> str:
    """How a table of space.toml was understood."""
    line = f"{word(name)}: {parameter_text(parameter, unit)}"
    if isinstance(parameter, Int) and parameter.step == 1:
        return f"{line} (for fractions, write high = {parameter.high}.0)"
    return line


def parameter_text(parameter: Parameter, unit: str | None) -> str:
    if isinstance(parameter, Categorical):
        more = ["..."] if len(parameter.choices) > LISTED else []
        parts, started = [*map(repr, parameter.choices[:LISTED]), *more], parameter.start is not ...
    else:
        whole, started = isinstance(parameter, Int), parameter.start is not None
        parts = [f"{'whole' if whole else 'real'} numbers from {parameter.low} to {parameter.high}"]
        parts += ["log scale"] if parameter.log else []
        if parameter.step and not (whole and parameter.step == 1):
            parts.append(f"in steps of {parameter.step}")
    parts += [f"in {unit}"] if unit else []
    parts += [f"starting at {parameter.start!r}"] if started else []
    return ", ".join([*parts, f"when {parameter.when}"] if parameter.when else parts)


def record(result: Result) -> dict[str, Any]:
    values = {name: v if math.isfinite(v) else None for name, v in result.values.items()}
    first, *others = values.values()
    optional = {
        "outside": result.outside or None,
        "standard_error": result.standard_error,
        "cost": result.cost,
        "metrics": result.metrics or None,
        "reason": result.reason,
        "asked_at": result.asked_at,
        "told_at": result.told_at,
    }
    return {
        "id": result.id,
        "value": None if others else first,
        "params": plain(result.params),
        "status": result.status,
        "reaction": result.reaction,
        "constraints": plain(result.constraints),
        **({} if list(values) == [UNNAMED] else {"values": values}),
        **{key: plain(item) for key, item in optional.items() if item is not None},
    }


def plain(value: Any) -> Any:
    """Strict JSON. What it has no form for becomes text."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    return plain(value.tolist()) if hasattr(value, "tolist") else repr(value)


def word(value: Any) -> str:
    """One word to a shell, and harmless to a terminal."""
    text = str(value)
    return shlex.quote(text if text.isprintable() else repr(text))
