"""Every result in the order told, packed into 8 bytes a parameter and 96 bytes a result."""

from __future__ import annotations

import json
import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from struct import Struct
from typing import Any, NoReturn, overload

import numpy as np

from acro_asktell.campaign.candidate import Result
from acro_asktell.campaign.point import Point
from acro_asktell.observations.observation import Basis, Observation
from acro_asktell.reactor.protocol import REACTIONS, Ticket
from acro_asktell.space import Array, Space, Values

Entry = tuple[Point, Observation]

COLUMNS = ("id", "value", "kind", "reaction", "group", "parent", "partner", "rate", "rate 2")
# A kind is a result's basis, and whether it lies outside the space. Files hold the position.
KINDS: tuple[tuple[Basis, bool], ...] = (
    *(("measured", False), ("estimate", False), ("outside", True)),
    *(("stopped", False), ("stopped", True), ("estimate", True)),
)
RECORD = ("cost", "asked at", "told at")
_ROW, _RECORD = Struct(f"{len(COLUMNS)}d"), Struct(f"{len(RECORD)}d")
_KIND_CODES = {kind: code for code, kind in enumerate(KINDS)}
_REACTION_CODES = {name: code for code, name in enumerate(REACTIONS)}
_PADDING = ((math.nan, math.nan), (math.nan,), ())  # by how many of a pair there are


class Archive:
    def __init__(self, space: Space, names: list[str]) -> None:
        self._space, self.names = space, names
        self._rows = array("d")
        self._records = array("d")
        self._structures = array("d")
        self._values = array("d")  # of the objectives after the first
        # By id, for the results that have them.
        self._exact: dict[int, Values] = {}
        self._constraints: dict[int, tuple[float, ...]] = {}
        self._errors: dict[int, tuple[float, ...]] = {}
        self._curves: dict[int, Array] = {}
        self._metrics: dict[int, str] = {}  # as JSON, so that a save need not walk them all again
        self._reasons: dict[int, str] = {}
        self.dropped: dict[int, dict[str, Any]] = {}

    def append(self, point: Point, told: Observation) -> None:
        id, values = point.id, told.values
        reaction, parents, group, rates = point.ticket
        parent, partner = parents + _PADDING[len(parents)]
        rate, other_rate = rates + _PADDING[len(rates)]
        kind, code = _KIND_CODES[told.basis, point.outside], _REACTION_CODES[reaction]
        row = _ROW.pack(id, values[0], kind, code, group, parent, partner, rate, other_rate)
        self._structures.frombytes(point.structure.tobytes())
        if len(values) > 1:
            self._values.extend(values[1:])
        if point.exact is not None:
            self._exact[id] = point.exact
        if point.dropped:
            self.dropped[id] = point.dropped
        if told.constraints:
            self._constraints[id] = told.constraints
        if told.errors:
            self._errors[id] = told.errors
        if told.curve is not None:
            self._curves[id] = told.curve
        if told.metrics:
            self._metrics[id] = json.dumps(told.metrics, separators=(",", ":"))
        if told.reason:
            self._reasons[id] = told.reason
        self._records.frombytes(_RECORD.pack(told.cost, point.asked_at, told.told_at))
        self._rows.frombytes(row)

    def find(self, id: int) -> Entry | None:
        rows: Any = np.flatnonzero(np.frombuffer(self._rows)[:: len(COLUMNS)] == id) if self else []
        return self.entry(int(rows[0])) if len(rows) else None

    def __len__(self) -> int:
        return len(self._rows) // len(COLUMNS)

    def __iter__(self) -> Iterator[Entry]:
        return map(self.entry, range(len(self)))

    def entry(self, row: int) -> Entry:
        size, further = self._space.size, len(self.names) - 1
        id, value, kind, code, group, *pairs = _ROW.unpack_from(self._rows, row * _ROW.size)
        parents = tuple(int(parent) for parent in pairs[:2] if not math.isnan(parent))
        rates = tuple(rate for rate in pairs[2:] if not math.isnan(rate))
        ticket = Ticket(REACTIONS[int(code)], parents, int(group), rates)
        structure = np.array(self._structures[row * size : (row + 1) * size])
        values = value, *self._values[row * further : (row + 1) * further]
        basis, outside = KINDS[int(kind)]
        constraints, errors = self._constraints.get(id, ()), self._errors.get(id, ())
        cost, asked_at, told_at = _RECORD.unpack_from(self._records, row * _RECORD.size)
        metrics = json.loads(self._metrics[id]) if id in self._metrics else None
        record = cost, metrics, self._reasons.get(id), told_at
        rest = self._exact.get(id), outside, asked_at, self.dropped.get(id)
        return (
            Point(self._space, int(id), ticket, structure, *rest),
            Observation(values, constraints, basis, errors, self._curves.get(id), *record),
        )

    def dump(self) -> dict[str, Any]:
        return {
            "rows": np.array(self._rows).reshape(-1, len(COLUMNS)),
            "structures": np.array(self._structures).reshape(-1, self._space.size),
            "values": np.array(self._values),
            "exact": [[id, list(values)] for id, values in self._exact.items()],
            "constraints": [[id, list(values)] for id, values in self._constraints.items()],
            "errors": [[id, list(values)] for id, values in self._errors.items()],
            "curves": [[id, rows.copy()] for id, rows in self._curves.items()],
            "records": np.array(self._records).reshape(-1, len(RECORD)),
            "metrics": {
                "ids": np.fromiter(self._metrics, np.int64),
                "lines": "\n".join(self._metrics.values()),
            },
            "reasons": [[id, reason] for id, reason in self._reasons.items()],
            "dropped": [[id, dict(params)] for id, params in self.dropped.items()],
        }

    def restore(self, data: dict[str, Any]) -> None:
        rows = np.asarray(data["rows"], float).reshape(-1, len(COLUMNS))
        structures = np.asarray(data["structures"], float).reshape(len(rows), self._space.size)
        values = np.asarray(data["values"], float).reshape(len(rows), len(self.names) - 1)
        records = np.asarray(data["records"], float).reshape(len(rows), len(RECORD))
        self._rows, self._structures, self._values, self._records = (
            array("d", numbers.tobytes()) for numbers in (rows, structures, values, records)
        )
        self._exact = {id: list(values) for id, values in data["exact"]}
        self._constraints = {id: tuple(values) for id, values in data["constraints"]}
        self._errors = {id: tuple(values) for id, values in data["errors"]}
        self._curves = {id: np.array(rows, float) for id, rows in data["curves"]}
        ids, lines = data["metrics"]["ids"].tolist(), data["metrics"]["lines"].splitlines()
        self._metrics = dict(zip(ids, lines, strict=True))
        self._reasons = dict(data["reasons"])
        self.dropped = {id: dict(params) for id, params in data["dropped"]}


class History(Sequence[Result]):
    """What users see of an archive. It stays live, even when a correction replaces the archive."""

    def __init__(self, current: Callable[[], Archive]) -> None:
        self._current = current

    def __len__(self) -> int:
        return len(self._current())

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        archive = self._current()
        return Result(*archive.entry(range(len(archive))[index]), archive.names)

    @property
    def ndim(self) -> NoReturn:
        """pandas looks for this on any sequence that is not a list."""
        raise AttributeError("a history is no array; for pandas, use optimizer.to_dataframe()")

    dtype = ndim  # which older releases of pandas look for first

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a copy is a plain list."""
        return list, (list(self),)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<history of {len(self)} results>"
