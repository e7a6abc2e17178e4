"""Which results lead a campaign."""

from __future__ import annotations

import numpy as np

from acro_asktell.campaign.candidate import Result, point_of
from acro_asktell.optimizer import ACRO, campaign_of


def front(optimizer: ACRO) -> list[Result]:
    """From the best in the first objective to the worst."""
    return sorted(optimizer.front, key=lambda result: _losses(optimizer, result))


def better_outside(optimizer: ACRO) -> list[Result]:
    """The results that would be the best, or on the front, if they lay inside the space."""
    outside = [r for r in optimizer.history if point_of(r).outside and r.status == "estimate"]
    outside.sort(key=lambda result: _losses(optimizer, result))
    leaders, better = [_losses(optimizer, result) for result in front(optimizer)], []
    for result in outside:
        losses = _losses(optimizer, result)
        if not leaders or not np.less_equal(leaders, losses).all(axis=1).any():
            leaders.append(losses)
            better.append(result)
    return better


def _losses(optimizer: ACRO, result: Result) -> list[float]:
    return campaign_of(optimizer).objectives.losses(tuple(result.values.values()))
