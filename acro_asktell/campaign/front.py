"""The results that nothing dominates. They are kept whole, even without a history."""

from __future__ import annotations

from itertools import compress

import numpy as np

from acro_asktell.campaign.history import Entry
from acro_asktell.campaign.point import Point
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.observation import Observation
from acro_asktell.observations.pareto import dominates


class Front:
    """With one objective, it is the first result that had the best value."""

    def __init__(self, objectives: Objectives, entries: list[Entry]) -> None:
        self.entries, self._signs = entries, objectives.signs
        values = np.reshape([told.values for _, told in entries], (-1, objectives.count))
        self._losses = values * self._signs

    def offer(self, point: Point, told: Observation) -> None:
        if len(self._signs) == 1:
            sign = self._signs[0]
            if not self.entries or told.values[0] * sign < self.entries[0][1].values[0] * sign:
                self.entries = [(point, told)]
            return
        losses = np.multiply(told.values, self._signs)
        if not dominates(self._losses, losses).any():
            kept = ~dominates(losses, self._losses)
            self.entries = [*compress(self.entries, kept.tolist()), (point, told)]
            self._losses = np.vstack([self._losses[kept], losses])
