"""Errors that every door words alike."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


def check_version(what: str, version: int, newest: int) -> None:
    if version > newest:
        raise ValueError(
            f"{what} has version {version}, and this release reads up to {newest}; "
            "upgrade acro-asktell"
        )


def unknown(kind: str, name: Any, known: Iterable[str]) -> ValueError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = {option.lower(): option for option in known}
    near = get_close_matches(str(name).lower(), names, n=1)
    hint = f"did you mean {names[near[0]]!r}? " if near else ""
    listing = ", ".join(list(names.values())[:20]) + (", ..." if len(names) > 20 else "")
    return ValueError(f"unknown {kind} {name!r}; {hint}Known: {listing or 'none'}")
