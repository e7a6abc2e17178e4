"""The one gate that every candidate passes: bounds, rules, the pool, and repeats.

No point comes twice until a finite space is used up. Then another round of it begins.
"""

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
MOST_TRIES = 8192  # in a region that is too large to list
CLEARANCE = 0.02  # around a settled corner or an open candidate, as a share of each range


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


@stored("told open held repeating settled")
@dataclass(slots=True)
class Taken:
    """The points that are not to be proposed again, by their keys."""

    told: set[int] = field(default_factory=set)
    open: dict[int, Open] = field(default_factory=dict)  # by candidate id
    held: dict[int, int] = field(default_factory=dict)  # how many open candidates have each key
    repeating: bool = False  # every point has a result, and `told` is of a later round
    settled: Array | None = None  # a corner that is the best point, and needs no polishing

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


class Gate(NamedTuple):
    space: Space
    region: Region | None
    taken: Taken

    def first(self, structures: Array, repeat: bool = False) -> Array | None:
        """The first row that may be proposed. With `repeat`, it may have been told before."""
        if self.region and len(structures):
            structures = structures[self.region.allows(structures)]
        barred = self.taken.held if repeat else self.taken
        for some in structures[:1], structures[1:]:  # the first usually passes
            for structure, key in zip(some, point_keys(self.space, some), strict=True):
                if (
                    key not in barred
                    and self._is_inside(structure)
                    and not self.is_settled(structure)
                ):
                    return np.asarray(structure)
        return None

    def is_settled(self, structure: Array, margin: float = 1) -> bool:
        """Whether it is next to the settled corner."""
        if (corner := self.taken.settled) is None:
            return False
        reach = np.where(self.space.discrete, 0.5 / self.space.levels, margin * CLEARANCE)
        return not (np.abs(structure - corner) > reach).any()

    def _is_inside(self, structure: Array) -> bool:
        """Whether it lies within the bounds, and has a value for each active parameter."""
        if (self.space.clip(structure) == structure).all():
            return True
        whole = self.space.clip(np.nan_to_num(structure))
        return bool((np.isnan(self.space.codes(whole)) | (whole == structure)).all())

    def any_free(self, rng: np.random.Generator) -> Array | None:
        """Some point that is not taken, or None if there is none."""
        space, region = self.space, self.region
        found = self.first(self.sample(RANDOM_TRIES, rng))
        if found is None:
            count = len(self.taken.told) + len(self.taken.held) + 1
            listing = region.listing() if region else space.canonical(_distinct(space, count, rng))
            if listing is None:
                listing = self.sample(min(RANDOM_TRIES * count, MOST_TRIES), rng)
            found = self.first(rng.permutation(listing))
        return found

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Allowed points, whether taken or not."""
        if self.region:
            return self.region.sample(count, rng)
        return self.space.canonical(rng.random((count, self.space.size)))

    def is_used_up(self) -> bool:
        count, region = len(self.taken.told) + len(self.taken.held), self.region
        if region is None:
            fewest = self.space.fewest_points
            return count >= fewest and self.any_free(np.random.default_rng(0)) is None
        if count < (region.size or 1) or (listing := region.listing()) is None:
            return False
        return count >= len(listing) and self.first(listing) is None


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
