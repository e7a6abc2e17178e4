"""Which of very many parameters a model is given."""

from __future__ import annotations

import numpy as np

from acro_asktell.catalyst.evidence import Evidence, Mask
from acro_asktell.space import Array


def screen(evidence: Evidence, free: Mask, count: int, lengths: Array | None) -> Mask:
    """At most `count` of the free parameters.

    Half are those that had the shortest length scales in the last model. The others are those
    whose value, or distance from the best point's, goes best with the results' ranks.
    """
    if free.sum() <= count:
        return free
    order = evidence.order()
    ranks = np.argsort(order) - (len(order) - 1) / 2
    points = np.nan_to_num(evidence.points, nan=-0.5)
    strength = np.zeros(len(free))
    for shape in points, np.abs(points - points[order[0]]):
        centred = shape - shape.mean(0)
        strength = np.maximum(strength, np.abs(ranks @ centred) / (centred.std(0) + 1e-9))
    if lengths is not None:
        strength[np.argsort(lengths)[: count // 2]] = np.inf
    chosen = np.zeros(len(free), bool)
    chosen[np.argsort(-np.where(free, strength, -1), kind="stable")[:count]] = True
    return chosen
