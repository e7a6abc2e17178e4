"""What the optimizer hands out: a point to evaluate, and a point that was evaluated."""

from __future__ import annotations

from typing import Any

import numpy as np

from acro_asktell.campaign.point import Point
from acro_asktell.checks import check_version
from acro_asktell.observations.objectives import UNNAMED
from acro_asktell.observations.observation import Metric, Observation, Status
from acro_asktell.reactor.protocol import Ticket
from acro_asktell.space import Array

PICKLE_VERSION = 3


class _View:
    __slots__ = ("_point",)

    def __init__(self, point: Point) -> None:
        self._point = point

    @property
    def id(self) -> int:
        """The number by which the optimizer knows this point."""
        return self._point.id

    @property
    def params(self) -> dict[str, Any]:
        """The active parameters by name, as plain Python values. A box names them x0, x1, ..."""
        return self._point.params()

    @property
    def x(self) -> Array:
        """The point in the user's units; a choice is its index, an inactive parameter is NaN."""
        point = self._point
        if point.exact is None:
            return point.space.array(point.structure)
        return np.array(point.exact, float)

    @property
    def outside(self) -> bool:
        """Whether it lies outside the space as that is now, so that it cannot be the best."""
        return self._point.outside

    @property
    def reaction(self) -> str:
        """The reaction that made the point, "initial", or "foreign" if it came from outside."""
        return self._point.ticket.reaction

    @property
    def ticket(self) -> dict[str, Any]:
        """Small JSON data with which `ACRO.adopt` takes the point over in another process."""
        reaction, parents, group, rates = self._point.ticket
        return {"reaction": reaction, "parents": [*parents], "group": group, "rates": [*rates]}

    @property
    def asked_at(self) -> float | None:
        """When it was asked for, as `time.time()` gives it, or None if that is unknown."""
        return _known(self._point.asked_at)

    def __getstate__(self) -> tuple[Any, ...]:
        """Users keep candidates in pickles while they evaluate, so this is a stored format."""
        p = self._point
        fields = p.space, p.id, tuple(p.ticket), p.structure, p.exact, p.outside, p.asked_at
        return PICKLE_VERSION, (*fields, p.dropped)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        check_version("the pickle", state[0], PICKLE_VERSION)
        space, id, ticket, *rest = state[1]
        self._point = Point(space, id, Ticket(*ticket), *rest)


class Candidate(_View):
    """A point that waits for its result."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Candidate(id={self.id}, params={self.params}, reaction={self.reaction!r})"

    def __eq__(self, other: object) -> bool:
        return self._point.is_same(other._point) if isinstance(other, Candidate) else NotImplemented

    def __hash__(self) -> int:
        return self.id


class Result(_View):
    """A point with what was told of it."""

    __slots__ = ("_names", "_observation")

    def __init__(self, point: Point, observation: Observation, names: list[str]) -> None:
        self._point, self._observation, self._names = point, observation, names

    @property
    def value(self) -> float:
        """The value, where there is one objective."""
        if len(self._names) > 1:
            raise ValueError("this result has several objectives; .values has them by name")
        return self._observation.values[0]

    @property
    def values(self) -> dict[str, float]:
        """The value of each objective, by name."""
        return dict(zip(self._names, self._observation.values, strict=True))

    @property
    def constraints(self) -> tuple[float, ...]:
        """As told. The point is feasible if none is above 0."""
        return self._observation.constraints

    @property
    def status(self) -> Status:
        """Only an "ok" result can be the best, or on the front."""
        return self._observation.status

    @property
    def standard_error(self) -> Any:
        """As told, or None. With several objectives it is a dict by name."""
        errors = self._observation.errors
        return self._shown(errors) if errors else None

    @property
    def curve(self) -> list[tuple[float, Any]]:
        """The reports, as (step, value). With several objectives a value is a dict by name."""
        rows = self._observation.curve
        return [
            (step, self._shown(rest)) for step, *rest in ([] if rows is None else rows.tolist())
        ]

    @property
    def cost(self) -> float | None:
        """What the evaluation cost, or None if that was not told."""
        return _known(self._observation.cost)

    @property
    def metrics(self) -> dict[str, Metric]:
        """Further numbers and texts that were told, by name. They are not optimized."""
        return dict(self._observation.metrics or {})

    @property
    def reason(self) -> str | None:
        """Why it failed or was stopped, if that was told."""
        return self._observation.reason

    @property
    def told_at(self) -> float | None:
        """When it was told, as `time.time()` gives it, or None if that is unknown."""
        return _known(self._observation.told_at)

    def _shown(self, numbers: Any) -> Any:
        if len(self._names) == 1:
            return numbers[0]
        return {name: n for name, n in zip(self._names, numbers, strict=True) if n == n}

    def __getstate__(self) -> tuple[Any, ...]:
        return *super().__getstate__(), self._observation.fields(), self._names

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        super().__setstate__(state)
        if state[0] == 1:
            value, constraints, estimate = state[2:]
            told = (value,), constraints, "estimate" if estimate else "measured"
            state = *state[:2], told, [UNNAMED]
        self._observation, self._names = Observation(*state[2]), state[3]

    def __repr__(self) -> str:
        told = f"values={self.values}" if len(self._names) > 1 else f"value={self.value}"
        status = "" if self.status == "ok" else f", status={self.status!r}"
        status += ", outside=True" if self.outside else ""
        reason = f", reason={self.reason!r}" if self.reason else ""
        return f"Result(id={self.id}, {told}, params={self.params}{status}{reason})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result):
            return NotImplemented
        return self._point.is_same(other._point) and self._observation == other._observation

    def __hash__(self) -> int:
        return self.id


def _known(number: float) -> float | None:
    return number if number == number else None


def point_of(view: Candidate | Result) -> Point:
    """For the rest of this package. Users have the view's own attributes."""
    return view._point
