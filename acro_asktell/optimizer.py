"""`ACRO`, the door: it checks what callers pass, and hands it to the campaign behind it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from threading import RLock
from typing import Any

from acro_asktell.campaign import Campaign, Options
from acro_asktell.candidate import Candidate, Result, _Point, read_constraints, read_id, read_ticket
from acro_asktell.checks import check_version, flag, number, whole
from acro_asktell.reactor.protocol import NO_TICKET
from acro_asktell.snapshot import Snapshot, take_snapshot
from acro_asktell.space import Categorical, Parameter, Space, SpaceLike
from acro_asktell.variants import check_settings

STATE_VERSION = 1


class ACRO:
    """An optimizer that is asked for points and told their values.

    Args:
        space: A list of (low, high) pairs, or a dict of `Float`, `Int` and `Categorical`.
        budget: How many evaluations are planned. It paces the search and never stops it.
        seed: The same seed and the same calls give the same run.
        variant: "auto", which is ours, or a published one from `VARIANTS`.
        maximize: Whether higher values are better.
        settings: Overrides of a published variant's parameters, such as {"population": 10}.
        history: False keeps no results but the best, for runs of millions of evaluations.

    A call that raises `ValueError` or `TypeError` changes nothing. Threads may share one object.
    """

    def __init__(
        self,
        space: SpaceLike,
        budget: int | None = None,
        seed: int | None = None,
        variant: str = "auto",
        *,
        maximize: bool = False,
        settings: Mapping[str, float] | None = None,
        history: bool = True,
    ) -> None:
        options = Options(
            variant,
            check_settings(variant, settings),
            int.from_bytes(os.urandom(6), "big") if seed is None else whole(seed, "seed", 0),
            None if budget is None else whole(budget, "budget", 1),
            flag(maximize, "maximize"),
            flag(history, "history"),
        )
        self._campaign = Campaign(Space(space), options)
        self._lock = RLock()

    # The loop.

    def ask(self, *, id: int | None = None) -> Candidate:
        """A point to evaluate. Any number may be open at once. `id` is for distributed use."""
        with self._lock:
            return self._campaign.ask(self._campaign.next_id if id is None else self._unused(id))

    def tell(
        self,
        candidate: Candidate | int,
        value: Any,
        *,
        constraints: Any = None,
        params: Any = None,
        estimate: bool = False,
    ) -> None:
        """Report a candidate's value. NaN or an infinity says that the evaluation failed.

        Args:
            constraints: Numbers that must all be 0 or less for the point to be feasible.
            params: The point as it was really run, if that differs from what was asked.
            estimate: The value is a guess, say from a run that was stopped early. It guides
                the search, but never becomes the best.

        Telling the same result again does nothing.
        """
        if type(value) is not float:
            if isinstance(value, Candidate):
                raise TypeError("the candidate comes first, as in tell(candidate, value)")
            value = number(value, "value (NaN for a failure)")
        limits = () if constraints is None else read_constraints(constraints)
        estimate = estimate is not False and flag(estimate, "estimate")
        with self._lock:
            campaign = self._campaign
            known = self._find(candidate)
            point = known if params is None else self._as_run(known, params)
            if type(known) is Candidate:
                if point is not known:
                    campaign.reactor.release(known._id, known._ticket)
                campaign.tell(point, value, limits, estimate or point._outside)
            elif Result(point, value, limits, estimate or point._outside) != known:
                raise ValueError(
                    f"candidate {known.id} already has a different result, {known!r}; "
                    "use correct() to replace it"
                )

    def abandon(self, candidate: Candidate | int) -> None:
        """Give up an open candidate, without calling it a failure. A late result still counts."""
        with self._lock:
            known = self._find(candidate)
            if not isinstance(known, Candidate):
                raise ValueError(f"candidate {known.id} already has a result, so it is not open")
            if known.id in self._campaign.open:
                self._campaign.abandon(known)

    def correct(
        self, candidate: Candidate | int, value: Any, *, constraints: Any = None, params: Any = None
    ) -> None:
        """Replace a result that was told wrongly. Constraints and params stay unless given."""
        value = number(value, "value (NaN for a failure)")
        with self._lock:
            known = self._find(candidate)
            if not isinstance(known, Result):
                raise ValueError(f"candidate {known.id} has no result to correct; use tell()")
            limits = known.constraints if constraints is None else read_constraints(constraints)
            point = known if params is None else self._as_run(known, params)
            correction = Result(point, value, limits, point._outside)
            self._campaign = self._campaign.corrected(correction)

    # Points from elsewhere.

    def enqueue(self, params: Any) -> None:
        """Have a coming `ask` return this point. Parameters left out are drawn at random."""
        with self._lock:
            values, _ = self._campaign.space.read(params, partial=True, outside=False)
            self._campaign.guesses.append(values)

    def add(self, params: Any, value: Any, *, constraints: Any = None) -> int:
        """Learn from a result that was never asked for. Returns the id that it gets."""
        value, limits = number(value, "value (NaN for a failure)"), read_constraints(constraints)
        with self._lock:
            candidate = self.adopt(params)
            self._campaign.tell(candidate, value, limits, False)
            return candidate.id

    def adopt(
        self,
        params: Any,
        *,
        id: int | None = None,
        ticket: Mapping[str, Any] | None = None,
        strict: bool = True,
    ) -> Candidate:
        """Open a candidate that was made elsewhere, to be told like any other.

        With the `id` and `ticket` of another optimizer's candidate, this one takes its reaction
        over. With `strict=False`, a missing parameter counts as unused, an unknown one is
        ignored, and the result of a point outside the space counts as an estimate.
        """
        origin = NO_TICKET if ticket is None else read_ticket(ticket)
        loose = not flag(strict, "strict")
        with self._lock:
            campaign = self._campaign
            id = campaign.next_id if id is None else self._unused(id)
            values, inside = campaign.space.read(params, partial=loose, outside=loose)
            return campaign.adopt(campaign.point(id, origin, values, inside))

    # What is known.

    @property
    def best(self) -> Result | None:
        """The best feasible result, or None until there is one."""
        return self._campaign.best

    @property
    def history(self) -> Sequence[Result]:
        """Every result, in the order told."""
        return self._campaign.history

    @property
    def open(self) -> list[Candidate]:
        """The candidates that wait for a result, oldest first."""
        with self._lock:
            return list(self._campaign.open.values())

    @property
    def told(self) -> int:
        """How many results have come, failures included."""
        return self._campaign.told

    @property
    def exhausted(self) -> bool:
        """Whether every point of a finite space is told or open. Only `auto` keeps track."""
        with self._lock:
            return self._campaign.reactor.exhausted

    def get(self, id: int) -> Candidate | Result:
        """The result that has this id, or the candidate if there is no result yet."""
        with self._lock:
            return self._find(id)

    @property
    def space(self) -> dict[str, Parameter] | list[Parameter]:
        """The parameters: a list for a box, and otherwise a dict."""
        return self._campaign.space.declared()

    @property
    def budget(self) -> int | None:
        return self._campaign.options.budget

    @property
    def seed(self) -> int:
        """The seed, which was drawn at random if none was given."""
        return self._campaign.options.seed

    @property
    def variant(self) -> str:
        return self._campaign.options.variant

    @property
    def settings(self) -> dict[str, float]:
        return dict(self._campaign.options.settings)

    @property
    def maximize(self) -> bool:
        return self._campaign.options.maximize

    def snapshot(self) -> Snapshot:
        """The reactor's population, energies and step size now."""
        with self._lock:
            return take_snapshot(self._campaign.reactor)

    def trace(self) -> list[Snapshot]:
        """A snapshot after each result of the history, found by replaying it."""
        with self._lock:
            replay = Campaign(self._campaign.space, self._campaign.options)
            return [take_snapshot(replay.reactor) for _ in replay.retell(iter(self.history))]

    def __repr__(self) -> str:
        best = self.best and self.best.value
        return f"<ACRO {self.variant}: {self.told} told, {len(self.open)} open, best {best}>"

    # Stopping and going on.

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a checkpoint. A kill or a full disk leaves the last good one in place."""
        from acro_asktell import checkpoint  # here, so that `import acro_asktell` stays quick

        with self._lock:  # held to the end, so that an older state never lands on a newer one
            for name, parameter in self._campaign.space.parameters.items():
                if isinstance(parameter, Categorical):
                    checkpoint.check_choices(name, parameter.choices)
            checkpoint.write(path, self.to_state())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> ACRO:
        """An optimizer that continues exactly as the one that was saved."""
        from acro_asktell import checkpoint

        state = checkpoint.read(path)
        try:
            return cls.from_state(state)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from error

    def to_state(self) -> dict[str, Any]:
        """All that `from_state` needs: dicts, lists, scalars, arrays, and your own choices."""
        with self._lock:
            return {"version": STATE_VERSION, **self._campaign.dump()}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> ACRO:
        """An optimizer that continues exactly as the one that gave this state."""
        self = cls.__new__(cls)
        self.__setstate__(state)
        return self

    __getstate__ = to_state

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        version = state.get("version") if isinstance(state, Mapping) else None
        if isinstance(version, int):
            check_version("the state", version, STATE_VERSION)
        if version != STATE_VERSION:
            raise ValueError("this is not the state of an ACRO optimizer")
        try:
            self._campaign = Campaign.load(dict(state))
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise ValueError(f"the optimizer's state is damaged: {error!r}") from error
        self._lock = RLock()

    # Looking things up.

    def _find(self, given: Candidate | int) -> Candidate | Result:
        campaign = self._campaign
        id = given._id if isinstance(given, _Point) else read_id(given)
        known = campaign.open.get(id) or campaign.abandoned.get(id) or campaign.history._find(id)
        if known is None:
            kept = (
                "" if campaign.options.history else ", or it is closed and history=False forgot it"
            )
            raise ValueError(f"unknown candidate id {id}: it was never asked for{kept}")
        if known is not given and isinstance(given, Candidate):
            rerun = isinstance(known, Result) and known._exact is not None
            if not rerun and given._values() != known._values():
                raise ValueError(f"candidate {id} was asked of another optimizer; use add()")
        return known

    def _unused(self, given: Any) -> int:
        id, campaign = read_id(given), self._campaign
        if id < campaign.next_id:
            taken = id in campaign.open or id in campaign.abandoned or campaign.history._find(id)
            if taken or id in campaign.reactor.ledger.molecules:
                raise ValueError(f"id {id} is in use; pass another, or none")
        return id

    def _as_run(self, known: Candidate | Result, params: Any) -> Candidate | Result:
        values, _ = self._campaign.space.read(params, partial=False, outside=False)
        if values == known._values():
            return known
        return self._campaign.point(known._id, NO_TICKET, values)
