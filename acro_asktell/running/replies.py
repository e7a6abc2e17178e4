"""What an objective may return or yield, and how it is read."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

from acro_asktell.campaign.reading import read_constraints, read_errors, read_step
from acro_asktell.checks import unknown
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.observation import Observation

VALUE = "value"
RETURN_KEYS, YIELD_KEYS = ("constraints", "standard_error"), ("constraints", "step")  # beside it

_QUOTE = reprlib.Repr()
_QUOTE.maxdict = _QUOTE.maxlist = _QUOTE.maxtuple = _QUOTE.maxstring = _QUOTE.maxother = 200


class Reply(NamedTuple):
    told: Observation
    caught: str = ""  # the exception that made it a failure


class Report(NamedTuple):
    step: float
    values: tuple[float, ...]
    constraints: tuple[float, ...]
    latest: dict[str, float]  # of each objective that has been reported so far


def read_return(returned: Any, objectives: Objectives, last: Report | None = None) -> Observation:
    """What a generator's return leaves out is taken from what it yielded `last`."""
    try:
        value, extras = _unpack(
            {} if returned is None and last else returned, objectives, RETURN_KEYS
        )
        if last and isinstance(value, Mapping):
            value = {**last.latest, **value}
        constraints = extras.get("constraints", last and last.constraints)
        errors = read_errors(extras.get("standard_error"), objectives)
        return Observation(_read(value, objectives), read_constraints(constraints), errors=errors)
    except (TypeError, ValueError) as error:
        raise _quoting("returned", returned, error) from None


def read_yield(yielded: Any, objectives: Objectives, last: Report | None) -> Report:
    """Steps count on from the last, or from 1, unless they are given."""
    try:
        step, given = last.step + 1 if last else 1, yielded
        if _is_step_and_value(yielded, objectives):
            step, given = yielded
        value, extras = _unpack(given, objectives, YIELD_KEYS)
        constraints = read_constraints(extras.get("constraints", last and last.constraints))
        values = _read(value, objectives, partial=objectives.count > 1)
        by_name = objectives.by_name(values)
        named = {name: by_name[name] for name in value} if isinstance(value, Mapping) else by_name
        latest = {**last.latest, **named} if last else named
        return Report(read_step(extras.get("step", step)), values, constraints, latest)
    except (TypeError, ValueError) as error:
        raise _quoting("yielded", yielded, error) from None


def _is_step_and_value(yielded: Any, objectives: Objectives) -> bool:
    if not (isinstance(yielded, tuple) and len(yielded) == 2 and isinstance(yielded[0], Integral)):
        return False
    if objectives.count == 2 and not _holds_several(yielded[1]):
        raise ValueError("this may be a step and a value, or two values; yield a dict by name")
    return objectives.count == 1 or _holds_several(yielded[1])


def _holds_several(given: Any) -> bool:
    return isinstance(given, Mapping | list | tuple) or getattr(given, "ndim", 0) > 0


def _unpack(
    given: Any, objectives: Objectives, keys: tuple[str, ...]
) -> tuple[Any, dict[str, Any]]:
    """The values, and what stands beside them. An objective's name goes before a key of ours."""
    if not isinstance(given, Mapping):
        return given, {}
    names, rest = objectives.names, dict(given)
    wrapped = VALUE in rest and (
        VALUE not in names or objectives.count == 1 or _holds_several(rest[VALUE])
    )
    extras = {key: rest.pop(key) for key in keys if key in rest and (wrapped or key not in names)}
    known = [VALUE] if wrapped else names
    if stray := [key for key in rest if key not in known]:
        raise unknown("key", stray[0], [*known, *keys])
    return rest[VALUE] if wrapped else rest, extras


def _read(value: Any, objectives: Objectives, partial: bool = False) -> tuple[float, ...]:
    if objectives.names == [VALUE] and isinstance(value, Mapping) and set(value) <= {VALUE}:
        value = value.get(VALUE)
    return objectives.read(value, partial=partial)


def _quoting(verb: str, given: Any, error: Exception) -> Exception:
    """The evaluation has been paid for, so the message shows what came of it."""
    kind = TypeError if isinstance(error, TypeError) else ValueError
    return kind(f"the objective {verb} {_QUOTE.repr(given)}: {error}")
