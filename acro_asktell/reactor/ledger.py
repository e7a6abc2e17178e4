"""Molecules and the buffer. Energy changes hands here and nowhere else.

The sum of all potential energy, all kinetic energy and the buffer always equals `imported`.
Each reaction returns whether energy allowed it; one that was not allowed changes nothing.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from operator import attrgetter

from acro_asktell.space import Array
from acro_asktell.storage.records import stored

by_potential = attrgetter("potential")


@stored("id structure potential loss_rate kinetic lowest idle")
@dataclass(slots=True, eq=False)
class Molecule:
    id: int  # that of the candidate which founded it
    structure: Array
    potential: float
    loss_rate: float
    kinetic: float = 0.0
    lowest: float = float("inf")  # the lowest potential energy that it has had
    idle: int = 0  # collisions since then

    def __post_init__(self) -> None:
        self.lowest = min(self.lowest, self.potential)

    def _move(self, structure: Array, potential: float, kinetic: float) -> None:
        self.structure, self.potential, self.kinetic = structure, potential, kinetic
        if potential < self.lowest:
            self.lowest, self.idle = potential, 0


@stored("molecules buffer imported")
@dataclass(slots=True)
class Ledger:
    molecules: dict[int, Molecule] = field(default_factory=dict)
    buffer: float = 0.0
    imported: float = 0.0  # all energy that came from outside, less all that left

    def find(self, ids: tuple[int, ...]) -> list[Molecule]:
        """These molecules, or none if one of them is gone."""
        found = []
        for id in ids:
            if id not in self.molecules:
                return []
            found.append(self.molecules[id])
        return found

    # Exchanges with the outside.

    def admit(self, molecule: Molecule) -> None:
        self.molecules[molecule.id] = molecule
        self.imported += molecule.potential + molecule.kinetic

    def expel(self, molecule: Molecule) -> None:
        del self.molecules[molecule.id]
        self.imported -= molecule.potential + molecule.kinetic

    def empty(self) -> None:
        for molecule in list(self.molecules.values()):
            self.expel(molecule)

    def displace(self, newcomer: Molecule) -> None:
        """Let a molecule from outside replace the worst, if it is better, and inherit its heat."""
        worst = max(self.molecules.values(), key=by_potential)
        if newcomer.potential < worst.potential:
            newcomer.kinetic = worst.kinetic
            self.expel(worst)
            self.admit(newcomer)

    def heat(self, kinetic: float, buffer: float) -> None:
        """Give every molecule, and the buffer, their starting energy."""
        for molecule in self.molecules.values():
            molecule.kinetic += kinetic
        self.buffer += buffer
        self.imported += kinetic * len(self.molecules) + buffer

    # Two moves that `auto` adds. Neither depends on where the objective has its zero.

    def cool(self, molecule: Molecule) -> None:
        """Pass the kinetic energy to the buffer."""
        self.buffer += molecule.kinetic
        molecule.kinetic = 0.0

    def merge(self, survivor: Molecule, other: Molecule) -> None:
        """The survivor gains what a worse molecule has above its own potential. The rest leaves."""
        survivor.kinetic += other.potential - survivor.potential + other.kinetic
        self.imported -= survivor.potential
        del self.molecules[other.id]

    # The four reactions. `share` is a uniform random number.

    def on_wall(self, molecule: Molecule, structure: Array, potential: float, share: float) -> bool:
        spare = molecule.potential - potential + molecule.kinetic
        if spare < 0:
            return False
        kinetic = spare * min(1.0, molecule.loss_rate + share * (1 - molecule.loss_rate))  # eq. 4
        self.buffer += spare - kinetic
        molecule._move(structure, potential, kinetic)
        return True

    def collide(
        self,
        pair: list[Molecule],
        structures: tuple[Array, Array],
        potentials: tuple[float, float],
        share: float,
    ) -> bool:
        first, second = pair
        spare = (first.potential - potentials[0]) + (second.potential - potentials[1])
        spare += first.kinetic + second.kinetic
        if spare < 0:
            return False
        first._move(structures[0], potentials[0], spare * share)
        second._move(structures[1], potentials[1], spare * (1 - share))
        return True

    def decompose(
        self,
        molecule: Molecule,
        halves: tuple[Molecule, Molecule],
        share: float,
        credit: float,
        wanted: float | None = None,
    ) -> bool:
        """Split a molecule, borrowing the fraction `credit` of the buffer if it must.

        With `wanted`, each half gets that kinetic energy as far as the buffer can pay for it.
        """
        first, second = halves
        spare = molecule.potential + molecule.kinetic - first.potential - second.potential
        loan = credit * self.buffer if spare < 0 else 0.0
        if spare + loan < 0:
            return False
        if wanted is None:
            spare, self.buffer = spare + loan, self.buffer - loan
            first.kinetic, second.kinetic = spare * share, spare * (1 - share)
        else:
            purse = spare + self.buffer
            first.kinetic = second.kinetic = min(wanted, purse / 2)
            self.buffer = purse - 2 * first.kinetic
        del self.molecules[molecule.id]
        self.molecules.update({first.id: first, second.id: second})
        return True

    def synthesize(self, pair: list[Molecule], product: Molecule) -> bool:
        spare = sum(m.potential + m.kinetic for m in pair) - product.potential
        if spare < 0:
            return False
        product.kinetic = spare
        for molecule in pair:
            del self.molecules[molecule.id]
        self.molecules[product.id] = product
        return True
