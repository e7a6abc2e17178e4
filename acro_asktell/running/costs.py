"""An evaluation costs its seconds, unless the objective names costs in a unit of its own."""

from __future__ import annotations

import math

from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.evaluation import as_told
from acro_asktell.running.replies import Reply

# In a campaign's notes:
OWN = "own costs"  # their sum, and the seconds that those evaluations took
EARLY = "early failures"  # their seconds by id, from before any unit was named

REPRICED = 100  # early failures at most, as each correction replays the history
UNPRICED = 5  # first failures that a cost budget, whose unit may not be seconds, is not charged


def rate(optimizer: ACRO) -> float:
    """What a second of evaluating costs."""
    own = campaign_of(optimizer).notes.get(OWN)
    ratio = own["cost"] / own["seconds"] if own and own["seconds"] else 1.0
    return ratio if 0 < ratio < math.inf else 1.0


def price(optimizer: ACRO, id: int, reply: Reply) -> float:
    """One that names no cost, as after an exception, costs its seconds at the others' rate.

    It is NaN while only failures have come, and so nothing shows the unit of the cost budget.
    """
    notes, cost = campaign_of(optimizer).notes, reply.told.cost
    if cost == cost:
        own = notes.setdefault(OWN, {"cost": 0.0, "seconds": 0.0})
        own["cost"] += cost
        own["seconds"] += reply.seconds
        _reprice(optimizer, notes.pop(EARLY, {}))
        return cost
    if OWN not in notes:
        unknown = optimizer.cost_budget is not None and not campaign_of(optimizer).spending.known
        if reply.told.status == "failed" and len(early := notes.setdefault(EARLY, {})) < REPRICED:
            early[id] = reply.seconds
            if unknown and len(early) <= UNPRICED:
                return math.nan
        if unknown:
            _reprice(optimizer, notes.get(EARLY, {}))
    return reply.seconds * rate(optimizer)


def _reprice(optimizer: ACRO, failures: dict[int, float]) -> None:
    for id, seconds in failures.items():
        entry = campaign_of(optimizer).archive.find(id)
        # Any other cost was told by someone who knew better.
        if entry and (entry[1].cost == seconds or math.isnan(entry[1].cost)):
            optimizer.correct(id, as_told(entry[1].values), cost=seconds * rate(optimizer))
