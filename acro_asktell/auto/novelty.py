"""Never the same point twice, until a finite space is used up. Then another round of it begins."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from acro_asktell.space import Array, Space
from acro_asktell.space.region import Region
from acro_asktell.space.space import among
from acro_asktell.storage.records import stored

RANDOM_TRIES = 64  # before a space is searched in order


def point_keys(space: Space, structures: Array) -> Iterator[int]:
    """A key for each row, equal for two structures that mean the same point."""
    codes = space.codes(structures)
    if space.conditions:
        codes = np.where(np.isnan(codes), np.inf, codes)  # NaN has many bit patterns
    return map(_digest, codes.reshape(-1, space.size))


def point_key(space: Space, structure: Array) -> int:
    return (
        next(point_keys(space, structure)) if space.conditions else _digest(space.codes(structure))
    )


def _digest(codes: Array) -> int:
    return int.from_bytes(blake2b(codes.tobytes(), digest_size=8).digest(), "little", signed=True)


class Open(NamedTuple):
    key: int
    structure: Array


@stored("told open held repeating")
@dataclass(slots=True)
class Taken:
    """The points that are not to be proposed again, by their keys."""

    told: set[int] = field(default_factory=set)
    open: dict[int, Open] = field(default_factory=dict)  # by candidate id
    held: dict[int, int] = field(default_factory=dict)  # how many open candidates have each key
    repeating: bool = False  # every point has a result, and `told` is of a later round

    def __contains__(self, key: int) -> bool:
        return key in self.told or key in self.held

    def hold(self, id: int, key: int, structure: Array) -> None:
        self.open[id] = Open(key, structure)
        self.held[key] = self.held.get(key, 0) + 1

    def let_go(self, id: int) -> int | None:
        """Returns the key that the candidate held."""
        if id not in self.open:
            return None
        key = self.open.pop(id).key
        if others := self.held.pop(key) - 1:
            self.held[key] = others
        return key


def first_free(space: Space, taken: Taken, structures: Array) -> Array | None:
    """The first row that is not taken."""
    if len(structures) and point_key(space, structures[0]) not in taken:
        return np.asarray(structures[0])
    keys = enumerate(point_keys(space, structures))
    return next((structures[row] for row, key in keys if key not in taken), None)


def any_free(
    space: Space, region: Region | None, taken: Taken, rng: np.random.Generator
) -> Array | None:
    """Some point that is not taken, or None if there is none."""
    found = first_free(space, taken, any_points(space, region, RANDOM_TRIES, rng))
    if found is None:
        count = len(taken.told) + len(taken.held) + 1
        listing = region.listing() if region else space.canonical(_distinct(space, count, rng))
        if listing is not None:
            found = first_free(space, taken, rng.permutation(listing))
    return found


def any_points(space: Space, region: Region | None, count: int, rng: np.random.Generator) -> Array:
    return region.sample(count, rng) if region else space.canonical(rng.random((count, space.size)))


def is_used_up(space: Space, region: Region | None, taken: Taken) -> bool:
    count = len(taken.told) + len(taken.held)
    if region is None:
        rng = np.random.default_rng(0)
        return count >= space.fewest_points and any_free(space, None, taken, rng) is None
    if count < (region.size or 1) or (listing := region.listing()) is None:
        return False
    return count >= len(listing) and first_free(space, taken, listing) is None


def _distinct(space: Space, count: int, rng: np.random.Generator) -> Array:
    """`count` different points, or all that there are."""
    children = dict.fromkeys(condition.child for condition in space.conditions)
    points = np.zeros((1, space.size))
    for i in [*(i for i in range(space.size) if i not in children), *children]:
        axis, codes, active = space.axes[i], space.codes(points), np.ones(len(points), bool)
        for child, parent, wanted in space.conditions:
            if child == i:
                active &= among(codes[:, parent], wanted)
        options = int(min(space.levels[i], count // max(active.sum(), 1) + 1))
        coordinates = rng.random(options)
        if space.discrete[i]:
            first = int(max(axis.first, min(0, axis.last - options + 1)))
            coordinates[:] = [axis.coordinate(axis.value(first + k)) for k in range(options)]
        varied = np.repeat(points[active], options, axis=0)
        varied[:, i] = np.tile(coordinates, active.sum())
        points = np.vstack([points[~active], varied])[:count]
    return space.clip(points)
