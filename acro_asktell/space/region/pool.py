"""The region that is a fixed list of rows."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space.region.formula import EXACT, Mask
from acro_asktell.space.region.neighbours import Neighbours
from acro_asktell.space.region.region import Region
from acro_asktell.space.region.rules import Rules
from acro_asktell.space.space import Array, Space, Values

MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000  # rows times parameters


class Rows(NamedTuple):
    values: Array  # a choice is its index, and NaN is inactive
    large: dict[tuple[int, int], int]  # by row and column, the integers that floats would round

    def take(self, rows: NDArray[np.intp]) -> Rows:
        new = {old: row for row, old in enumerate(rows.tolist())} if self.large else {}
        large = {(new[row], i): value for (row, i), value in self.large.items() if row in new}
        return Rows(self.values[rows], large)


def read_rows(space: Space, pool: Any) -> Rows:
    if hasattr(pool, "columns") and hasattr(pool, "to_dict"):  # a pandas DataFrame
        pool = pool.head(MAX_ROWS + 1).to_dict("records")
    if isinstance(pool, str | bytes | Mapping) or not isinstance(pool, Iterable):
        raise TypeError(
            f"pool must be a list of points, such as [{{'a': 1}}, {{'a': 2}}], "
            f"got {reprlib.repr(pool)}"
        )
    limit = min(MAX_ROWS, MAX_CELLS // space.size)
    given = list(islice(pool, limit + 1))
    if not given:
        raise ValueError("pool is empty; give at least one row, or pool=None")
    if len(given) > limit:
        raise ValueError(f"a pool of this space may have {limit:,} rows; give fewer")
    wide = [i for i, a in enumerate(space.axes) if a.integer and max(-a.low, a.high) > EXACT]
    rows = Rows(np.empty((len(given), space.size)), {})
    for row, params in enumerate(given):
        try:
            values, _ = space.read(params, partial=False, outside=False)
        except (TypeError, ValueError) as error:
            raise type(error)(f"pool, row {row + 1}: {error}") from None
        rows.values[row] = values
        for i in wide:
            if (value := values[i]) is not None:
                rows.large[row, i] = int(value)
    return rows


def dumped_rows(space: Space, data: Any) -> Rows:
    values, large = data
    values = np.array(values, float).reshape(-1, space.size)
    return Rows(values, {(row, i): int(digits) for row, i, digits in large})


class PoolRegion(Region):
    def __init__(self, space: Space, rules: Rules, rows: Rows) -> None:
        self.rules, self.size = rules.texts, len(rows.values)
        self._space, self._rules, self._rows = space, rules, rows

    def __reduce__(self) -> tuple[Any, ...]:
        return PoolRegion, (self._space, self._rules, self._rows)

    @classmethod
    def of(cls, space: Space, rules: Rules, rows: Rows) -> PoolRegion:
        """The region of those rows that obey the rules, each once."""
        points = rows.values[:, rules.columns]
        obeying = np.flatnonzero(rules.hold(points))
        if not obeying.size:
            raise ValueError(f"no row of the pool obeys {rules.blame(points)}")
        region = cls(space, rules, rows.take(obeying))
        _, firsts = region._index
        if len(firsts) == len(obeying):
            return region
        return cls(space, rules, rows.take(obeying[np.sort(firsts)]))

    @cached_property
    def _structures(self) -> Array:
        """To the last bit as `space.structure` has them, so that a told row is recognised."""
        structures = np.empty_like(self._rows.values)
        for i, axis in enumerate(self._space.axes):
            t = self._rows.values[:, i]
            if axis.log:
                t = np.array(list(map(math.log, t.tolist())))
            elif axis.step:
                t = (t - float(axis.anchor)) / float(axis.step)
            structures[:, i] = (t - axis.origin) / axis.span
        for (row, i), value in self._rows.large.items():
            structures[row, i] = self._space.axes[i].coordinate(value)
        structures = self._space.canonical(structures)
        structures.flags.writeable = False  # `listing` hands it out
        return structures

    def _keys(self, structures: Array) -> NDArray[np.void]:
        codes = self._space.codes(structures.reshape(-1, self._space.size))
        codes = np.ascontiguousarray(np.where(np.isnan(codes), np.inf, codes + 0.0))
        return codes.view(f"V{8 * self._space.size}")[:, 0]

    @cached_property
    def _index(self) -> tuple[NDArray[np.void], NDArray[np.intp]]:
        """The keys in order, and the first row that has each."""
        return np.unique(self._keys(self._structures), return_index=True)

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours(self._space, self._structures)

    def _find(self, structures: Array) -> tuple[NDArray[np.intp], Mask]:
        (keys, rows), wanted = self._index, self._keys(structures)
        places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return rows[places], keys[places] == wanted

    def _values(self, row: int) -> Values:
        cells = enumerate(zip(self._space.axes, self._rows.values[row].tolist(), strict=True))
        return [
            None if v != v else self._rows.large.get((row, i), int(v)) if axis.integer else v
            for i, (axis, v) in cells
        ]

    def pool(self) -> list[dict[str, Any]]:
        return [self._space.params(self._values(row)) for row in range(len(self._rows.values))]

    def dump_pool(self) -> Any:
        large = [[row, i, str(value)] for (row, i), value in self._rows.large.items()]
        return [self._rows.values.copy(), large]

    def allows(self, structures: Array) -> Mask:
        return self._find(structures)[1].reshape(structures.shape[:-1])

    def admits(self, values: Values) -> bool:
        return (
            super().admits(values)
            if self._space.is_whole(values)
            else bool(len(self._having(values)))
        )

    def _having(self, guess: Values) -> NDArray[np.intp]:
        """The rows with the values of a guess, as far as floats tell them apart."""
        point = np.array(guess, float)
        given = ~np.isnan(point)
        return np.flatnonzero((self._rows.values[:, given] == point[given]).all(1))

    def holding(self, held: Values) -> Region:
        return PoolRegion(self._space, self._rules, self._rows.take(self._having(held)))

    def project(self, structures: Array, anchors: Array, rng: np.random.Generator) -> Array:
        if not len(structures):
            return structures
        return self._structures[self._neighbours.near(structures, rng)]

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        size = len(self._structures)
        return self._structures[rng.choice(size, min(count, size), replace=False)]

    def listing(self) -> Array:
        return self._structures

    def exact(self, structure: Array) -> Values | None:
        [row], [found] = self._find(structure)
        return self._values(int(row)) if found else None

    def complete(self, guess: Values, rng: np.random.Generator) -> Values:
        given = [i for i, value in enumerate(guess) if value is not None]
        point = np.array(guess, float)
        for row in rng.permutation(self._having(guess)):
            values = self._values(int(row))
            if all(values[i] == guess[i] for i in given):  # large integers too
                return values
        if blamed := self._rules.blame(point[None, self._rules.columns], set(given)):
            raise ValueError(f"this point breaks {blamed}")
        raise ValueError(f"no row of the pool has {reprlib.repr(self._space.params(guess))}")
