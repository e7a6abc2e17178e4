"""What both regimes of `auto` work on: the molecules, the memory and the space."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from acro_asktell.auto.memory import Recent, Taken
from acro_asktell.reactor.dice import throw
from acro_asktell.reactor.ledger import Ledger, Molecule, by_potential
from acro_asktell.reactor.protocol import Product
from acro_asktell.reactor.rules import loss_rate
from acro_asktell.space import Array, Space


@dataclass(slots=True)
class Contents:
    recent: Recent
    taken: Taken = field(default_factory=Taken)
    ledger: Ledger = field(default_factory=Ledger)
    told: int = 0
    champion: Product | None = None  # the best result so far


@dataclass(frozen=True)
class Vessel:
    space: Space
    seed: int
    budget: int | None
    contents: Contents

    def ranked(self) -> list[Molecule]:
        """The molecules, best first."""
        return sorted(self.contents.ledger.molecules.values(), key=by_potential)

    def _molecule(self, product: Product) -> Molecule:
        assert product.energy is not None
        rate = loss_rate(throw(self.seed, product.id))
        return Molecule(product.id, product.structure, product.energy, rate)

    def admit(self, product: Product, room: int) -> None:
        """A foreign result joins a population below `room`, or else displaces a worse molecule."""
        ledger, newcomer = self.contents.ledger, self._molecule(product)
        if len(ledger.molecules) < room:
            ledger.admit(newcomer)
        else:
            ledger.displace(newcomer)

    def synthesize(self, reactants: list[Molecule], product: Product) -> None:
        """Two molecules become one, with the best structure of theirs and the product's."""
        ledger = self.contents.ledger
        survivor, other = sorted(reactants, key=by_potential)
        ledger.merge(survivor, other)
        self.collide(survivor, product, keep=0.0)

    def collide(self, molecule: Molecule, product: Product, keep: float) -> None:
        """Move a molecule if its energy allows, and leave it at most `keep` of kinetic energy."""
        assert product.energy is not None
        ledger = self.contents.ledger
        ledger.cool(molecule, keep)
        share = throw(self.seed, product.id).share if keep else 0.0
        ledger.on_wall(molecule, product.structure, product.energy, share)
        ledger.cool(molecule, keep)

    def filled(self, structures: Array, rng: np.random.Generator) -> Array:
        """Structures inside the space, with a random coordinate for each inactive parameter."""
        gaps = np.isnan(structures)
        if gaps.any():
            structures = np.where(gaps, rng.random(structures.shape), structures)
        return self.space.clip(structures)
