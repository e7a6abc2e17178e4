"""Every result in the order told, packed into 8 bytes a parameter and 72 bytes a result."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from struct import Struct
from typing import Any, overload

import numpy as np

from acro_asktell.candidate import Candidate, Result, _Point
from acro_asktell.reactor.protocol import REACTIONS, Ticket
from acro_asktell.space import Space, Values

# "estimate" is 1 for a value told as one, and 2 for a point outside the space.
COLUMNS = ("id", "value", "estimate", "reaction", "group", "parent", "partner", "rate", "rate 2")
_ROW = Struct(f"{len(COLUMNS)}d")
_REACTION_CODES = {name: code for code, name in enumerate(REACTIONS)}
_PADDING = ((math.nan, math.nan), (math.nan,), ())  # by how many of a pair there are


class History(Sequence[Result]):
    def __init__(self, space: Space) -> None:
        self._space = space
        self._rows = array("d")
        self._structures = array("d")
        self._exact: dict[int, Values] = {}  # by id, for the few results that have them
        self._constraints: dict[int, tuple[float, ...]] = {}

    def _append(
        self, point: _Point, value: float, constraints: tuple[float, ...], estimate: bool
    ) -> None:
        reaction, parents, group, rates = point._ticket
        parent, partner = parents + _PADDING[len(parents)]
        rate, other_rate = rates + _PADDING[len(rates)]
        doubt, code = estimate + point._outside, _REACTION_CODES[reaction]
        row = _ROW.pack(point._id, value, doubt, code, group, parent, partner, rate, other_rate)
        self._structures.frombytes(point._structure.tobytes())
        if point._exact is not None:
            self._exact[point._id] = point._exact
        if constraints:
            self._constraints[point._id] = constraints
        self._rows.frombytes(row)

    def _find(self, id: int) -> Result | None:
        rows: Any = np.flatnonzero(np.frombuffer(self._rows)[:: len(COLUMNS)] == id) if self else []
        return self[int(rows[0])] if len(rows) else None

    def __len__(self) -> int:
        return len(self._rows) // len(COLUMNS)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        row, size = range(len(self))[index], self._space.size
        id, value, estimate, code, group, *pairs = _ROW.unpack_from(self._rows, row * _ROW.size)
        parents = tuple(int(parent) for parent in pairs[:2] if not math.isnan(parent))
        rates = tuple(rate for rate in pairs[2:] if not math.isnan(rate))
        ticket = Ticket(REACTIONS[int(code)], parents, int(group), rates)
        structure = np.array(self._structures[row * size : (row + 1) * size])
        point = Candidate(
            self._space, int(id), ticket, structure, self._exact.get(id), estimate > 1
        )
        return Result(point, value, self._constraints.get(id, ()), bool(estimate))

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a copy is a plain list."""
        return list, (list(self),)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<history of {len(self)} results>"

    def _dump(self) -> dict[str, Any]:
        return {
            "rows": np.array(self._rows).reshape(-1, len(COLUMNS)),
            "structures": np.array(self._structures).reshape(-1, self._space.size),
            "exact": [[id, list(values)] for id, values in self._exact.items()],
            "constraints": [[id, list(values)] for id, values in self._constraints.items()],
        }

    def _restore(self, data: dict[str, Any]) -> None:
        rows = np.asarray(data["rows"], float).reshape(-1, len(COLUMNS))
        structures = np.asarray(data["structures"], float).reshape(len(rows), self._space.size)
        self._rows, self._structures = array("d", rows.tobytes()), array("d", structures.tobytes())
        self._exact = {id: list(values) for id, values in data["exact"]}
        self._constraints = {id: tuple(values) for id, values in data["constraints"]}
