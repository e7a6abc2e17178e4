"""Whose turn it is, among several families."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.catalyst.evidence import Evidence, Mask, Rows
from acro_asktell.catalyst.models.warp import quantile
from acro_asktell.observations.pareto import dominates
from acro_asktell.reactor.ledger import Molecule
from acro_asktell.reactor.protocol import Allowance
from acro_asktell.space import Array
from acro_asktell.space.families import Family


class Turn(NamedTuple):
    position: int  # of the family
    family: Family
    evidence: Evidence  # its results
    pending: Array  # its open candidates
    molecules: list[Molecule]  # best first
    trailing: bool  # whether another family is ahead of it in every objective


def turns(
    context: Context,
    evidence: Evidence,
    pending: Array,
    allowance: Allowance | None,
    rng: np.random.Generator,
) -> Iterator[Turn]:
    """The families, first the one that has had least for its size, its rank and its late gains.

    Under a cost budget a dear family waits longer, and one that would not end in time comes last.
    """
    families, molecules, constants = context.families, context.ranked(), context.constants
    if len(families.members) == 1:
        yield Turn(0, families.members[0], evidence, pending, molecules, False)
        return
    structures = np.reshape([m.structure for m in molecules], (-1, context.space.size))
    labels, waiting, homes = map(families.label, (evidence.points, pending, structures))
    count = len(families.members)
    # What earlier studies suggested may be a family's worst, so it is not held against it.
    own = labels[constants.related_bests if context.setup.related else 0 :]
    results, opened = (np.bincount(some, minlength=count) for some in (own, waiting))
    idle, flat = results.copy(), _are_flat(evidence, labels, count)
    for molecule, home in zip(molecules, homes, strict=True):
        idle[home] = idle[home] if flat[home] else min(idle[home], molecule.idle)
    ranks = _ranks(evidence, labels, count)
    sizes = np.array([family.size for family in families.members])
    spent = (results + constants.idle_weight * idle) / 2 + opened + 1
    # A family is not known yet in its opening, or if all its results are alike, as when none has
    # learned anything.
    unknown = (results < constants.design) | flat
    claims = (
        spent * np.where(unknown, np.minimum(ranks, constants.unknown_rank), ranks) / (sizes + 1)
    )
    late = np.zeros(count, bool)
    if allowance:
        means, cheapest = _costs(evidence, labels, count)
        claims *= means ** (allowance.left / allowance.budget)
        late = cheapest > allowance.left
    for i in np.lexsort((rng.random(count), claims, results + opened > 0, late)).tolist():
        members = [molecule for molecule, home in zip(molecules, homes, strict=True) if home == i]
        rows, family = evidence.take(labels == i), families.members[i]
        yield Turn(i, family, rows, pending[waiting == i], members, bool(ranks[i] > 1))


def _costs(evidence: Evidence, labels: Rows, count: int) -> tuple[Array, Array]:
    """Each family's mean cost, with the median of all as one more result, and its lowest or 0."""
    known = ~np.isnan(evidence.costs)
    costs, labels, cheapest = evidence.costs[known], labels[known], np.full(count, np.nan)
    np.fmin.at(cheapest, labels, costs)
    usual = quantile(costs[costs > 0], 0.5) if costs.any() else 1.0
    means = (np.bincount(labels, costs, count) + usual) / (np.bincount(labels, minlength=count) + 1)
    return means, np.nan_to_num(cheapest)


def _are_flat(evidence: Evidence, labels: Rows, count: int) -> Mask:
    lowest, highest = np.full((2, count, evidence.losses.shape[1]), np.nan)
    np.fmin.at(lowest, labels, evidence.losses)
    np.fmax.at(highest, labels, evidence.losses)
    return np.asarray((lowest == highest).all(1) & (np.bincount(labels, minlength=count) > 1))


def _ranks(evidence: Evidence, labels: Rows, count: int) -> Array:
    """One more than the number of families that are ahead of a family's least dominated result."""
    ranks, leaders = np.full(count, float(count)), {}
    for family in np.unique(labels).tolist():
        own = evidence.take((labels == family) & ~evidence.failed)
        own = own.take(~(own.constraints > 0).any(1))
        if own.count:
            leaders[family] = own.best().losses
    if leaders:
        losses = np.vstack(list(leaders.values()))
        starts = np.cumsum([0, *map(len, leaders.values())])[:-1]
        ahead = np.logical_or.reduceat(dominates(losses[:, None], losses), starts).sum(0)
        ranks[list(leaders)] = 1 + np.minimum.reduceat(ahead, starts)
    return ranks
