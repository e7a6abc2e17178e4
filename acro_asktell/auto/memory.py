"""What `auto` remembers beside its molecules: recent results, and which points are taken."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.reactor.protocol import NO_TICKET, Product
from acro_asktell.space import Array, Space

CAPACITY = 2048  # results; when it is reached, the older half is dropped
CONSTRAINT_COLUMNS = 6  # each may need a model, so further constraints share the last one
HEAD, POINT = 3, 3 + CONSTRAINT_COLUMNS  # where a row's constraints and its point begin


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


@dataclass(slots=True)
class Recent:
    """Results in order: a row has a loss, whether it counts, an id, constraints, a point."""

    rows: Array
    count: int = 0
    constraints: int = 0  # columns in use

    @classmethod
    def empty(cls, size: int) -> Recent:
        return cls(np.full((16, POINT + size), np.nan))

    def add(self, product: Product) -> None:
        if self.count == len(self.rows):
            kept = self.rows[-CAPACITY // 2 :]
            self.rows, self.count = np.vstack([kept, np.full_like(kept, np.nan)]), len(kept)
        row = self.rows[self.count]
        row[0], row[1], row[2] = product.loss, product.energy is not None, product.id
        row[POINT:] = product.structure
        if product.constraints:
            told = np.nan_to_num(product.constraints, nan=1e300, posinf=1e300, neginf=-1e300)
            used = min(len(told), CONSTRAINT_COLUMNS)
            row[HEAD : HEAD + used] = [*told[: used - 1], told[used - 1 :].max()]
            self.constraints = max(self.constraints, used)
        self.count += 1

    def last(self, count: int = CAPACITY) -> Evidence:
        rows = self.rows[max(self.count - count, 0) : self.count]
        points = rows[:, POINT:]
        return Evidence(points, rows[:, 0], rows[:, HEAD : HEAD + self.constraints], rows[:, 1] > 0)

    def best(self, count: int) -> list[Product]:
        """The best results that count."""
        rows = self.rows[self.rows[:, 1] > 0]
        return [
            Product(int(row[2]), NO_TICKET, row[POINT:].copy(), row.item(0), (), row.item(0))
            for row in rows[np.argsort(rows[:, 0], kind="stable")[:count]]
        ]


class Open(NamedTuple):
    key: int
    structure: Array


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
