"""The user's own points, whole or in part, which are tried before the search's."""

from __future__ import annotations

from collections.abc import Container, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from acro_asktell.space import Array, Categorical, Space, Values

if TYPE_CHECKING:
    from acro_asktell.space.region import Region
    from acro_asktell.space.region.slice import Slice

FIRST_GUESSES = 8  # more enqueued points than these are a design, and say little of where to look


def guessed(space: Space, enqueued: list[Values]) -> Array | None:
    """Where the user expects good results: a row for each of these guesses, and for the start."""
    start = None
    with suppress(ValueError):  # a changed space may have no place for it
        start = start_of(space, None)
    rows = [space.structure(g) for g in [*enqueued, start] if g and g.count(None) < len(g)]
    return np.array(rows) if rows else None


def start_of(
    space: Space, region: Region | None, names: Container[str] | None = None
) -> Values | None:
    """The guess that the `start`s of these parameters, or of all, make. It must obey the rules.

    On an unbounded axis a start is required, so there it makes no guess by itself.
    """
    given: dict[str, Any] = {
        name: p.start
        for name, p in space.parameters.items()
        if p.start is not (... if isinstance(p, Categorical) else None)
        and (names is None or name in names)
    }
    if all(getattr(space.parameters[name], "scale", None) for name in given):
        return None
    for axis, unbounded in zip(space.axes, space.unbounded, strict=True):
        if unbounded and axis.step and axis.name in given:  # such a start may lie off the grid
            given[axis.name] = axis.value(axis.code(given[axis.name]))
    try:
        return checked(space, region, space.read(given, partial=True, outside=False)[0])
    except ValueError as error:
        raise ValueError(f"start: {error}") from None


def checked(space: Space, region: Region | None, guess: Values) -> Values:
    """The guess, or a ValueError if it breaks a rule or is not in the pool."""
    if region:
        slice_of(space, region, guess)
    return guess


def slice_of(space: Space, region: Region | None, guess: Values) -> Slice:
    """Where a guess's values exclude each other, the earlier ones hold."""
    from acro_asktell.space.region.slice import Slice, compatible  # importing stays quick

    return Slice(space, region, compatible(space, guess))


def joined(space: Space, region: Region | None, guess: Values, fixed: Values) -> Values | None:
    """A guess with the fixed values in its gaps, or None if no point has both."""
    from acro_asktell.space.region.slice import Slice, compatible, merged

    both = merged(compatible(space, guess), fixed)
    space.drop_inactive(both)
    if agrees(fixed, [both]):
        with suppress(ValueError):
            return Slice(space, region, both).held
    return None


def agrees(guess: Values, points: Iterable[Values]) -> bool:
    """Whether any of the points has all of the guess's values."""
    given = [(i, value) for i, value in enumerate(guess) if value is not None]
    return any(all(point[i] == value for i, value in given) for point in points)
