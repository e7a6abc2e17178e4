"""A worker's observation, told to the optimizer."""

from __future__ import annotations

from typing import Any

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.observations.observation import Observation
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.evaluation import as_told


def tell(optimizer: ACRO, candidate: Candidate, told: Observation) -> Result:
    """If another process has told the candidate meanwhile, ours is kept as a repeat."""
    names = campaign_of(optimizer).objectives.names
    if isinstance(known := optimizer.get(candidate.id), Result):
        if known == Result(point_of(candidate), told, names):
            return known
        candidate = optimizer.adopt(candidate.params, asked_at=candidate.asked_at)
    if told.curve is not None:  # the worker may have reported to a copy
        for step, *values in told.curve.tolist():
            optimizer.report(candidate, step, as_told(values))
    details: dict[str, Any] = {
        "constraints": told.constraints,
        "cost": told.cost if told.cost == told.cost else None,
        "metrics": told.metrics,
        "reason": told.reason,
    }
    if told.basis == "stopped":
        optimizer.stop(candidate, **details)
    else:
        value, error = as_told(told.values), as_told(told.errors) if told.errors else None
        optimizer.tell(candidate, value, standard_error=error, **details)
    archive = campaign_of(optimizer).archive  # the caller's alone, so its last result is ours
    return Result(
        *(archive.entry(len(archive) - 1) if archive else (point_of(candidate), told)), names
    )
