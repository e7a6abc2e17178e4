"""Which reaction a family's turn goes to."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.auto.short.population import apart
from acro_asktell.auto.short.turns import Turn
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.reactor.ledger import Molecule
from acro_asktell.reactor.protocol import (
    DECOMPOSITION,
    INITIAL,
    ON_WALL,
    SYNTHESIS,
    Ticket,
)


class Reaction(NamedTuple):
    kind: str
    reactants: list[Molecule]
    evidence: Evidence  # the results that its model sees
    scouting: bool = False  # whether it works outside the leader's basin

    @property
    def ticket(self) -> Ticket:
        return Ticket(self.kind, tuple(molecule.id for molecule in self.reactants))


def choose(context: Context, turn: Turn, rng: np.random.Generator) -> Reaction:
    constants, molecules = context.constants, turn.molecules
    if not molecules:
        return Reaction(INITIAL, [], turn.evidence)
    if context.setup.objectives.count > 1:
        return Reaction(ON_WALL, [molecules[rng.integers(len(molecules))]], turn.evidence)
    first, patience = molecules[0], constants.streak + 3 * turn.family.size
    if rng.random() < constants.scout_share * min(first.idle / patience - 1, 1):
        return _scout(context, turn)
    return Reaction(ON_WALL, [first], turn.evidence)


def _scout(context: Context, turn: Turn) -> Reaction:
    """The leader has stopped gaining: open another basin, descend it, or give it up."""
    leader, scout, evidence = turn.molecules[0], turn.molecules[-1], turn.evidence
    away = partial(apart, context.setup)
    if scout is leader:
        return Reaction(DECOMPOSITION, [leader], evidence, scouting=True)
    idle = scout.idle > (context.constants.streak + turn.family.size) / 2
    if idle or away(scout.structure[None], leader.structure)[0] < 1:
        return Reaction(SYNTHESIS, [leader, scout], evidence)
    # Its basin: what is nearer to it than to the leader, and is no better.
    own = away(evidence.points, scout.structure) < away(evidence.points, leader.structure)
    own &= ~(evidence.counted & (evidence.losses[:, 0] < scout.potential))
    return Reaction(ON_WALL, [scout], evidence.take(own) if own.any() else evidence, True)
