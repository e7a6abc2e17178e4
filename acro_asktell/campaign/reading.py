"""How the door reads ids, tickets, constraints and the like."""

from __future__ import annotations

import math
import reprlib
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from acro_asktell.campaign.candidate import Candidate
from acro_asktell.campaign.options import Options
from acro_asktell.campaign.variants import need_auto
from acro_asktell.checks import flag, number, whole
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.observation import Observation
from acro_asktell.reactor.protocol import REACTIONS, Ticket
from acro_asktell.space import Space

if TYPE_CHECKING:
    from acro_asktell.space.region.slice import Slice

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


def read_observation(
    objectives: Objectives, value: Any, constraints: Any, estimate: Any, error: Any
) -> Observation:
    if type(value) is float and objectives.count == 1:
        told = Observation((value,))
    elif isinstance(value, Candidate):
        raise TypeError("the candidate comes first, as in tell(candidate, value)")
    else:
        told = Observation(objectives.read(value))
    if constraints is not None:
        told.constraints = read_constraints(constraints)
    if error is not None:
        told.errors = read_errors(error, objectives)
    if estimate is not False and flag(estimate, "estimate"):
        told.basis = "estimate"
    told.told_at = time.time()
    return told


def read_fixed(space: Space, options: Options, fixed: Any) -> Slice | None:
    """The points that have these values. None if nothing is held."""
    from acro_asktell.space.region.slice import Slice  # here, so that importing stays quick

    if not isinstance(fixed, Mapping):
        raise TypeError(f"fixed must be a dict such as {{'heat': 80}}, got {reprlib.repr(fixed)}")
    if not fixed:
        return None
    need_auto(options.variant, "holding a parameter fixed")
    held, _ = space.read(fixed, partial=True, outside=False)
    inactive = space.drop_inactive(held)
    for i, axis in enumerate(space.axes):
        if axis.name in fixed and held[i] is None and i not in inactive:
            raise ValueError(f"{axis.name} must be {axis.describe()}, got {fixed[axis.name]!r}")
    return Slice(space, options.region, held)
