"""One reaction under the catalyst: many products, ranked by the models."""

from __future__ import annotations

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.auto.short.models import Models, fit
from acro_asktell.auto.short.moves import FamilyMoves
from acro_asktell.auto.short.opening import former_bests
from acro_asktell.auto.short.population import apart
from acro_asktell.auto.short.reactions import Reaction
from acro_asktell.auto.short.state import Fits, Scope, ShortState
from acro_asktell.auto.short.terms import Term, terms, total
from acro_asktell.auto.short.turns import Turn
from acro_asktell.auto.short.window import Branch, window
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.related import SourceModel
from acro_asktell.catalyst.models.warp import scalarized, toward_feasibility
from acro_asktell.reactor.protocol import DECOMPOSITION
from acro_asktell.space import Array
from acro_asktell.space.region import Region


class Catalysis:
    def __init__(
        self,
        context: Context,
        state: ShortState,
        turn: Turn,
        reaction: Reaction,
        moves: FamilyMoves,
        rng: np.random.Generator,
    ) -> None:
        self._context, self._setup, self._constants = context, context.setup, context.constants
        self._state, self._turn, self._reaction, self._moves = state, turn, reaction, moves
        self._rng, self._several = rng, context.setup.objectives.count > 1
        self._roaming = reaction.kind == DECOMPOSITION

    def products(
        self,
        everything: Evidence,
        sources: list[SourceModel],
        wishes: list[Term | None],
        fixed: Region | None,
    ) -> Array:
        """Best first; as they came, if a model fails. `everything` is all families' results."""
        constants, reaction = self._constants, self._reaction
        start = reaction.evidence.points[reaction.evidence.order()[0]]
        if self._several and reaction.reactants:
            start = reaction.reactants[0].structure
        if not constants.catalyst:
            return self._moved(start)
        with self._context.guard():
            models = self._models(self._branch(everything, sources, start, fixed))
            repeats = start[None][:0]
            if models.believed:
                repeats = models.believed.points[models.believed.order()[: constants.refined]]
                start = start if self._several else repeats[0]
            products = np.vstack([self._moved(start, models.trusted), repeats])
            score = total([*terms(models), *wishes])
            return self._refined(score, products) if len(products) else products
        return self._moved(start)

    def _branch(
        self, everything: Evidence, sources: list[SourceModel], centre: Array, fixed: Region | None
    ) -> Branch:
        turn, reaction, evidence = self._turn, self._reaction, self._reaction.evidence
        held = fixed if fixed and not fixed.allows(evidence.best().points).any() else None
        rivals = evidence.losses[:0]
        if held:
            evidence, centre = self._beside(held, evidence)
        if not evidence.incumbents().any() and not evidence.failed.all():
            evidence, sources = toward_feasibility(evidence), []
        elif evidence.losses.shape[1] > self._constants.exact_objectives:
            evidence, sources = scalarized(evidence, self._rng), []
            centre = evidence.points[evidence.order()[0]]
        elif self._several and evidence.count < everything.count and not (turn.trailing or held):
            rivals = everything.best().losses
        left = reaction.reactants[0].structure if self._roaming else None
        return Branch(evidence, turn.pending, sources, turn.family.free, centre, rivals, held, left)

    def _beside(self, held: Region, evidence: Evidence) -> tuple[Evidence, Array]:
        """The results that teach about held values, and the best that has them.

        A crowd of better ones elsewhere would take up the window, and set the warp's scale.
        """
        order = evidence.order()
        first = int(held.allows(evidence.points[order]).argmax())
        better = order[: first : first // self._constants.streak + 1]
        return evidence.take(np.sort(np.append(better, order[first:]))), evidence.points[
            order[first]
        ]

    def _models(self, branch: Branch) -> Models:
        constants, scout = self._constants, self._reaction.scouting and not self._roaming
        crowd = 2 * constants.window if self._several else constants.local_window
        local = (
            branch.evidence.count > crowd
            and not (self._roaming or self._turn.trailing or branch.held or self._setup.noisy)
            and self._rng.random() < constants.local_share
        )
        scope = Scope(self._turn.position, bool(local) and not scout, scout)
        earlier = self._state.fits.pop(scope, Fits())  # so one that makes a model fail is dropped
        first = earlier.objectives.get(0)
        lengths = first.hyperparameters[:-2] if first else None
        models = fit(window(self._setup, branch, lengths, local, self._rng), earlier)
        self._state.fits[scope] = models.fits(earlier)
        return models

    def _moved(self, start: Array, trusted: list[SourceModel] | None = None) -> Array:
        constants, turn, reaction, rng = self._constants, self._turn, self._reaction, self._rng
        count = self._setup.products
        if self._roaming:
            return self._moves.anywhere(count)
        parents = np.tile(start, (count, 1))
        if len(turn.molecules) > 1 and self._several:
            front = np.array([molecule.structure for molecule in turn.molecules])
            share = min((constants.window / reaction.evidence.count) ** 2, 1)  # that a model sees
            near = np.argsort(apart(self._setup, front, start))[: int(share * len(front)) + 3]
            parents = front[rng.choice(near, count)]
        if trusted:
            bests = former_bests(trusted, int(rng.integers(self._setup.objectives.count)))
            bests = bests[rng.integers(len(bests), size=count // 4)]
            parents[: len(bests)] = np.where(np.isnan(bests), start, bests)
        products = self._moves.shake(parents, constants.step)
        if not reaction.reactants:  # nothing has counted yet, so anywhere may be as good
            products = np.vstack([products[::2], self._moves.anywhere(count // 2)])
        return products

    def _refined(self, score: Term, products: Array) -> Array:
        """With half as many again, a short step from the best of them along a few parameters."""
        constants, scores = self._constants, score(products)
        if not (share := constants.refinement):
            return products[np.argsort(-scores)]
        best = np.argsort(-scores)[: constants.refined]
        leaders = products[self._rng.choice(best, self._setup.products // 2)]
        nearby = self._moves.shake(leaders, constants.step * share, share)
        return np.vstack([products, nearby])[np.argsort(-np.append(scores, score(nearby)))]
