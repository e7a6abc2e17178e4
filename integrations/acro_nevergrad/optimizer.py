"""The Nevergrad optimizer, which passes asks and tells on to an `acro_asktell.ACRO`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from nevergrad.optimization import base  # type: ignore[import-untyped]

from acro_asktell import ACRO
from acro_nevergrad.constraints import excesses
from acro_nevergrad.flat_space import FlatSpace
from acro_nevergrad.leaves import Array, same

STATE_VERSION = 1
FAILURE = 5e20  # what Nevergrad's `tell` makes of NaN, infinity and anything higher

Told = tuple[Array, float, list[float]]  # a point, its loss and its constraints


class ACROOptimizer(base.Optimizer):  # type: ignore[misc]
    """Adaptive Chemical Reaction Optimization. `ParametrizedACRO` describes the options."""

    __module__ = "acro_nevergrad"  # the name that pickles hold, whichever file this moves to

    def __init__(
        self,
        parametrization: Any,
        budget: int | None = None,
        num_workers: int = 1,
        *,
        variant: str = "auto",
        settings: Mapping[str, float] | None = None,
    ) -> None:
        super().__init__(parametrization, budget=budget, num_workers=num_workers)
        self._penalize_cheap_violations = True  # so that we hear of each candidate it rejects
        space = FlatSpace(self.parametrization).space
        checked = ACRO(space, budget or None, 0, variant, settings=settings)
        self._variant, self._settings = variant, checked.settings
        # The core starts at the first ask: until then users may still seed, add constraints
        # and tell earlier results.
        self._core: ACRO | None = None
        self._earlier: list[Told] = []
        self._ids: dict[str, int] = {}  # of open candidates: Nevergrad's uid -> the core's id
        self._violations: list[float] = []  # of the tell that is under way

    @cached_property
    def _flat(self) -> FlatSpace:
        return FlatSpace(self.parametrization)

    def _start(self) -> ACRO:
        seed = int(self._rng.randint(2**32, dtype=np.uint32))
        # The core's budget counts every result, and Nevergrad's only those that it asked for.
        budget = self.budget + max(len(self._earlier) - self.num_ask, 0) if self.budget else None
        flat = self._flat
        core = ACRO(flat.space, budget, seed, self._variant, settings=self._settings, history=False)
        if not any(_agrees(flat.start, point) for point, _, _ in self._earlier):
            core.enqueue(flat.params(flat.start))
        for told in self._earlier:
            self._add(core, *told)
        self._earlier = []
        return core

    def _internal_ask_candidate(self) -> Any:
        if self._core is None:
            self._core = self._start()
        proposal = self._core.ask()
        candidate = self._flat.candidate(proposal.x)
        self._ids[candidate.uid] = proposal.id
        return candidate

    def tell(
        self, candidate: Any, loss: Any, constraint_violation: Any = None, penalty_style: Any = None
    ) -> None:
        """As for any Nevergrad optimizer, but ACRO models violations and needs no penalty."""
        if constraint_violation is not None:
            self._violations = np.asarray(constraint_violation, float).ravel().tolist()
        try:
            super().tell(candidate, loss, constraint_violation, penalty_style)
        finally:
            self._violations = []

    def _internal_tell_candidate(self, candidate: Any, loss: float) -> None:
        """Takes every result, asked for or not, and the candidates that `ask` rejects."""
        # `loss` includes penalties that grow with time, and `candidate.loss` does not.
        evaluated = candidate.loss is not None
        value = candidate.loss if evaluated and candidate.loss < FAILURE else math.nan
        limits = excesses(candidate, self._violations)
        point, core = self._flat.point(candidate), self._core
        id = self._ids.pop(candidate.uid, None)
        if core is None:
            self._earlier.append((point, value, limits))
        elif not evaluated and all(excess <= 0 for excess in limits):  # it was on the tabu list
            if id is not None:
                core.abandon(id)
        elif id is not None and _agrees(core.get(id).x, point):
            core.tell(id, value, constraints=limits)
        else:
            if id is not None:  # a layer, such as `ng.ops.constraints.Constraint`, moved it
                core.abandon(id)
            self._add(core, point, value, limits)

    def _add(self, core: ACRO, point: Array, value: float, limits: list[float]) -> None:
        core.tell(core.adopt(self._flat.params(point), strict=False), value, constraints=limits)

    def __getstate__(self) -> dict[str, Any]:
        """Nevergrad's own attributes, and ours as plain data under one versioned key."""
        state = dict(self.__dict__)
        for derived in ("_flat", "_violations"):
            state.pop(derived, None)
        core = state.pop("_core")
        state["acro"] = {
            "version": STATE_VERSION,
            "variant": state.pop("_variant"),
            "settings": state.pop("_settings"),
            "core": core and core.to_state(),
            "earlier": list(state.pop("_earlier")),
            "ids": dict(state.pop("_ids")),
        }
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        ours = state["acro"]
        if ours["version"] > STATE_VERSION:
            raise ValueError(
                f"the dump has version {ours['version']}, and this release reads up to "
                f"{STATE_VERSION}; upgrade acro-asktell"
            )
        self.__dict__.update((key, value) for key, value in state.items() if key != "acro")
        self._variant, self._settings = ours["variant"], ours["settings"]
        self._core = ours["core"] and ACRO.from_state(ours["core"])
        self._earlier, self._ids, self._violations = ours["earlier"], ours["ids"], []


class ParametrizedACRO(base.ConfiguredOptimizer):  # type: ignore[misc]
    """ACRO with options. Call it with a parametrization, a budget and a number of workers.

    Args:
        variant: "auto", or a published one from `acro_asktell.VARIANTS`, such as "ACRO/BP".
        settings: Overrides of a published variant's parameters, such as {"population": 10}.
    """

    __module__ = "acro_nevergrad"

    def __init__(self, *, variant: str = "auto", settings: Mapping[str, float] | None = None):
        settings = dict(settings) if isinstance(settings, Mapping) else settings
        super().__init__(ACROOptimizer, {"variant": variant, "settings": settings})


def register(name: str, variant: str) -> ParametrizedACRO:
    configured = ParametrizedACRO(variant=variant)
    base.registry.unregister(name)  # a reload registers again, and Nevergrad refuses that
    configured.set_name(name, register=True)
    return configured


def _agrees(expected: Array, point: Array) -> bool:
    """Whether the point has the expected value wherever one is expected."""
    return bool((same(expected, point) | np.isnan(expected)).all())
