"""The observations that `auto` remembers, with or without a history."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from acro_asktell.catalyst.evidence import OK, STOPPED, UNCOUNTED, Evidence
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
    curves: dict[int, Array] = field(default_factory=dict)

    @classmethod
    def empty(cls, size: int, objectives: int) -> Memory:
        return cls(np.full((16, LOSSES + 2 * objectives + size), np.nan), objectives)

    def add(self, product: Product, told: Observation, objectives: Objectives) -> None:
        if self.count == len(self.rows):
            kept = self.rows[-CAPACITY // 2 :]
            self.rows, self.count = np.vstack([kept, np.full_like(kept, np.nan)]), len(kept)
        row, errors = self.rows[self.count], LOSSES + self.objectives
        row[0], row[LOSSES], row[errors + self.objectives :] = (
            product.id,
            product.loss,
            product.structure,
        )
        row[1] = (
            OK if product.energy is not None else STOPPED if told.basis == "stopped" else UNCOUNTED
        )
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
