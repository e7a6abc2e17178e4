"""A candidate's cheap constraints as the core takes them: numbers that must be 0 or less."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np


def constrained(node: Any) -> Iterator[Any]:
    """Every parameter at or below this one that has a cheap constraint, the innermost first."""
    for child in getattr(node, "_content", {}).values():
        yield from constrained(child)
    if node._constraint_checkers:
        yield node


def excesses(candidate: Any, violations: list[float]) -> list[float]:
    """The cheap constraints in Nevergrad's order, and then the violations that were told.

    The list ends at the first cheap one that fails, since a later one may rely on it.
    """
    found = []
    for node in constrained(candidate):
        for check in node._constraint_checkers:
            found.append(_excess(check(node.value)))
            if found[-1] > 0:
                return found
    return found + violations


def _excess(answer: Any) -> float:
    if isinstance(answer, bool | np.bool_):
        return -1.0 if answer else 1.0
    return -float(answer) if answer == answer else 0.0  # Nevergrad lets NaN pass
