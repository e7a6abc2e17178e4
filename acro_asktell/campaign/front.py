"""The results that nothing dominates. They are kept whole, even without a history."""

from __future__ import annotations

from itertools import compress

import numpy as np

from acro_asktell.campaign.history import Entry
from acro_asktell.campaign.point import Point
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.observation import Observation


class Front:
    """With one objective, it is the first result that had the best value."""

    def __init__(self, objectives: Objectives, entries: list[Entry]) -> None:
        self.entries, self._signs = entries, objectives.signs
        values = np.reshape([told.values for _, told in entries], (-1, objectives.count))
        # A line for each objective, which NumPy scans far faster, with room to grow at its end.
        self._losses = np.ascontiguousarray((values * self._signs).T)

    def offer(self, point: Point, told: Observation) -> None:
        if len(self._signs) == 1:
            sign = self._signs[0]
            if not self.entries or told.values[0] * sign < self.entries[0][1].values[0] * sign:
                self.entries = [(point, told)]
            return
        losses = np.multiply(told.values, self._signs)
        known = self._losses[:, : len(self.entries)]
        better, worse = (known < losses[:, None]).any(0), (known > losses[:, None]).any(0)
        if (better & ~worse).any():
            return
        if not (kept := np.asarray(better | ~worse)).all():
            self.entries = list(compress(self.entries, kept.tolist()))
            self._losses[:, : len(self.entries)] = known.compress(kept, axis=1)
        if (count := len(self.entries)) == self._losses.shape[1]:
            self._losses = np.hstack([self._losses, np.empty((len(losses), count + 1))])
        self._losses[:, count] = losses
        self.entries.append((point, told))
