"""The part of each migration that concerns the reactor of `auto`."""

from __future__ import annotations

from typing import Any

import numpy as np

State = dict[str, Any]


def auto_2(reactor: State) -> State:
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


def auto_3(reactor: State) -> State:
    """The memory's columns part, and fits are dropped: the next ask makes them again."""
    contents, memory = reactor["contents"], reactor["contents"]["memory"]
    ends = np.cumsum([1, 1, 6, memory["objectives"], memory["objectives"]])
    ids, status, constraints, losses, errors, points = np.split(memory["rows"], ends, axis=1)
    table = [ids[:, 0], status[:, 0], constraints, losses, errors, points, ids[:, 0] * np.nan]
    return {
        **reactor,
        "contents": {
            **contents,
            "memory": {**memory, "table": table},
            "taken": {**contents["taken"], "settled": None},
            "outdated": -1,
        },
        "short": {"fits": [], "costs": []},
    }
