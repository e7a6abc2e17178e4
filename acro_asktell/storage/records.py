"""Convert dataclasses to and from plain data: dicts, lists, scalars and NumPy arrays."""

from __future__ import annotations

import dataclasses
import types
import typing
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

_STORED_NAMES: dict[type, dict[str, str]] = {}  # for each class: field -> the name in a file


def stored(names: str, **renamed: str) -> Callable[[type[T]], type[T]]:
    """Declare the names under which a dataclass's fields are stored.

    `names` lists those that are a field's name too. A field that has been renamed keeps its
    stored name by `field="stored name"`. Anything else needs a new version and a migration.
    """

    def declare(kind: Any) -> Any:
        declared = {name: name for name in names.split()} | renamed
        if odd := declared.keys() ^ {field.name for field in dataclasses.fields(kind)}:
            raise TypeError(f"{kind.__name__}: its fields and stored names differ in {sorted(odd)}")
        _STORED_NAMES[kind] = declared
        return kind

    return declare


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
        return [[to_plain(key), to_plain(item)] for key, item in value.items()]
    if dataclasses.is_dataclass(value):
        names = _STORED_NAMES[type(value)]
        return {name: to_plain(getattr(value, field)) for field, name in names.items()}
    return value


def from_plain(kind: type[T], data: Any) -> T:
    return typing.cast(T, _build(kind, data))


def layout(kind: Any) -> Any:
    """The stored names and types of a record, and of all that it holds."""
    origin, inner, hints = typing.get_origin(kind), typing.get_args(kind), _hints(kind)
    if kind in _STORED_NAMES:
        return {name: layout(hints[field]) for field, name in _STORED_NAMES[kind].items()}
    if hints:  # a NamedTuple, which is stored by position
        return [f"{field}: {layout(hint)}" for field, hint in hints.items()]
    if origin in (types.UnionType, typing.Union):
        return ["optional", layout(inner[0])]
    if origin in (list, tuple, set, dict):
        return [origin.__name__, *(layout(item) for item in inner if item is not ...)]
    return kind.__name__ if kind in (int, float, bool, str) else "array"


@cache
def _hints(kind: Any) -> dict[str, Any]:
    return typing.get_type_hints(kind) if kind in _STORED_NAMES or hasattr(kind, "_fields") else {}


def _build(kind: Any, data: Any) -> Any:
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):  # `X | None`
        return None if data is None else _build(inner[0], data)
    if origin in (list, tuple):
        return origin(_build(inner[0], item) for item in data)
    if origin is set:
        return set(data.tolist())
    if origin is dict:
        return {_build(inner[0], key): _build(inner[1], item) for key, item in data}
    if isinstance(data, np.ndarray):
        return data.copy()
    if names := _STORED_NAMES.get(kind):
        hints = _hints(kind)
        return kind(**{field: _build(hints[field], data[name]) for field, name in names.items()})
    if hasattr(kind, "_fields"):
        return kind(*map(_build, _hints(kind).values(), data))
    return data
