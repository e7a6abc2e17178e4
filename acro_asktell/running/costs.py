"""An evaluation costs its seconds, unless the objective names costs in a unit of its own."""

from __future__ import annotations

import math

from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.evaluation import as_told
from acro_asktell.running.replies import Reply

NOTE = "own costs"  # in a campaign's notes: their sum, and the seconds that those evaluations took
REPRICED = 100  # early failures at most, as each correction replays the history


def rate(optimizer: ACRO) -> float:
    """What a second of evaluating costs."""
    own = campaign_of(optimizer).notes.get(NOTE)
    ratio = own["cost"] / own["seconds"] if own and own["seconds"] else 1.0
    return ratio if 0 < ratio < math.inf else 1.0


class Meter:
    def __init__(self) -> None:
        self._failures: dict[int, float] = {}  # seconds by id, from before any unit was named

    def price(self, optimizer: ACRO, id: int, reply: Reply) -> float:
        """One that names no cost, as after an exception, costs its seconds at the others' rate."""
        notes, cost = campaign_of(optimizer).notes, reply.told.cost
        if cost != cost:
            if NOTE not in notes and reply.caught and len(self._failures) < REPRICED:
                self._failures[id] = reply.seconds
            return reply.seconds * rate(optimizer)
        own = notes.setdefault(NOTE, {"cost": 0.0, "seconds": 0.0})
        own["cost"] += cost
        own["seconds"] += reply.seconds
        while self._failures:
            self._reprice(optimizer, *self._failures.popitem())
        return cost

    def _reprice(self, optimizer: ACRO, id: int, seconds: float) -> None:
        entry = campaign_of(optimizer).archive.find(id)
        if entry and entry[1].cost == seconds:  # or else someone has told it otherwise
            optimizer.correct(id, as_told(entry[1].values), cost=seconds * rate(optimizer))
