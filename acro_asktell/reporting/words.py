"""Numbers as people read them."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

SPANS = {"days": 86_400, "h": 3_600, "min": 60}  # in seconds


def number(value: float, digits: int = 4) -> str:
    if 10**digits <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def distinct(values: Any) -> list[str]:
    """With the digits that it takes to tell them apart."""
    tries = ([number(value, digits) for value in values] for digits in range(3, 18))
    return next((texts for texts in tries if len(set(texts)) == len(texts)), [*map(str, values)])


def span(low: float, high: float) -> str:
    """With the digits that it takes to tell the ends apart."""
    digits = next((d for d in range(3, 10) if number(low, d - 1) != number(high, d - 1)), 0)
    return f"{number(low, digits)} to {number(high, digits)}" if digits else number(low, 6)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def duration(seconds: float) -> str:
    unit, size = next(((u, s) for u, s in SPANS.items() if seconds >= 2 * s), ("s", 1))
    return f"{number(max(seconds, 0) / size, 2)} {unit}"


def cost(amount: float, unit: str) -> str:
    return duration(amount) if unit == "s" else f"{number(amount)} {unit}".strip()


def moment(seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(seconds))


def percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


FILTERS: dict[str, Callable[..., Any]] = {
    f.__name__: f for f in (number, span, counted, duration, cost, moment, percent)
}
