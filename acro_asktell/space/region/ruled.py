"""The region that rules leave of a space.

All work is done on *parts*: the columns of structures that the rules concern, with a value even
where a parameter is inactive.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from acro_asktell.space.region.formula import Mask
from acro_asktell.space.region.listing import list_grid
from acro_asktell.space.region.polish import polish
from acro_asktell.space.region.region import Region
from acro_asktell.space.region.repair import Repair
from acro_asktell.space.region.rules import Rules
from acro_asktell.space.region.units import Units, unconditional
from acro_asktell.space.region.walk import walk
from acro_asktell.space.space import Array, Space, Values

PROJECT_ROUNDS = 6  # of repair, at most, in `project`
PROJECT_SHARE = 0.7  # the share of allowed rows that ends it sooner
INWARD_SHARE = 0.3  # of repaired rows, which lie on the boundary, that move on to the inside
POPULATION = 128  # points that search, or walk, together
SEARCH_ROUNDS = 50  # of repair from random points
SEARCH_EFFORT = 3_000  # fresh starts times the cost of the rules, before a search gives up
SEARCH_STARTS = 20  # and the most fresh starts
SMALL_GRID = 5_000  # points, which are listed sooner than searched
DIGITS = (8, 11)  # a repaired value keeps the fewest with which it is allowed
SHORTEST_MOVE = 1e-6  # in coordinates: a repair or a walk that goes less far finds nothing new
FINE_GRID = 1e10  # levels past which a value may change by a step on its way to a coordinate


class RuledRegion(Region):
    def __init__(self, space: Space, rules: Rules) -> None:
        self.rules = rules.texts
        self._space, self._rules, self._columns = space, rules, rules.columns
        self._units = Units(rules.space)
        self._repair = Repair(rules, self._units)
        self._seeds: Array | None = None
        self._held: Array | None = None  # a value for each column that must not move, or NaN
        self._continuous = ~rules.space.discrete
        self._fine_grid = bool((rules.space.levels[rules.space.discrete] > FINE_GRID).any())

    def __reduce__(self) -> tuple[Any, ...]:
        return RuledRegion, (self._space, self._rules)

    def allows(self, structures: Array) -> Mask:
        points = self._points(structures[..., self._columns].reshape(-1, len(self._columns)))
        return self._rules.hold(points).reshape(structures.shape[:-1])

    def admits(self, values: Values) -> bool:
        point, known = np.array(values, float)[None, self._columns], self._settled(values)
        return bool(self._rules.each_holds(point, known).all())

    def _settled(self, guess: Values) -> set[int]:
        """The columns that have a value, or are known to be inactive."""
        given = {column for column, value in enumerate(guess) if value is not None}
        return given | self._space.drop_inactive(guess.copy())

    def holding(self, held: Values) -> Region:
        region = RuledRegion(self._space, self._rules)
        region.extent, region._held = self.extent, np.array(held, float)[self._columns]
        return region

    def _points(self, parts: Array) -> Array:
        return self._pinned(self._units.points(parts))

    def _pinned(self, points: Array) -> Array:
        """Held values exactly, which their coordinates only come close to."""
        if self._held is None:
            return points
        return np.where(np.isnan(self._held + points), points, self._held)

    def _allows(self, parts: Array) -> Mask:
        """Which parts will be allowed, once they are canonical."""
        if self._fine_grid:
            parts = self._rules.space.canonical(parts)
        return self._rules.hold(self._points(parts))

    def _allows_move(self, starts: Array, ends: Array) -> Mask:
        """A move within the tolerance of an equality would give a second name to one point."""
        allowed = self._allows(ends)
        if self._rules.equalities:
            lengths = np.abs(ends - starts)[:, self._continuous].max(1)
            allowed &= (lengths == 0) | (lengths > SHORTEST_MOVE)
        return allowed

    def project(self, structures: Array, anchors: Array, rng: np.random.Generator) -> Array:
        allowed = self.allows(structures)
        if allowed.all():
            return structures
        structures, broken = self._filled(structures, rng), np.flatnonzero(~allowed)
        parts = structures[:, self._columns]
        enough = max(1 - (1 - PROJECT_SHARE) * len(parts) / len(broken), 0.5)
        parts[broken], allowed[broken] = self._mend(parts[broken], rng, PROJECT_ROUNDS, enough)
        partners = parts[allowed]
        if len(partners) < len(parts) / 2 and len(anchors):
            partners = np.vstack([partners, self._nearest(anchors, parts, rng)])
        if len(partners):
            # Toward an allowed point: some of the way if mended, or else nearly all of it.
            rows = broken[~allowed[broken] | (rng.random(len(broken)) < INWARD_SHARE)]
            ends = partners[rng.integers(len(partners), size=len(rows))]
            share = rng.random((len(rows), 1))
            share = np.where(allowed[rows, None], share, 1e-4**share)
            between = self._rules.space.clip(ends + share * (parts[rows] - ends))
            between = np.where(self._rules.space.categorical, ends, between)
            inside = self._allows_move(ends, between)
            parts[rows[inside]], allowed[rows[inside]] = between[inside], True
        structures[:, self._columns] = parts
        structures = self._space.canonical(structures)
        if len(anchors) and self._continuous.any():
            allowed[broken] &= ~self._twins(structures[broken], anchors)
        return structures[allowed]

    def _twins(self, structures: Array, anchors: Array) -> Mask:
        """Which differ from an anchor by a mere hair, as two moves into one corner may."""
        known, new = (np.nan_to_num(rows) / self.extent[1] for rows in (anchors, structures))
        line = np.cos(np.arange(self._space.size) + 1)  # twins are neighbours along any line
        known = known[np.argsort(known @ line)]
        after = np.searchsorted(known @ line, new @ line)
        gaps = np.abs(new - known.take([after - 1, after], 0, mode="clip")).max(2).min(0)
        return np.asarray((gaps > 0) & (gaps < SHORTEST_MOVE))

    def _nearest(self, anchors: Array, parts: Array, rng: np.random.Generator) -> Array:
        """The allowed anchor nearest to the middle of these parts, if there is one."""
        known = self._filled(anchors[self.allows(anchors)], rng)[:, self._columns]
        return known[np.argsort(np.abs(known - parts.mean(0)).sum(1))[:1]]

    def _filled(self, structures: Array, rng: np.random.Generator) -> Array:
        if not self._space.conditions:
            return structures.copy()
        return np.where(np.isnan(structures), rng.random(structures.shape), structures)

    def _mend(
        self, parts: Array, rng: np.random.Generator, rounds: int, enough: float
    ) -> tuple[Array, Mask]:
        before = self._pinned(self._units.latent(parts))
        free = None if self._held is None else np.isnan(self._held)
        after, mended = self._repair(before, rng, rounds, enough, free)
        versions = [after]
        if self._continuous.any():
            # Two moves to the same corner must give the same point, or both would be evaluated.
            versions = [*(self._units.rounded(after, digits) for digits in DIGITS), after]
        tries = np.where(after == before, parts, self._units.structures(np.array(versions)))
        allowed = self._allows(tries.reshape(-1, parts.shape[1])).reshape(len(tries), -1)
        first = allowed.argmax(0), np.arange(len(parts))
        return tries[first], allowed[first] & mended

    def find_seeds(self) -> Array:
        """Some allowed parts, the same each time, or else a ValueError."""
        if self._seeds is None:
            self._seeds = self._search(np.random.default_rng(0))
        return self._seeds

    def _search(self, rng: np.random.Generator) -> Array:
        space, parts = self._rules.space, self._random(0, rng)
        hopeless = self._rules.linear.excludes(self._units.low, self._units.high)
        small = space.discrete.all() and np.log(space.levels).sum() <= np.log(SMALL_GRID)
        listed = self._list(space, self._columns) if small else None
        for _ in range(self._starts() if listed is None and not hopeless else 0):
            parts, allowed = self._mend(self._random(POPULATION, rng), rng, SEARCH_ROUNDS, 0.25)
            if allowed.any():
                return parts[allowed]
        if not (hopeless or small):
            listed = self._list(space, self._columns)
        if listed is not None and len(listed):
            return self._filled(rng.permutation(listed)[:POPULATION], rng)
        tried = self._units.points(np.vstack([parts, self._random(POPULATION, rng)]))
        verdict = (
            "found no point that obeys" if listed is None and not hopeless else "no point obeys"
        )
        raise ValueError(
            f"{verdict} {self._rules.blame(tried)}; "
            "check the rules against each other, and against the parameters' bounds and steps"
        )

    def _starts(self) -> int:
        return min(max(SEARCH_EFFORT // self._rules.cost, 1), SEARCH_STARTS)

    def _random(self, count: int, rng: np.random.Generator) -> Array:
        return rng.random((count, len(self._columns)))

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        parts = self._random(max(8 * count, 4 * POPULATION), rng)
        allowed = self._allows(parts)
        if allowed.sum() >= count:
            parts = parts[allowed]
        else:
            size = max(count, POPULATION)
            mended, found = self._mend(parts[~allowed][:size], rng, SEARCH_ROUNDS, 0.9)
            parts = np.vstack([parts[allowed], mended[found]])
            if len(parts) < size / 4:
                parts = np.vstack([parts, self.find_seeds()])
            parts = np.resize(parts, (size, parts.shape[1]))
            if (far := (parts < 0) | (parts > 1)).any():  # all came to the same end of the region
                jolted = self._rules.space.clip(parts + far * rng.uniform(-2, 2, far.shape))
                mended, found = self._mend(jolted, rng, SEARCH_ROUNDS, 0.9)
                parts[found] = mended[found]
            parts = walk(self._rules.space, self._allows_move, parts, rng)
        structures = rng.random((count, self._space.size))
        structures[:, self._columns] = rng.permutation(parts)[:count]
        return self._space.canonical(structures)

    def listing(self) -> Array | None:
        return self._listing

    @cached_property
    def _listing(self) -> Array | None:
        return self._list(self._space, list(range(self._space.size)))

    def _list(self, space: Space, columns: list[int]) -> Array | None:
        """All that is allowed of a space which has these `columns` of the whole one."""
        own = np.searchsorted(columns, self._columns).tolist()

        def keeps(structures: Array, settled: set[int]) -> Mask:
            points = self._units.points(structures[:, own])
            return np.asarray(self._rules.each_holds(points, {columns[i] for i in settled}).all(0))

        return list_grid(space, keeps, own, self._rules.cost // 4)

    def exact(self, structure: Array) -> Values | None:
        if not self._continuous.any():
            return None
        point = self._points(structure[None, self._columns])[0]
        if self._rules.equalities:
            free = self._continuous & (self._held is None or np.isnan(self._held))
            point = polish(self._rules, self._units, point, free)
        plain = self._space.values(structure)
        values = self._with(plain, point)
        return values if self._rules.equalities or values != plain else None

    def _with(self, values: Values, point: Array) -> Values:
        """The values, with those of the point in the columns that it has."""
        values = values.copy()
        for column, value in zip(self._columns, point.tolist(), strict=True):
            whole = self._space.axes[column].integer
            values[column] = None if value != value else int(value) if whole else value
        return values

    def complete(self, guess: Values, rng: np.random.Generator) -> Values:
        given = np.array(guess, float)[self._columns]
        free = np.isnan(given)
        if blamed := self._rules.blame(self._units.active(given[None]), self._settled(guess)):
            raise ValueError(f"this point breaks {blamed}")
        hopeless = self._rules.linear.excludes(
            *np.where(free, [self._units.low, self._units.high], given)
        )
        points = self._units.active(np.where(free, self._units.low, given)[None])
        for start in range(0 if hopeless else self._starts() + 1):
            parts = self._random(POPULATION, rng) if start != 1 else self.find_seeds()
            points = np.where(free, self._units.latent(parts), given)
            points, allowed = self._repair(points, rng, SEARCH_ROUNDS, 0.25, free)
            points = self._units.active(points)
            if allowed.any():
                break
        else:
            raise ValueError(f"found no way to complete this point for {self._rules.blame(points)}")
        points = rng.permutation(points[allowed])
        point = points[np.isnan(points[:, ~free]).sum(1).argmin()]  # keep what was given active
        if self._rules.equalities:
            rounded = np.where(free, self._units.rounded(point[None], DIGITS[-1]), point)
            point = rounded[0] if self._rules.hold(rounded)[0] else point
            point = polish(self._rules, self._units, point, free & self._continuous)
        drawn = unconditional(self._space).values(rng.random(self._space.size))
        others = [d if value is None else value for d, value in zip(drawn, guess, strict=True)]
        values = self._with(others, point)
        self._space.drop_inactive(values)
        return values
