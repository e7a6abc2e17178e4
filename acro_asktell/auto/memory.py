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
CONSTRAINTS, LOSSES = 2, 2 + CONSTRAINT_COLUMNS  # where these begin in a row


@stored("rows objectives count constraints curves")
@dataclass(slots=True)
class Memory:
    """A row for each result, in order. It holds the columns of `Evidence`, one after another."""

    rows: Array
    objectives: int
    count: int = 0
    constraints: int = 0  # columns in use
    curves: dict[int, Array] = field(default_factory=dict)  # outlines, by id, in the user's units

    @classmethod
    def empty(cls, size: int, objectives: int) -> Memory:
        return cls(np.full((16, LOSSES + 2 * objectives + size), np.nan), objectives)

    @property
    def is_full(self) -> bool:
        return self.count >= CAPACITY

    def forget(self, precious: Rows) -> None:
        """Drop the older half, but for these rows."""
        kept = np.union1d(precious, np.arange(self.count - CAPACITY // 2, self.count))
        self.count = len(kept)
        self.rows[: self.count], self.rows[self.count :] = self.rows[kept], np.nan
        ids = set(self.rows[: self.count, 0].tolist())
        self.curves = {id: curve for id, curve in self.curves.items() if id in ids}

    def add(self, product: Product, told: Observation, objectives: Objectives) -> None:
        if self.count == len(self.rows):
            self.rows = np.vstack([self.rows, np.full_like(self.rows, np.nan)])
        row, errors = self.rows[self.count], LOSSES + self.objectives
        row[0], row[1], row[LOSSES] = product.id, OK, product.loss
        row[errors + self.objectives :] = product.structure
        if product.energy is None:
            row[1] = STOPPED if told.basis == "stopped" else UNCOUNTED
        if told.curve is not None:
            self.curves[product.id] = outline(told.curve)
        if self.objectives > 1:
            row[LOSSES:errors] = objectives.losses(told.values)
        if told.errors:
            row[errors : errors + self.objectives] = told.errors
        if told.constraints:
            limits = np.nan_to_num(told.constraints, nan=1e300, posinf=1e300, neginf=-1e300)
            used = min(len(limits), CONSTRAINT_COLUMNS)
            row[CONSTRAINTS : CONSTRAINTS + used] = [*limits[: used - 1], limits[used - 1 :].max()]
            self.constraints = max(self.constraints, used)
        self.count += 1

    def last(self, count: int = CAPACITY) -> Evidence:
        rows = self.rows[max(self.count - count, 0) : self.count]
        errors, points = LOSSES + self.objectives, LOSSES + 2 * self.objectives
        return Evidence(
            ids=rows[:, 0],
            status=rows[:, 1],
            constraints=rows[:, CONSTRAINTS : CONSTRAINTS + self.constraints],
            losses=rows[:, LOSSES:errors],
            errors=rows[:, errors:points],
            points=rows[:, points:],
        )
