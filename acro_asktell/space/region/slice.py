"""The points that have some given values. To a search, that is one more region."""

from __future__ import annotations

import reprlib
from contextlib import suppress
from itertools import islice, product

import numpy as np

from acro_asktell.space.region.formula import Mask
from acro_asktell.space.region.region import Region
from acro_asktell.space.space import Array, Space, Values, among

BRANCHES = 32  # of the conditions, in which a point that obeys the rules is looked for


class Slice(Region):
    """Of the whole space, or of its `region`. A parameter that is held is also active.

    It raises a ValueError if there is no such point.
    """

    def __init__(self, space: Space, region: Region | None, held: Values) -> None:
        self._space, self._whole, self.held = space, region, held
        self.rules = region.rules if region else []
        self._switches = _switches(space, held)
        if not all(self._switches.values()):
            raise ValueError(
                f"no point has all of {reprlib.repr(space.params(held))}, since their when= "
                "exclude each other; hold fewer"
            )
        self._witness = self._complete(np.random.default_rng(0))
        self._region = region.holding(held) if region else None
        self.size = self._region.size if self._region else None
        self._pins = space.clip(space.structure(held))
        self.mask = ~np.isnan(self._pins)

    @property
    def extent(self) -> tuple[Array, Array]:
        size = self._space.size
        return self._whole.extent if self._whole else (np.full(size, 0.5), np.ones(size))

    def draw(self, rng: np.random.Generator) -> Values:
        """A point at random."""
        with suppress(ValueError):  # a search that has worked once may yet fail
            return self._complete(rng)
        return self._witness

    def _complete(self, rng: np.random.Generator) -> Values:
        space, region, refusals = self._space, self._whole, []
        if region and region.size:
            return region.complete(self.held, rng)
        options = [rng.permutation(codes).tolist() for codes in self._switches.values()]
        for codes in islice(product(*options), BRANCHES):
            guess = self.held.copy()
            for switch, code in zip(self._switches, codes, strict=True):
                guess[switch] = space.axes[switch].value(code)
            try:
                return region.complete(guess, rng) if region else filled(space, guess, rng)
            except ValueError as error:
                refusals.append(error)
        raise refusals[0]

    def _has_values(self, structures: Array) -> Mask:
        wanted = self._space.raw_codes(np.nan_to_num(self._pins))
        return np.asarray((self._space.codes(structures) == wanted)[..., self.mask].all(-1))

    def allows(self, structures: Array) -> Mask:
        if self._region and self.size:
            return self._region.allows(structures)
        allowed = self._has_values(structures)
        return allowed & self._region.allows(structures) if self._region else allowed

    def project(self, structures: Array, anchors: Array, rng: np.random.Generator) -> Array:
        space = self._space
        points = np.where(np.isnan(structures), rng.random(structures.shape), structures)
        points = np.where(self.mask, self._pins, points)
        for switch, codes in self._switches.items():
            axis, wrong = space.axes[switch], ~among(space.raw_codes(points)[:, switch], codes)
            right = [axis.coordinate(axis.value(code)) for code in codes]
            points[wrong, switch] = rng.choice(right, wrong.sum())
        points = space.canonical(points)
        if self._region and len(points):
            known = np.vstack([anchors, self._structure(self._witness)])
            points = self._region.project(points, known[self._has_values(known)], rng)
            points = points[self.allows(points)]
        return points

    def _structure(self, values: Values) -> Array:
        return self._space.clip(self._space.structure(values))[None]

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        if self._region and self.size:
            return self._region.sample(count, rng)
        tries = rng.random((count, self._space.size))
        points = self.project(tries, tries[:0], rng)
        return points if len(points) else self._structure(self.draw(rng))

    def listing(self) -> Array | None:
        listed = self._whole.listing() if self._whole else None
        return None if listed is None else listed[self.allows(listed)]

    def exact(self, structure: Array) -> Values:
        values = (self._region and self._region.exact(structure)) or self._space.values(structure)
        return merged(self.held, values)

    def complete(self, guess: Values, rng: np.random.Generator) -> Values:
        return Slice(self._space, self._whole, merged(self.held, guess)).draw(rng)

    def holding(self, held: Values) -> Region:
        return Slice(self._space, self._whole, merged(self.held, held))


def merged(first: Values, second: Values) -> Values:
    """The first's values, and the second's in its gaps."""
    return [b if a is None else a for a, b in zip(first, second, strict=True)]


def filled(space: Space, guess: Values, rng: np.random.Generator) -> Values:
    """The guess, with random values in its gaps."""
    given = space.structure(guess)
    values = space.values(np.where(np.isnan(given), rng.random(space.size), given))
    return [v if g is None or v is None else g for g, v in zip(guess, values, strict=True)]


def compatible(space: Space, guess: Values) -> Values:
    """The guess, without each value that cannot be active together with the earlier ones."""
    if all(_switches(space, guess).values()):
        return guess
    kept: Values = [None] * space.size
    for i, value in enumerate(guess):
        kept[i] = value
        kept[i] = value if all(_switches(space, kept).values()) else None
    return kept


def _switches(space: Space, held: Values) -> dict[int, list[float]]:
    """The codes that a parent which is not held must have, for the held values to be active."""
    needed: dict[int, list[float]] = {}
    for child, parent, wanted in reversed(space.conditions):
        if held[parent] is None and (held[child] is not None or child in needed):
            needed[parent] = sorted(set(needed.get(parent, wanted)).intersection(wanted))
    return needed
