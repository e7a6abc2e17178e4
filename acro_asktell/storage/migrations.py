"""One function for each step of the state's version. They work on plain data, and never change.

A migration keeps all that the user told. It may drop what can be fitted again.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from acro_asktell.checks import check_version

State = dict[str, Any]


def _to_version_2(state: State) -> State:
    """Several objectives, curves, standard errors, earlier studies, rules and a pool."""
    options = state["options"]
    best = state["best"]
    return {
        **{key: state[key] for key in ("space", "open", "abandoned", "guesses", "next_id", "told")},
        "options": {
            **options,
            "settings": dict(options["settings"]),
            "objectives": None,
            "noisy": False,
            "rules": [],
            "pool": None,
            "related": [],
        },
        "reactor": _auto_2(state["reactor"]) if options["variant"] == "auto" else state["reactor"],
        "history": {**state["history"], "values": np.empty(0), "errors": [], "curves": []},
        "front": {
            **(best[0] if best else {"points": [], "structures": np.empty(0)}),
            "observations": [[[best[1]], best[2], "measured", [], None]] if best else [],
        },
        "curves": [],
        "notes": {},
    }


def _auto_2(reactor: State) -> State:
    contents, recent = reactor["contents"], reactor["contents"]["recent"]
    long = reactor["many"]
    loss, counts, ids, constraints, points = np.split(recent["rows"], [1, 2, 3, 9], axis=1)
    status = np.where(counts > 0, 0.0, 1.0)  # whether it counts is all that version 1 knew
    rows = np.hstack([ids, status, constraints, loss, np.full_like(loss, np.nan), points])
    memory = {**recent, "rows": rows, "objectives": 1, "curves": []}
    return {
        "contents": {**contents, "memory": memory, "informed": contents["told"]},
        "short": {"step": reactor["few"]["step"], "fits": []},
        "long": long and {**long, "slopes": long["slopes"][0] if long["slopes"] else None},
    }


MIGRATIONS: dict[int, Callable[[State], State]] = {1: _to_version_2}  # by the version that it reads
VERSION = len(MIGRATIONS) + 1


def check(state: Any) -> None:
    version = state.get("version") if isinstance(state, Mapping) else None
    if not isinstance(version, int) or version < 1:
        raise ValueError("this is not the state of an ACRO optimizer")
    check_version("the state", version, VERSION)


def migrate(state: Mapping[str, Any]) -> State:
    """The state as this release writes it. The one that is given stays as it is."""
    current = dict(state)
    for version in range(state["version"], VERSION):
        current = {**MIGRATIONS[version](current), "version": version + 1}
    return current
