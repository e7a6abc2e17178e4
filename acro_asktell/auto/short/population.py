"""How the short run's reactions settle.

With one objective, a family has a *leader* at its best result, and at times a *scout* in another
basin. With several, its molecules are its front.
"""

from __future__ import annotations

import numpy as np

from acro_asktell.auto.context import Context, Setup
from acro_asktell.catalyst.models.features import squared_distances
from acro_asktell.catalyst.models.warp import quantile
from acro_asktell.observations.pareto import crowding, dominates
from acro_asktell.reactor.ledger import Molecule
from acro_asktell.reactor.protocol import DECOMPOSITION, SYNTHESIS, Product
from acro_asktell.space import Array


def apart(setup: Setup, points: Array, centre: Array) -> Array:
    """Distances in radii of a basin."""
    space = setup.space
    weights = (space.levels > 1) / max((~np.isnan(centre) & (space.levels > 1)).sum(), 1)
    return np.sqrt(squared_distances(space, points, centre, weights)) / setup.constants.basin


class Population:
    def __init__(self, context: Context) -> None:
        self._context, self._contents, self._constants = (
            context,
            context.contents,
            context.constants,
        )

    def settle(self, product: Product) -> None:
        molecules = self._context.ranked()
        if len(self._context.families.members) > 1:
            structures = np.array([product.structure, *(m.structure for m in molecules)])
            own, *labels = self._context.families.label(structures)
            molecules = [m for m, label in zip(molecules, labels, strict=True) if label == own]
        if self._context.setup.objectives.count > 1:
            return self._join_front(molecules, product)
        if not molecules:
            if product.energy is not None:
                self._context.found(product)
            return
        leader, reaction = molecules[0], product.ticket.reaction
        success = product.energy is not None and product.energy < leader.potential
        reactants = [m for m in molecules if m.id in product.ticket.parents]
        if reaction == SYNTHESIS and len(reactants) == 2:
            self._contents.ledger.merge(*reactants)
            self._collide(reactants[0], product)
        elif reaction == DECOMPOSITION and not success:
            if len(molecules) == 1 and self._is_promising(product, leader):
                self._context.found(product)
        elif reactants or success:
            first = next((m for m in reactants if m.id == product.ticket.parents[0]), leader)
            self._collide(first, product)

    def _collide(self, molecule: Molecule, product: Product) -> None:
        constants, idle = self._constants, molecule.idle + 1
        if product.energy is not None:
            if (gain := molecule.potential - product.energy) > 0:
                told = self._contents.memory.last()
                best = min(self._context.ranked()[0].potential, product.energy)
                spread = quantile(told.losses[told.counted, 0], 0.5) - best
                gap = max(molecule.potential - best, constants.real_gain**2 * spread)
                idle = 0 if gain > constants.real_gain * gap else idle
            self._context.collide(molecule, product)
        molecule.idle = idle

    def _is_promising(self, product: Product, leader: Molecule) -> bool:
        """Whether a result is better than most of those outside the leader's basin."""
        if product.energy is None:
            return False
        told, families = self._contents.memory.last(), self._context.families
        labels = families.label(told.points)
        outside = apart(self._context.setup, told.points, leader.structure) > 1
        rows = told.counted & (labels == labels[-1]) & outside
        return bool(rows[-1]) and product.energy < quantile(told.losses[rows, 0], 0.5)

    def _join_front(self, molecules: list[Molecule], product: Product) -> None:
        told, ledger = self._contents.memory.last(), self._contents.ledger
        newcomer, limits = told.losses[-1], self._context.setup.objectives.limits
        rows = np.flatnonzero(np.isin(told.ids[:-1], [m.id for m in molecules]))
        if (
            product.energy is None
            or (newcomer > limits).any()
            or (told.losses[rows] <= newcomer).all(1).any()
        ):
            for molecule in molecules:
                molecule.idle += 1
            return
        self._context.found(product)
        rows = np.append(rows, told.count - 1)
        leaving = dominates(newcomer, told.losses[rows])
        if not leaving.any() and len(rows) > self._constants.front_size:
            leaving[crowding(told.losses[rows]).argmin()] = True
        for id in told.ids[rows[leaving]].tolist():
            ledger.expel(ledger.molecules[int(id)])
