"""Turn what a caller passed into a plain number, or say why that cannot be done."""

from __future__ import annotations

import math
import operator
import reprlib
from typing import Any

import numpy as np


def number(value: Any, what: str) -> float:
    """Accept anything with `__float__`, except text and complex values. NaN passes."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.flat[0]  # NumPy releases disagree on whether float() takes such an array
    if not isinstance(value, str | bytes | complex | np.complexfloating):
        try:
            if hasattr(value, "__float__"):
                return float(value)
        except OverflowError:
            return math.inf if value > 0 else -math.inf
        except (TypeError, ValueError, RuntimeError):
            pass
    raise TypeError(f"{what} must be one real number, got {reprlib.repr(value)}")


def whole(value: Any, what: str, least: int | None = None) -> int:
    """Accept an integer of any size, or a number such as 1e3 that equals one."""
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"{what} must be a whole number, got {value!r}")
    try:
        result = operator.index(value)
    except TypeError:
        real = number(value, what)
        if not real.is_integer():
            raise ValueError(f"{what} must be a whole number, got {value!r}") from None
        result = int(real)
    if least is not None and result < least:
        raise ValueError(f"{what} must be at least {least}, got {value!r}")
    return result


def flag(value: Any, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{what} must be True or False, got {reprlib.repr(value)}")
    return bool(value)
