"""The first points of a study that has earlier ones to learn from."""

from __future__ import annotations

import numpy as np

from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.related import SourceModel, trusts
from acro_asktell.space import Array

TRIED = 10  # of each study's best points


def former_bests(sources: list[SourceModel], objective: int = 0) -> Array:
    best = (s.source.points[np.argsort(s.source.losses[:, objective])[:TRIED]] for s in sources)
    return np.vstack(list(best))


def favourites(sources: list[SourceModel], points: Array, evidence: Evidence, turn: int) -> Array:
    """The points, first those that are good in all the trusted studies, and then in each."""
    objective = turn % evidence.losses.shape[1]
    trusted = trusts(sources, evidence, objective)
    predictions = np.array([source(points, objective) for source in sources])
    if turn:  # the study that the points so far have served least
        tried = np.array([source(evidence.points, objective).min(initial=1) for source in sources])
        unserved = (tried - predictions.min(1)) * trusted
        trusted = trusted / len(sources) + (np.arange(len(sources)) == unserved.argmax())
    return np.asarray(points[np.argsort(trusted @ predictions, kind="stable")])
