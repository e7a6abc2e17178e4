"""A look at the reactor from outside."""

from __future__ import annotations

import math
from dataclasses import dataclass

from acro_asktell.reactor.protocol import Reactor


@dataclass(frozen=True)
class Snapshot:
    """The reactor at one moment. potential + kinetic + buffer equals imported, up to rounding."""

    population: int
    potential: float  # summed over the molecules
    kinetic: float
    buffer: float
    imported: float  # all energy that came from outside, less all that left
    step: float  # the typical move, as a share of a parameter's range


def take_snapshot(reactor: Reactor) -> Snapshot:
    ledger = reactor.ledger
    return Snapshot(
        population=len(ledger.molecules),
        potential=math.fsum(molecule.potential for molecule in ledger.molecules.values()),
        kinetic=math.fsum(molecule.kinetic for molecule in ledger.molecules.values()),
        buffer=ledger.buffer,
        imported=ledger.imported,
        step=reactor.step,
    )
