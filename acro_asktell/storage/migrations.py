"""One function for each step of the state's version. They work on plain data, and never change.

A migration keeps all that the user told. It may drop what can be fitted again.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from acro_asktell.checks import check_version
from acro_asktell.storage.auto_migrations import State, auto_2, auto_3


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
        "reactor": auto_2(state["reactor"]) if options["variant"] == "auto" else state["reactor"],
        "history": {**state["history"], "values": np.empty(0), "errors": [], "curves": []},
        "front": {
            **(best[0] if best else {"points": [], "structures": np.empty(0)}),
            "observations": [[[best[1]], best[2], "measured", [], None]] if best else [],
        },
        "curves": [],
        "notes": {},
    }


def _to_version_3(state: State) -> State:
    """Costs, metrics, reasons and times, all unknown; a cost budget, a warm-up, a start."""
    auto, history, front = state["options"]["variant"] == "auto", state["history"], state["front"]

    def timed(group: State) -> State:
        return {**group, "points": [[*point, np.nan] for point in group["points"]], "dropped": []}

    records = np.full((len(history["rows"]), 3), np.nan)
    metrics = {"ids": np.empty(0, np.int64), "lines": ""}
    observations = [[*told, np.nan, None, None, np.nan] for told in front["observations"]]
    related = [{**s, "costs": s["losses"][:, 0] * np.nan} for s in state["options"]["related"]]
    options = {"related": related, "cost_budget": None, "warmup_steps": 0.0}
    return {
        **state,
        "options": state["options"] | options,
        "reactor": auto_3(state["reactor"]) if auto else state["reactor"],
        "history": {
            **history,
            "records": records,
            "metrics": metrics,
            "reasons": [],
            "dropped": [],
        },
        "first_guesses": [],
        "start": None,
        "open": timed(state["open"]),
        "abandoned": timed(state["abandoned"]),
        "front": {**timed(front), "observations": observations},
        "spending": {"total": 0.0, "known": 0, "missing": 0, "abandoned": 0.0},
    }


# By the version that each reads.
MIGRATIONS: dict[int, Callable[[State], State]] = {1: _to_version_2, 2: _to_version_3}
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
