"""A candidate's cheap constraints as the core takes them: numbers that must be 0 or less."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np


def constrained(node: Any) -> Iterator[Any]:
    """Every parameter at or below this one on which a cheap constraint is registered."""
    if node._constraint_checkers:
        yield node
    for child in getattr(node, "_content", {}).values():
        yield from constrained(child)


def excesses(candidate: Any) -> list[float]:
    answers = [
        check(node.value) for node in constrained(candidate) for check in node._constraint_checkers
    ]
    return [_excess(answer) for answer in answers]


def _excess(answer: Any) -> float:
    if isinstance(answer, bool | np.bool_):
        return -1.0 if answer else 1.0
    return -float(answer) if answer == answer else 0.0  # Nevergrad lets NaN pass
