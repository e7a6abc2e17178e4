"""How the door reads ids, tickets, constraints and the like."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from acro_asktell.checks import number, whole
from acro_asktell.observations.objectives import Objectives
from acro_asktell.reactor.protocol import REACTIONS, Ticket

MAX_ID = 2**53  # the history keeps ids as floats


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


def read_errors(given: Any, objectives: Objectives) -> tuple[float, ...]:
    if given is None:
        return ()
    errors = objectives.read(given, "standard error", partial=True)
    if any(error < 0 or error == math.inf for error in errors):
        raise ValueError(f"a standard error must be finite and at least 0, got {given!r}")
    return errors


def read_step(given: Any, what: str = "step") -> float:
    if not 0 <= (step := number(given, what)) < MAX_ID:
        raise ValueError(
            f"{what} must be a number from 0 to 2**53, such as the epoch; got {given!r}"
        )
    return step
