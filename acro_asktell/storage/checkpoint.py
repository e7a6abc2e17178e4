"""Plain state in a file, and back. The file has three parts:

    acro checkpoint VERSION JSON_BYTES ARRAY_BYTES CRC32
    {"version":2,"space":{...},...}
    the bytes of all arrays, one after another

The first line is ASCII, and every version begins `acro checkpoint VERSION`. JSON_BYTES includes
the second line's line feed. CRC32 is zlib's, in eight hexadecimal digits, over all that follows
the first line. The second line is strict JSON, with the keys that `campaign/state.py` writes.
What JSON lacks is an object with one key:

    $array, $scalar             [dtype, shape, offset into the third part], in C order
    $float                      "nan", "inf" or "-inf"
    $tuple, $set, $frozenset    a list of the items
    $dict                       [key, value] pairs, where a key is not text or begins with $
    $bytes                      hexadecimal text
    $complex                    [real, imaginary]

A choice may be any nesting of these and JSON's own types, and comes back with the same type.
Subclasses, such as enums and named tuples, are refused.
"""

from __future__ import annotations

import json
import math
import os
import re
import reprlib
import stat
import time
import zlib
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from acro_asktell.storage.migrations import VERSION

FilePath = str | os.PathLike[str]

MAGIC = b"acro checkpoint "
MAX_BYTES = 2**31  # about ten million results of 15 parameters
MAX_INT_BITS = 2048  # Python may be set to refuse longer numbers as text
RENAME_TRIES = 50  # Windows refuses to replace a file while someone reads it
RENAME_PAUSE = 0.1  # seconds

_HEADER = re.compile(MAGIC + rb"\d+ (\d+) (\d+) ([0-9a-f]{8})\n")
_COLLECTIONS = {"$tuple": tuple, "$set": set, "$frozenset": frozenset}
_TAGS: dict[type, str] = {kind: tag for tag, kind in _COLLECTIONS.items()}
_ARRAY_KINDS = "biufcSU"  # raw bytes that hold no pointers


class Header(NamedTuple):
    """The first line of a file. It changes whenever the contents do."""

    json_bytes: int
    array_bytes: int
    checksum: int


def write(path: FilePath, state: Any) -> None:
    """Replace the file in one step, so that it is at all times either the old or the new one."""
    arrays = bytearray()
    text = json.dumps(_encode(state, arrays), separators=(",", ":")).encode() + b"\n"
    checksum = zlib.crc32(arrays, zlib.crc32(text))
    header = MAGIC + b"%d %d %d %08x\n" % (VERSION, len(text), len(arrays), checksum)
    if len(header) + len(text) + len(arrays) > MAX_BYTES:
        raise ValueError(f"{path}: a checkpoint is limited to 2 GiB; use history=False")
    if is_taken(path):
        read_header(path)  # what this release cannot read, it must not destroy
    try:
        _replace(os.path.realpath(path), (header, text, arrays))
    except OSError as error:  # name the user's file, not the temporary one
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error


def read(path: FilePath) -> Any:
    with _open(path) as file:
        header = _read_header(file, path)
        text, arrays = file.read(header.json_bytes), file.read(header.array_bytes)
    if zlib.crc32(arrays, zlib.crc32(text)) != header.checksum:
        raise _damaged(path, "its checksum is wrong")
    try:
        return json.loads(text, object_hook=lambda entry: _decode(entry, arrays))
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise _damaged(path, str(error)) from error


def read_header(path: FilePath) -> Header:
    with _open(path) as file:
        return _read_header(file, path)


def is_taken(path: FilePath) -> bool:
    """Whether there is anything to lose at this path. An empty file, as from mktemp, is not."""
    return os.path.exists(path) and not (os.path.isfile(path) and os.path.getsize(path) == 0)


def check_choices(name: str, choices: Iterable[Any]) -> None:
    """Refuse, by name, a choice that would not come back as it is."""
    for choice in choices:
        try:
            _encode(choice, bytearray())
        except (TypeError, RecursionError) as error:
            raise TypeError(
                f"{name}: a checkpoint cannot hold the choice {reprlib.repr(choice)} ({error}); "
                "list a name in its place, and look the object up by that name"
            ) from None


# The file.


def _open(path: FilePath) -> BinaryIO:
    if not stat.S_ISREG(os.stat(os.fspath(path)).st_mode):
        raise ValueError(f"{path} is not an ACRO checkpoint, nor a regular file; check the name")
    return open(path, "rb")


def _read_header(file: BinaryIO, path: FilePath) -> Header:
    line, size = file.readline(100), os.fstat(file.fileno()).st_size
    if not line or not MAGIC.startswith(line[: len(MAGIC)]):
        empty = "" if line else "empty, and "
        raise ValueError(f"{path} is {empty}not an ACRO checkpoint; check the name")
    version = re.match(rb"\d+", line[len(MAGIC) :])
    if version and int(version[0]) > VERSION:
        raise ValueError(
            f"{path} has the newer format version {int(version[0])}, and this release reads "
            f"up to {VERSION}; upgrade acro-asktell"
        )
    if size > MAX_BYTES:
        raise ValueError(f"{path} is larger than 2 GiB, the limit for a checkpoint")
    if not (match := _HEADER.fullmatch(line)):
        raise _damaged(path, "its first line is truncated or altered")
    header = Header(int(match[1]), int(match[2]), int(match[3], 16))
    expected = len(line) + header.json_bytes + header.array_bytes
    if size != expected:
        how = "truncated" if size < expected else "too long"
        raise _damaged(path, f"it is {how}, with {size} bytes in place of {expected}")
    return header


def _damaged(path: FilePath, cause: str) -> ValueError:
    return ValueError(f"{path} is damaged: {cause}; restore it from a copy")


def _replace(target: str, parts: Iterable[bytes | bytearray]) -> None:
    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".acro-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            with suppress(OSError):  # there is no old file, or the file system has no modes
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        _rename(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.remove(temporary)
        raise
    with suppress(OSError):  # Windows and some network file systems cannot flush a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _rename(source: str, target: str) -> None:
    for _ in range(RENAME_TRIES if os.name == "nt" else 0):
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(RENAME_PAUSE)
    os.replace(source, target)


# Values. Types are matched exactly, since a subclass would come back as its base.


def _encode(value: Any, arrays: bytearray) -> Any:
    kind = type(value)
    if kind is float:
        return value if math.isfinite(value) else {"$float": repr(value)}
    if value is None or kind in (str, bool) or (kind is int and value.bit_length() < MAX_INT_BITS):
        return value
    if kind is list:
        return [_encode(item, arrays) for item in value]
    if kind is dict:
        if all(type(key) is str and not key.startswith("$") for key in value):
            return {key: _encode(item, arrays) for key, item in value.items()}
        return {"$dict": [_encode(list(pair), arrays) for pair in value.items()]}
    if kind in _TAGS:
        return {_TAGS[kind]: _encode(list(value), arrays)}
    if kind is bytes:
        return {"$bytes": value.hex()}
    if kind is complex:
        return {"$complex": _encode([value.real, value.imag], arrays)}
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in _ARRAY_KINDS:
        array, offset = np.asarray(value), len(arrays)
        arrays += array.tobytes()
        tag = "$array" if kind is np.ndarray else "$scalar"
        return {tag: [array.dtype.str, list(array.shape), offset]}
    raise TypeError(f"{kind.__name__} is not plain data")


def _decode(entry: dict[str, Any], arrays: bytes) -> Any:
    if len(entry) != 1:
        return entry
    [(tag, data)] = entry.items()
    if not tag.startswith("$"):
        return entry
    if tag in ("$array", "$scalar"):
        dtype, shape, offset = data
        if np.dtype(dtype).kind not in _ARRAY_KINDS:
            raise ValueError(f"an array has the type {dtype!r}")
        array = np.frombuffer(arrays, dtype, math.prod(shape), offset).reshape(shape).copy()
        return array if tag == "$array" else array[()]
    if tag in _COLLECTIONS:
        return _COLLECTIONS[tag](data)
    match tag:
        case "$float":
            return float(data)
        case "$dict":
            return dict(data)
        case "$bytes":
            return bytes.fromhex(data)
        case "$complex":
            return complex(*data)
    raise ValueError(f"it has the unknown tag {tag!r}")
