"""A space as plain data."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from acro_asktell.space.axes import ChoiceAxis
from acro_asktell.space.parameters import Categorical, Float, Int
from acro_asktell.space.space import Space

KINDS = {"float": Float, "int": Int, "categorical": Categorical}


def dump_space(space: Space) -> dict[str, Any]:
    entries: list[dict[str, Any]] = []
    for name, parameter in space.parameters.items():
        kind = next(label for label, cls in KINDS.items() if isinstance(parameter, cls))
        entry = {f.name: getattr(parameter, f.name) for f in fields(parameter)}
        if isinstance(parameter, Categorical):
            entry["choices"] = list(parameter.choices)
            entry["start"] = [] if parameter.start is ... else [parameter.start]
        entries.append({"name": name, "kind": kind, **entry, "when": None})
    for child, parent, codes in space.conditions:
        axis = space.axes[parent]
        values = [
            axis.choices[int(c)] if isinstance(axis, ChoiceAxis) else axis.value(c) for c in codes
        ]
        # A list that equals one of the choices would be taken for that choice, so we pad it.
        while isinstance(axis, ChoiceAxis) and axis.read(values)[1]:
            values.append(values[0])
        entries[child]["when"] = {**(entries[child]["when"] or {}), axis.name: values}
    return {"box": space.is_box, "parameters": entries}


def load_space(data: dict[str, Any]) -> Space:
    parameters = {}
    for entry in data["parameters"]:
        options = {key: value for key, value in entry.items() if key not in ("name", "kind")}
        if entry["kind"] == "categorical":  # a list, which is empty for no start
            [options["start"]] = options.get("start") or [...]
        parameters[entry["name"]] = KINDS[entry["kind"]](**options)
    return Space(list(parameters.values()) if data["box"] else parameters)
