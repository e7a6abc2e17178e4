"""What an objective may return or yield, and how it is read."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

from acro_asktell.campaign.reading import read_constraints, read_errors, read_step
from acro_asktell.campaign.record import MAX_METRICS, read_cost, read_metric, read_reason
from acro_asktell.checks import unknown
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.observation import Basis, Metric, Observation

VALUE = "value"
RETURN_KEYS = ("constraints", "standard_error", "cost", "metrics", "reason")  # others are metrics
YIELD_KEYS = (*RETURN_KEYS, "step")
LIKENESS = 0.8  # by difflib's ratio, from which a key is taken for a misspelling

_QUOTE = reprlib.Repr()
_QUOTE.maxdict = _QUOTE.maxlist = _QUOTE.maxtuple = _QUOTE.maxstring = _QUOTE.maxother = 200


@dataclass(slots=True)
class Reply:
    told: Observation  # its cost is NaN, unless the objective named one
    caught: str = ""  # the exception that made it a failure
    fault: Exception | None = None  # in what stood beside the value; raised once that is recorded
    seconds: float = 0.0  # that the objective itself took


@dataclass(frozen=True)
class Extras:
    """What stands beside the values. A generator's stay until it gives others."""

    constraints: tuple[float, ...] = ()
    errors: tuple[float, ...] = ()
    cost: float = math.nan
    metrics: dict[str, Metric] = field(default_factory=dict)
    reason: str | None = None
    fault: Exception | None = None

    def reply(self, values: tuple[float, ...], basis: Basis = "measured") -> Reply:
        record = self.cost, self.metrics or None, self.reason
        told = Observation(values, self.constraints, basis, self.errors, None, *record)
        return Reply(told, fault=self.fault)


class Report(NamedTuple):
    step: float
    values: tuple[float, ...]
    extras: Extras
    latest: dict[str, float]  # of each objective that has been reported so far


def read_return(returned: Any, objectives: Objectives, last: Report | None = None) -> Reply:
    """What a generator's return leaves out is taken from what it yielded `last`."""
    try:
        given = {} if returned is None and last else returned
        value, beside, others = _unpack(given, objectives, RETURN_KEYS)
        if last and isinstance(value, Mapping):
            value = {**last.latest, **value}
        values = _read(value, objectives, others)
    except (TypeError, ValueError) as error:
        raise _quoting("returned", returned, error) from None
    quoting = partial(_quoting, "returned", returned)
    return _read_extras(beside, others, objectives, last, quoting).reply(values)


def read_yield(yielded: Any, objectives: Objectives, last: Report | None) -> Report:
    """Steps count on from the last, or from 1, unless they are given."""
    try:
        step, given = last.step + 1 if last else 1, yielded
        if _is_step_and_value(yielded, objectives):
            step, given = yielded
        value, beside, others = _unpack(given, objectives, YIELD_KEYS)
        values = _read(value, objectives, others, partial=objectives.count > 1)
        step = read_step(beside.pop("step", step))
    except (TypeError, ValueError) as error:
        raise _quoting("yielded", yielded, error) from None
    by_name = objectives.by_name(values)
    named = {name: by_name[name] for name in value} if isinstance(value, Mapping) else by_name
    extras = _read_extras(beside, others, objectives, last, partial(_quoting, "yielded", yielded))
    return Report(step, values, extras, {**last.latest, **named} if last else named)


def misspelt(metric: str, objectives: Objectives) -> str | None:
    """The key that a metric's name was probably meant to be."""
    keys = {key.lower(): key for key in (VALUE, "constraints", "standard_error", *objectives.names)}
    near = get_close_matches(metric.lower(), keys, 1, LIKENESS)
    return keys[near[0]] if near and keys[near[0]] != metric else None


def _read_extras(
    beside: dict[str, Any],
    others: dict[Any, Any],
    objectives: Objectives,
    last: Report | None,
    quoting: Callable[[Exception], Exception],
) -> Extras:
    """It raises nothing, since the value has been read and must not be lost."""
    before = last.extras if last else Extras()
    if not beside and not others:
        return before
    listed = beside.get("metrics")
    if isinstance(listed, Mapping):
        others = {**listed, **others}
    elif listed is not None:
        others = {"metrics": listed, **others}
    readers: list[tuple[str, Any, Callable[[Any], Any]]] = [
        ("constraints", beside.get("constraints"), read_constraints),
        ("errors", beside.get("standard_error"), partial(read_errors, objectives=objectives)),
        ("cost", beside.get("cost"), read_cost),
        ("metrics", others, partial(_read_metrics, before.metrics)),
        ("reason", beside.get("reason"), read_reason),
    ]
    found: dict[str, Any] = {}
    for name, given, read in readers:
        try:
            if given is not None:
                found[name] = read(given)
        except (TypeError, ValueError) as error:
            kept = "The value is recorded without that"
            if name == "constraints":  # it must not pass for feasible
                found[name], kept = (math.nan,), "The value is recorded as infeasible"
            found.setdefault("fault", before.fault or quoting(type(error)(f"{error}. {kept}")))
    return replace(before, **found)


def _read_metrics(earlier: dict[str, Metric], given: dict[Any, Any]) -> dict[str, Metric]:
    """What is neither a number nor a string is kept as its text."""
    metrics = dict(earlier)
    for key, item in given.items():
        if item is not None:
            name = str(key) or repr(key)
            try:
                metrics[name] = read_metric(name, item)
            except TypeError:
                metrics[name] = read_metric(name, _QUOTE.repr(item))
        if len(metrics) > MAX_METRICS:
            raise ValueError(f"a result is limited to {MAX_METRICS} metrics")
    return metrics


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
) -> tuple[Any, dict[str, Any], dict[Any, Any]]:
    """The values, what has a key of ours, and the others. An objective's name goes before a key."""
    if not isinstance(given, Mapping):
        return given, {}, {}
    names, rest = objectives.names, dict(given)
    wrapped = VALUE in rest and (
        VALUE not in names or objectives.count == 1 or _holds_several(rest[VALUE])
    )
    extras = {key: rest.pop(key) for key in keys if key in rest and (wrapped or key not in names)}
    known = [VALUE] if wrapped else names
    others = {key: rest.pop(key) for key in list(rest) if key not in known}
    return rest[VALUE] if wrapped else rest, extras, others


def _read(
    value: Any, objectives: Objectives, others: dict[Any, Any], partial: bool = False
) -> tuple[float, ...]:
    if others and isinstance(value, Mapping) and len(value) < (1 if partial else objectives.count):
        missing = [name for name in objectives.names if name not in value]
        near = [key for key in others if get_close_matches(str(key).lower(), missing)]
        if near or not value:
            raise unknown("key", [*near, *others][0], missing)
    if objectives.names == [VALUE] and isinstance(value, Mapping) and set(value) <= {VALUE}:
        value = value.get(VALUE)
    return objectives.read(value, partial=partial)


def _quoting(verb: str, given: Any, error: Exception) -> Exception:
    """The evaluation has been paid for, so the message shows what came of it."""
    kind = TypeError if isinstance(error, TypeError) else ValueError
    return kind(f"the objective {verb} {_QUOTE.repr(given)}: {error}")
