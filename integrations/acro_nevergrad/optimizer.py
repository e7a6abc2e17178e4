"""The Nevergrad optimizer, which passes asks and tells on to an `acro_asktell.ACRO`."""

from __future__ import annotations

import pickle
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from nevergrad.optimization import base  # type: ignore[import-untyped]
from nevergrad.parametrization import core as parameters  # type: ignore[import-untyped]

from acro_asktell import ACRO
from acro_nevergrad.constraints import constrained, excesses
from acro_nevergrad.costs import KEPT_AS, Clock, read_cost
from acro_nevergrad.files import replace_file
from acro_nevergrad.flat_space import FlatSpace
from acro_nevergrad.front import Front, new_scorer
from acro_nevergrad.leaves import Array, same
from acro_nevergrad.losses import evaluated, fitted, objectives_for, read_losses
from acro_nevergrad.pieces import Pieces
from acro_nevergrad.related import read_studies, translate

STATE_VERSION = 3
# Our attributes that a dump holds as they are, without the underscore.
OPTIONS = ("variant", "settings", "noisy", "related", "cost_budget")
PLAIN = (*OPTIONS, "reference", "earlier", "ids", "tours", "suggested")
ADDED_IN_VERSION_3: dict[str, Any] = {"tours": 0, "front": None, "cost_budget": None}
# Other pieces of the feasible region are visited after 4 candidates, then after 12, 36 and so on.
FIRST_TOUR, TOUR_SPACING = 4, 3

Told = tuple[Array, list[float], list[float], float | None]  # a point, losses, constraints, cost


class ACROOptimizer(base.Optimizer):  # type: ignore[misc]
    """Adaptive Chemical Reaction Optimization. `ParametrizedACRO` describes the options."""

    __module__ = "acro_nevergrad"  # the name that pickles hold, whichever file this moves to
    _hypervolume_pareto: Any  # Nevergrad's own, until a `Front` takes its place

    def __init__(
        self,
        parametrization: Any,
        budget: int | None = None,
        num_workers: int = 1,
        *,
        variant: str = "auto",
        settings: Mapping[str, float] | None = None,
        related: Sequence[Any] | None = None,
        noisy: bool = False,
        cost_budget: float | None = None,
    ) -> None:
        super().__init__(parametrization, budget=budget, num_workers=num_workers)
        self._penalize_cheap_violations = True  # so that we hear of each candidate it rejects
        flat = FlatSpace(self.parametrization)
        self._variant, self._settings, self._noisy = variant, settings, noisy
        self._cost_budget, self._clock = cost_budget, Clock()
        self._related = translate(read_studies(related) or [], self.parametrization, flat)
        self._reference: list[float] = []  # the losses of a MultiobjectiveReference
        self._settings = self._new_core(flat, budget or None, 0).settings  # it checks the options
        # The core starts at the first ask: until then users may still seed, add constraints
        # and tell earlier results.
        self._core: ACRO | None = None
        self._earlier: list[Told] = []
        self._suggested: list[Array] = []  # before the first result, which makes them first guesses
        self._ids: dict[str, int] = {}  # of open candidates: Nevergrad's uid -> the core's id
        self._violations: list[float] = []  # of the tell that is under way
        self._cost: float | None = None  # the same
        self._tours = 0  # of the pieces that cheap constraints leave

    @cached_property
    def _flat(self) -> FlatSpace:
        return FlatSpace(self.parametrization)

    @cached_property
    def _pieces(self) -> Pieces:
        assert self._core is not None
        return Pieces(self._flat, self._core.seed)

    @property
    def _count(self) -> int:
        """Of the core's objectives. A published variant gets Nevergrad's one hypervolume score."""
        return max(int(self.num_objectives), 1) if self._variant == "auto" else 1

    def _new_core(self, flat: FlatSpace, budget: int | None, seed: int) -> ACRO:
        count = self._count
        return ACRO(
            flat.space,
            budget,
            seed,
            self._variant,
            settings=self._settings,
            history=False,
            objectives=objectives_for(count, self._reference),
            related=[
                [(params, fitted(losses, count), cost) for params, losses, cost in results]
                for results in self._related
            ],
            noisy=self._noisy,
            cost_budget=self._cost_budget,
        )

    def _start(self, seed: int) -> ACRO:
        # The core's budget counts every result, and Nevergrad's only those that it asked for.
        budget = self.budget + max(len(self._earlier) - self.num_ask, 0) if self.budget else None
        flat = self._flat
        core = self._new_core(flat, budget, seed)
        self._lean(core, self._suggested)
        if not any(_agrees(flat.start, point) for point, *_ in self._earlier):
            core.enqueue(flat.params(flat.start))
        for told in self._earlier:
            self._add(core, *told)
        return core

    def _with_objectives(self, single: ACRO) -> ACRO:
        """The count of losses shows only at the first tell. A new core takes the open asks over."""
        core = self._new_core(self._flat, single.budget, single.seed)
        self._lean(core, [*self._suggested, self._flat.start])
        for waiting in single.open:
            core.adopt(waiting.params, id=waiting.id, ticket=waiting.ticket)
        return core

    def _lean(self, core: ACRO, guesses: list[Array]) -> None:
        """Tell a core that has no result of first guesses, which are tried without it."""
        for point in guesses if self._variant == "auto" else ():
            with suppress(ValueError):  # it lies past a bound
                core.enqueue(self._flat.params(point))
                core.abandon(core.ask())

    def suggest(self, *args: Any, **kwargs: Any) -> None:
        """As for any Nevergrad optimizer. Before the first result, it also draws the search."""
        super().suggest(*args, **kwargs)
        if not self.num_tell:
            self._suggested.append(self._flat.point(self._suggestions[-1]))
            if self._core is not None:
                self._lean(self._core, self._suggested[-1:])

    def ask(self) -> Any:
        """As for any Nevergrad optimizer."""
        candidate = super().ask()
        if self._cost_budget is not None:
            self._clock.start(candidate.uid)
        return candidate

    def _internal_ask_candidate(self) -> Any:
        if self._core is None:
            self._core = self._start(int(self._rng.randint(2**32, dtype=np.uint32)))
            self._earlier = []
        if self.num_tell + len(self._asked) >= FIRST_TOUR * TOUR_SPACING**self._tours:
            self._tour(self._core)
        proposal = self._core.ask()
        candidate = self._flat.candidate(proposal.x)
        self._ids[candidate.uid] = proposal.id
        return candidate

    def _tour(self, core: ACRO) -> None:
        """Have the next candidates visit the other pieces of the feasible region, if it has any."""
        turn, front = self._tours, core.front
        while self.num_tell + len(self._asked) >= FIRST_TOUR * TOUR_SPACING**self._tours:
            self._tours += 1
        if self._variant != "auto" or not any(True for _ in constrained(self.parametrization)):
            return
        for point in self._pieces.visits(turn, front[-1].x if front else None):
            data = self._flat.candidate(point).get_standardized_data(reference=self.parametrization)
            if data not in self.archive:
                core.enqueue(self._flat.params(point))

    def tell(
        self,
        candidate: Any,
        loss: Any,
        constraint_violation: Any = None,
        penalty_style: Any = None,
        *,
        cost: float | None = None,
    ) -> None:
        """As for any Nevergrad optimizer, but ACRO models violations and needs no penalty.

        Under a `cost_budget`, a `cost` that is left out is the seconds since the candidate's ask.
        """
        self._cost = self._clock.read(candidate) if cost is None else read_cost(cost)
        if constraint_violation is not None:
            self._violations = np.asarray(constraint_violation, float).ravel().tolist()
        if isinstance(candidate, parameters.MultiobjectiveReference) and not self.num_tell:
            self._reference = read_losses(loss)
        try:
            super().tell(candidate, loss, constraint_violation, penalty_style)
            self._clock.forget(candidate.uid)
        finally:
            self._violations, self._cost = [], None

    def _preprocess_multiobjective(self, candidate: Any) -> float:
        front = self._hypervolume_pareto
        if not isinstance(front, Front):  # it is None, or what a MultiobjectiveReference made
            scorer = None if self._variant == "auto" else front or new_scorer()
            front = self._hypervolume_pareto = Front(self.num_objectives, scorer)
        return front.add(candidate, all(e <= 0 for e in excesses(candidate, self._violations)))

    def _update_archive_and_bests(self, candidate: Any, loss: float) -> None:
        if candidate.satisfies_constraints():  # without a budget, Nevergrad does not look
            super()._update_archive_and_bests(candidate, loss)

    def _internal_tell_candidate(self, candidate: Any, loss: float) -> None:
        """Takes every result, asked for or not, and the candidates that `ask` rejects."""
        # `loss` includes penalties that grow with time, and the candidate's own do not.
        rejected, count = candidate.loss is None, self._count
        losses = [] if rejected else read_losses(candidate.losses if count > 1 else candidate.loss)
        limits, cost = excesses(candidate, self._violations), 0.0 if rejected else self._cost
        if cost is not None and not rejected:
            candidate._meta[KEPT_AS] = cost
        if self._core is not None and not rejected:
            if count > 1 and self._core.objectives is None:
                self._core = self._with_objectives(self._core)
            self._related = []  # this core is the last, and it has what it needs of them
        point, core = self._flat.point(candidate), self._core
        id = self._ids.pop(candidate.uid, None)
        if core is None:
            self._earlier.append((point, losses, limits, cost))
        elif rejected and all(excess <= 0 for excess in limits):  # it was on the tabu list
            if id is not None:
                core.abandon(id)
        elif id is not None and _agrees(core.get(id).x, point):
            core.tell(id, fitted(losses, count), constraints=limits, cost=cost)
        else:
            if id is not None:  # a layer, such as `ng.ops.constraints.Constraint`, moved it
                core.abandon(id)
            self._add(core, point, losses, limits, cost)

    def _add(
        self, core: ACRO, point: Array, losses: list[float], limits: list[float], cost: float | None
    ) -> None:
        adopted = core.adopt(self._flat.params(point), strict=False)
        core.tell(adopted, fitted(losses, self._count), constraints=limits, cost=cost)

    def recommend(self) -> Any:
        """The best candidate. Under `noisy`, it is the tried one whose true mean is believed best.

        Its `loss` is then that believed mean.
        """
        if self._noisy and self.num_objectives == 1:
            with suppress(ValueError):  # no result is feasible yet
                advice = (self._core or self._start(0)).recommend()
                assert not isinstance(advice, list)
                point = np.array([advice.params.get(n, np.nan) for n in self._flat.space], float)
                candidate = self._flat.candidate(point)
                candidate.loss = advice.value
                return candidate
        return super().recommend()

    def pareto_front(
        self, size: int | None = None, subset: str = "random", subset_tentatives: int = 12
    ) -> list[Any]:
        """As for any Nevergrad optimizer, but without failed and infeasible candidates.

        With several losses, it is empty until there is another.
        """
        if self.num_objectives < 2:
            return [self.recommend()]
        if not isinstance(front := self._hypervolume_pareto, Front):
            return []
        return front.subset(self._reference, self._rng, size, subset, subset_tentatives)

    def dump(self, filepath: str | Path) -> None:
        """Pickle the optimizer into a file. If that fails, an earlier dump there stays whole."""
        replace_file(Path(filepath), pickle.dumps(self))

    def __getstate__(self) -> dict[str, Any]:
        """Nevergrad's own attributes, and ours as plain data under one versioned key."""
        state = dict(self.__dict__)
        for derived in ("_flat", "_pieces", "_violations", "_cost", "_clock"):
            state.pop(derived, None)
        core = state.pop("_core")
        plain = {name: copy(state.pop(f"_{name}")) for name in PLAIN}
        plain["front"] = None
        if isinstance(front := self._hypervolume_pareto, Front):
            state["_hypervolume_pareto"], plain["front"] = front.picklable_scorer(), front.members()
        state["acro"] = {"version": STATE_VERSION, "core": core and core.to_state(), **plain}
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        ours, version = state["acro"], state["acro"]["version"]
        if version > STATE_VERSION:
            raise ValueError(
                f"the dump has version {version}, and this release reads up to "
                f"{STATE_VERSION}; upgrade acro-asktell"
            )
        if version == 1:
            earlier: list[Any] = [
                (point, [loss], limits) for point, loss, limits in ours["earlier"]
            ]
            ours = {**ours, "noisy": False, "related": [], "reference": [], "earlier": earlier}
        if version < 3:
            earlier = [(*told, None) for told in ours["earlier"]]
            related = [[(*pair, None) for pair in pairs] for pairs in ours["related"]]
            lists = {"earlier": earlier, "related": related, "suggested": []}
            ours = {**ours, **ADDED_IN_VERSION_3, **lists}
        self.__dict__.update((key, value) for key, value in state.items() if key != "acro")
        self.__dict__.update((f"_{name}", ours[name]) for name in PLAIN)
        self._core, self._violations = ours["core"] and ACRO.from_state(ours["core"]), []
        self._cost, self._clock = None, Clock()
        if ours["front"] is not None or (version < 3 and self._hypervolume_pareto is not None):
            self._restore_front(ours["front"])
        if version == 1 and self._count > 1:
            self._relearn_objectives()

    def _restore_front(self, members: list[Any] | None) -> None:
        """Before version 3 only Nevergrad kept one. What a NaN pushed out is in the archive."""
        scorer = self._hypervolume_pareto
        if members is None:
            held = [*scorer._pf.get_raw(), *(entry.parameter for entry in self.archive.values())]
            members = [candidate for candidate in held if candidate.satisfies_constraints()]
        scorer = None if self._variant == "auto" else scorer
        self._hypervolume_pareto = Front(self._num_objectives, scorer, members)

    def _relearn_objectives(self) -> None:
        """Version 1 knew only hypervolume scores. The losses are on Nevergrad's candidates."""
        results: list[Told] = [
            (self._flat.point(c), losses, excesses(c, []), None) for c, losses in evaluated(self)
        ]
        if self._core is None:
            self._earlier = results
            return
        self._core = self._with_objectives(self._core)
        for told in results:
            self._add(self._core, *told)


class ParametrizedACRO(base.ConfiguredOptimizer):  # type: ignore[misc]
    """ACRO with options. Call it with a parametrization, a budget and a number of workers.

    Args:
        variant: "auto", or a published one from `acro_asktell.VARIANTS`, such as "ACRO/BP".
        settings: Overrides of a published variant's parameters, such as {"population": 10}.
        related: Earlier studies to learn from: Nevergrad optimizers of any kind, optimizers and
            outcomes of `acro_asktell`, or lists of (value, loss) pairs.
        noisy: The same point gives other losses each time. The search may repeat a point, and
            `recommend` goes by the model in place of the luckiest loss.
        cost_budget: What all evaluations may cost together: in seconds from ask to tell, or in the
            unit of `tell(..., cost=)`. The search then opens with cheap ones. It stops nothing.
    """

    __module__ = "acro_nevergrad"

    def __init__(
        self,
        *,
        variant: str = "auto",
        settings: Mapping[str, float] | None = None,
        related: Sequence[Any] | None = None,
        noisy: bool = False,
        cost_budget: float | None = None,
    ):
        settings = dict(settings) if isinstance(settings, Mapping) else settings
        config = {
            "variant": variant,
            "settings": settings,
            "related": None,
            "noisy": noisy,
            "cost_budget": cost_budget,
        }
        # Nevergrad tries the options on four numbers, with which `related` has nothing in common.
        super().__init__(ACROOptimizer, config)
        if studies := read_studies(related):
            self._config["related"] = studies
            others = repr(self).removesuffix(")")
            self.set_name(f"{others}{'' if others.endswith('(') else ', '}related={studies})")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases' pickles lack the newer options."""
        newer = {"related": None, "noisy": False, "cost_budget": None}
        self.__dict__.update(state, _config=newer | state["_config"])


def register(name: str, variant: str) -> ParametrizedACRO:
    configured = ParametrizedACRO(variant=variant)
    base.registry.unregister(name)  # a reload registers again, and Nevergrad refuses that
    configured.set_name(name, register=True)
    return configured


def _agrees(expected: Array, point: Array) -> bool:
    """Whether the point has the expected value wherever one is expected."""
    return bool((same(expected, point) | np.isnan(expected)).all())
