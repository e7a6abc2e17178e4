"""The observations that `auto` remembers, with or without a history."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from acro_asktell.catalyst.evidence import OK, STOPPED, UNCOUNTED, Evidence, Rows
from acro_asktell.observations.curve import outline
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.observation import Observation
from acro_asktell.reactor.protocol import Product
from acro_asktell.space import Array
from acro_asktell.storage.records import stored

CAPACITY = 2048  # results; when it is reached, the older half is dropped
CONSTRAINT_COLUMNS = 6  # each may need a model, so further constraints share the last one


@stored("table count constraints curves")
@dataclass(slots=True)
class Memory:
    table: Evidence  # a row for each result, in order, and then blank ones
    count: int = 0
    constraints: int = 0  # columns in use
    curves: dict[int, Array] = field(default_factory=dict)  # outlines, by id, in the user's units

    @classmethod
    def empty(cls, size: int, objectives: int) -> Memory:
        def blank(*width: int) -> Array:
            return np.full((16, *width), np.nan)

        return cls(
            Evidence(
                ids=blank(),
                status=blank(),
                constraints=blank(CONSTRAINT_COLUMNS),
                losses=blank(objectives),
                errors=blank(objectives),
                points=blank(size),
                costs=blank(),
            )
        )

    @property
    def is_full(self) -> bool:
        return self.count >= CAPACITY

    def forget(self, precious: Rows) -> None:
        """Drop the older half, but for these rows."""
        kept = np.union1d(precious, np.arange(self.count - CAPACITY // 2, self.count))
        self.count = len(kept)
        for column in self.table:
            column[: self.count], column[self.count :] = column[kept], np.nan
        ids = set(self.table.ids[: self.count].tolist())
        self.curves = {id: curve for id, curve in self.curves.items() if id in ids}

    def add(self, product: Product, told: Observation, objectives: Objectives) -> None:
        if self.count == self.table.count:
            self.table = Evidence(*(np.concatenate([c, c * np.nan]) for c in self.table))
        table, row = self.table, self.count
        table.ids[row], table.points[row] = product.id, product.structure
        table.status[row], table.costs[row] = OK, told.cost
        table.losses[row] = objectives.losses(told.values) if objectives.count > 1 else product.loss
        if product.energy is None:
            table.status[row] = STOPPED if told.basis == "stopped" else UNCOUNTED
        if told.curve is not None:
            self.curves[product.id] = outline(told.curve)
        if told.errors:
            table.errors[row] = told.errors
        if told.constraints:
            limits = np.nan_to_num(told.constraints, nan=1e300, posinf=1e300, neginf=-1e300)
            used = min(len(limits), CONSTRAINT_COLUMNS)
            table.constraints[row, :used] = [*limits[: used - 1], limits[used - 1 :].max()]
            self.constraints = max(self.constraints, used)
        self.count += 1

    def last(self, count: int = CAPACITY) -> Evidence:
        rows = self.table.take(slice(max(self.count - count, 0), self.count))
        return rows._replace(constraints=rows.constraints[:, : self.constraints])
