"""What the optimizer hands out: a point to evaluate, and a point that was evaluated."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from acro_asktell.checks import check_version, number, whole
from acro_asktell.reactor.protocol import REACTIONS, Ticket
from acro_asktell.space import Array, Space, Values

MAX_ID = 2**53  # the history keeps ids as floats
PICKLE_VERSION = 1


class _Point:
    __slots__ = ("_exact", "_id", "_outside", "_space", "_structure", "_ticket")

    def __init__(
        self,
        space: Space,
        id: int,
        ticket: Ticket,
        structure: Array,
        exact: Values | None = None,
        outside: bool = False,
    ) -> None:
        self._space = space
        self._id = id
        self._ticket = ticket
        self._structure = structure
        self._exact = exact  # what the user gave, which a structure only comes close to
        self._outside = outside  # whether that lies outside the space

    @property
    def id(self) -> int:
        return self._id

    @property
    def params(self) -> dict[str, Any]:
        """The active parameters by name, as plain Python values. A box names them x0, x1, ..."""
        return self._space.params(self._values())

    @property
    def x(self) -> Array:
        """The point in the user's units; a choice is its index, an inactive parameter is NaN."""
        if self._exact is None:
            return self._space.array(self._structure)
        return np.array(self._exact, float)

    @property
    def reaction(self) -> str:
        """The reaction that made the point, "initial", or "foreign" if it came from outside."""
        return self._ticket.reaction

    @property
    def ticket(self) -> dict[str, Any]:
        """Small JSON data with which `ACRO.adopt` takes the point over in another process."""
        reaction, parents, group, rates = self._ticket
        return {"reaction": reaction, "parents": [*parents], "group": group, "rates": [*rates]}

    def _values(self) -> Values:
        return self._exact or self._space.values(self._structure)

    def __getstate__(self) -> tuple[Any, ...]:
        """Users keep candidates in pickles while they evaluate, so this is a stored format."""
        ticket = tuple(self._ticket)
        point = self._space, self._id, ticket, self._structure, self._exact, self._outside
        return PICKLE_VERSION, point

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        check_version("the pickle", state[0], PICKLE_VERSION)
        space, id, ticket, *rest = state[1]
        _Point.__init__(self, space, id, Ticket(*ticket), *rest)


class Candidate(_Point):
    """A point that waits for its result."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Candidate(id={self.id}, params={self.params}, reaction={self.reaction!r})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Candidate):
            return NotImplemented
        return self._id == other._id and self._values() == other._values()

    def __hash__(self) -> int:
        return self._id


class Result(_Point):
    """A point with what was told of it."""

    __slots__ = ("_constraints", "_estimate", "_value")

    def __init__(
        self, point: _Point, value: float, constraints: tuple[float, ...], estimate: bool
    ) -> None:
        super().__init__(
            point._space, point._id, point._ticket, point._structure, point._exact, point._outside
        )
        self._value, self._constraints, self._estimate = value, constraints, estimate

    @property
    def value(self) -> float:
        return self._value

    @property
    def constraints(self) -> tuple[float, ...]:
        return self._constraints

    @property
    def status(self) -> Literal["ok", "failed", "infeasible", "estimate"]:
        """Only an "ok" result can be the best."""
        if not math.isfinite(self._value):
            return "failed"
        if not all(excess <= 0 for excess in self._constraints):
            return "infeasible"
        return "estimate" if self._estimate else "ok"

    def __getstate__(self) -> tuple[Any, ...]:
        return *super().__getstate__(), self._value, self._constraints, self._estimate

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        super().__setstate__(state)
        self._value, self._constraints, self._estimate = state[2:]

    def __repr__(self) -> str:
        status = "" if self.status == "ok" else f", status={self.status!r}"
        return f"Result(id={self.id}, value={self.value}, params={self.params}{status})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result):
            return NotImplemented
        told = [self._value, *self._constraints], [other._value, *other._constraints]
        same_point = self._id == other._id and self._values() == other._values()
        return same_point and self._estimate == other._estimate and np.array_equal(*told, True)

    def __hash__(self) -> int:
        return self._id


def read_id(given: Any) -> int:
    if type(given) is not int and (isinstance(given, Mapping | list | tuple) or np.ndim(given)):
        raise TypeError(
            f"expected one candidate from ask(), or a candidate's id; got {reprlib.repr(given)}. "
            "For a point that was never asked for, use add()"
        )
    id = given if type(given) is int else whole(given, "a candidate's id")
    if not 0 <= id < MAX_ID:
        raise ValueError(f"a candidate's id must be from 0 to 2**53, got {id}")
    return id


def read_constraints(given: Any) -> tuple[float, ...]:
    if given is None:
        return ()
    if isinstance(given, Mapping | set | bytes | bytearray):
        raise TypeError(f"constraints must be a list of numbers, got {reprlib.repr(given)}")
    several = (
        not isinstance(given, str)
        and hasattr(given, "__iter__")
        and getattr(given, "ndim", None) != 0
    )
    return tuple(number(item, "a constraint") for item in (given if several else [given]))


def read_ticket(given: Any) -> Ticket:
    try:
        parents, rates = tuple(map(read_id, given["parents"])), tuple(map(float, given["rates"]))
        ticket = Ticket(given["reaction"], parents, read_id(given["group"]), rates)
        distinct = len(set(parents)) == len(parents) <= 2
        if (
            ticket.reaction in REACTIONS
            and distinct
            and len(rates) <= 2
            and math.isfinite(sum(rates))
        ):
            return ticket
    except (KeyError, TypeError, ValueError):
        pass
    raise ValueError(f"ticket must be a candidate's .ticket, unchanged; got {reprlib.repr(given)}")
