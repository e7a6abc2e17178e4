"""Every trial, packed for the page's script.

A column is doubles in base64, which is exact, and smaller and quicker than decimals. Where it has
`labels`, the doubles are positions among them.
"""

from __future__ import annotations

import base64
import json
from typing import Any

import numpy as np

from acro_asktell.campaign.table import Column, columns_of
from acro_asktell.findings.data import Data

EXACT = 2**53  # a double holds every integer up to here


def packed(data: Data) -> list[dict[str, Any]]:
    """It leaves out what no trial has."""
    columns = ((column, _pack(column)) for column in columns_of(data.source.trials))
    return [
        {"name": column.name, "role": column.role, "kind": column.kind, **pack}
        for column, pack in columns
        if pack
    ]


def _pack(column: Column) -> dict[str, Any] | None:
    cells, choices = column.cells, column.choices
    huge = column.kind == "int" and any(cell and abs(cell) > EXACT for cell in cells)
    if huge or column.kind in ("bool", "text", "mixed"):
        known = {repr(cell): cell for cell in cells if cell is not None}
        places = {key: place for place, key in enumerate(known)}
        cells, choices = [places.get(repr(cell)) for cell in cells], list(known.values())
    numbers = np.array(cells, float).astype("<f8")
    if np.isnan(numbers).all() and column.role != "objective":
        return None
    pack: dict[str, Any] = {"cells": base64.b64encode(numbers.tobytes()).decode()}
    if choices:
        pack["labels"] = list(map(str, choices))
    if choices and column.role == "parameter":
        pack |= {"python": list(map(repr, choices)), "json": list(map(_json, choices))}
    return pack


def _json(choice: Any) -> str:
    try:
        return json.dumps(choice, allow_nan=False, ensure_ascii=False, default=_plain)
    except (TypeError, ValueError):
        return json.dumps(str(choice))


def _plain(thing: Any) -> Any:
    return thing.tolist() if hasattr(thing, "tolist") else str(thing)
