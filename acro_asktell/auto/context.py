"""What both regimes of `auto` work on: the molecules, the memory and the space."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from acro_asktell.auto.constants import Constants
from acro_asktell.auto.gate import Gate, Taken
from acro_asktell.auto.memory import Memory
from acro_asktell.catalyst.evidence import Evidence, Mask
from acro_asktell.catalyst.guard import Guard
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.screening import screen
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.source import Source
from acro_asktell.reactor.dice import throw
from acro_asktell.reactor.ledger import Ledger, Molecule, by_potential
from acro_asktell.reactor.protocol import NO_TICKET, Product
from acro_asktell.reactor.rules import loss_rate
from acro_asktell.space import Array, Space
from acro_asktell.space.families import Families
from acro_asktell.space.region import Region
from acro_asktell.storage.records import stored


@dataclass(frozen=True)
class Setup:
    """What a search is given. None of it changes."""

    space: Space
    objectives: Objectives
    seed: int
    budget: int | None
    noisy: bool
    constants: Constants
    related: list[Source]
    region: Region | None

    @property
    def products(self) -> int:
        """How many a reaction of the short run makes. The gains of a front lie far apart."""
        return self.constants.products * min(self.objectives.count, 2)

    def features(
        self,
        evidence: Evidence,
        free: Mask | None = None,
        lengths: Array | None = None,
        pending: Array | None = None,
    ) -> Features:
        """The embedding for a model of these results, in which the `free` parameters may differ."""
        free = self.space.levels > 0 if free is None else free
        used = screen(evidence, free, self.constants.model_parameters, lengths)
        points = evidence.points if pending is None else np.vstack([evidence.points, pending])
        return Features(
            self.space, points, used, extent=self.region.extent if self.region else None
        )


@stored("memory taken ledger told informed outdated")
@dataclass(slots=True)
class Contents:
    memory: Memory
    taken: Taken = field(default_factory=Taken)
    ledger: Ledger = field(default_factory=Ledger)
    told: int = 0
    informed: int = 0  # results that count toward the end of the short run
    outdated: int = -1  # the id of the last result from before a parameter was added


class Context:
    def __init__(self, setup: Setup, contents: Contents) -> None:
        self.setup, self.contents, self.guard = setup, contents, Guard()
        self.space, self.seed, self.constants = setup.space, setup.seed, setup.constants

    @cached_property
    def families(self) -> Families:
        return Families(self.space, split=self.constants.families)

    @cached_property
    def conditional(self) -> Mask:
        return np.isin(np.arange(self.space.size), [c.child for c in self.space.conditions])

    def within(self, region: Region) -> Context:
        """The same search, for an ask that keeps to a part of its region."""
        narrowed = copy(self)
        narrowed.setup, narrowed.families = replace(self.setup, region=region), self.families
        return narrowed

    def allowed(self, structures: Array, rng: np.random.Generator) -> Array:
        """Points near the structures that the space and its rules allow."""
        points, region = self.space.canonical(self.filled(structures, rng)), self.setup.region
        return region.project(points, points[:0], rng) if region else points

    @property
    def gate(self) -> Gate:
        return Gate(self.space, self.setup.region, self.contents.taken)

    def ranked(self) -> list[Molecule]:
        """The molecules, best first."""
        return sorted(self.contents.ledger.molecules.values(), key=by_potential)

    def _molecule(self, product: Product) -> Molecule:
        assert product.energy is not None
        rate = loss_rate(throw(self.seed, product.id))
        return Molecule(product.id, product.structure, product.energy, rate)

    def found(self, product: Product) -> None:
        self.contents.ledger.admit(self._molecule(product))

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
        self.collide(survivor, product)

    def collide(self, molecule: Molecule, product: Product) -> None:
        """Move a molecule if that is downhill. What it gains goes to the buffer."""
        assert product.energy is not None
        ledger = self.contents.ledger
        ledger.cool(molecule)
        ledger.on_wall(molecule, product.structure, product.energy, 0.0)
        ledger.cool(molecule)

    def refound(self, evidence: Evidence) -> None:
        """Replace the molecules by one for each of these results."""
        self.contents.ledger.empty()
        rows = zip(evidence.ids, evidence.points, evidence.losses[:, 0].tolist(), strict=True)
        for id, point, loss in rows:
            self.found(Product(int(id), NO_TICKET, point.copy(), loss, loss))

    def filled(self, structures: Array, rng: np.random.Generator) -> Array:
        """Structures inside the space, with a random coordinate for each inactive parameter."""
        gaps = np.isnan(structures)
        if gaps.any():
            structures = np.where(gaps, rng.random(structures.shape), structures)
        return self.space.clip(structures)
