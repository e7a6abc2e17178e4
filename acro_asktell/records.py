"""Convert dataclasses to and from plain data: dicts, lists, scalars and NumPy arrays.

Field names are the stored names, so renaming a field of a stored record needs a migration.
"""

from __future__ import annotations

import dataclasses
import types
import typing
from functools import cache
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def to_plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.copy()
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, set):
        return np.sort(np.fromiter(value, np.int64, len(value)))
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    if isinstance(value, dict):
        return [[key, to_plain(item)] for key, item in value.items()]
    if dataclasses.is_dataclass(value):
        return {f.name: to_plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return value


def from_plain(kind: type[T], data: Any) -> T:
    return typing.cast(T, _build(kind, data))


_hints = cache(typing.get_type_hints)


def _build(kind: Any, data: Any) -> Any:
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):  # `X | None`
        return None if data is None else _build(inner[0], data)
    if origin in (list, tuple):
        return origin(_build(inner[0], item) for item in data)
    if origin is set:
        return set(data.tolist())
    if origin is dict:
        return {key: _build(inner[1], item) for key, item in data}
    if isinstance(data, np.ndarray):
        return data.copy()
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return kind(**{name: _build(hint, data[name]) for name, hint in _hints(kind).items()})
    if hasattr(kind, "_fields"):  # a NamedTuple
        return kind(*map(_build, _hints(kind).values(), data))
    return data
