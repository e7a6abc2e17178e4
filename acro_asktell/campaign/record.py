"""What may be told beside a result: its cost, metrics, a reason, and when it was asked and told."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from acro_asktell.campaign.point import Point
from acro_asktell.checks import number
from acro_asktell.observations.observation import Metric, Observation

MAX_METRICS = 1000
MAX_TEXT = 2000  # characters of a reason or a metric; a longer one loses its middle
LAST_TIME = 32_503_680_000  # the year 3000, so that milliseconds do not pass for seconds


class Record(NamedTuple):
    """None for what the caller left out."""

    cost: float | None = None
    metrics: dict[str, Metric] | None = None
    reason: str | None = None
    asked_at: float | None = None
    told_at: float | None = None

    def write(self, point: Point, told: Observation) -> Point:
        """Put what was given into the observation. Returns the point, with its time."""
        if self is BLANK:
            return point
        if self.cost is not None:
            told.cost = self.cost
        if self.metrics is not None:
            told.metrics = self.metrics or None
        if self.reason is not None:
            told.reason = self.reason or None
        asked_at = point.asked_at
        if self.told_at is not None:
            told.told_at = self.told_at
            if self.told_at < asked_at:  # an old result, which was only adopted just now
                asked_at = math.nan
        return replace(point, asked_at=asked_at if self.asked_at is None else self.asked_at)

    def contradicts(self, told: Observation) -> bool:
        """Whether anything was given that the observation does not hold. Times are left out."""
        return (
            self.cost not in (None, told.cost)
            or self.reason not in (None, told.reason or "")
            or (self.metrics is not None and _no_nan(self.metrics) != _no_nan(told.metrics or {}))
        )


BLANK = Record()


def inherit(told: Observation, before: Observation) -> None:
    """A correction keeps the record, but for a reason that no longer fits."""
    told.curve, told.cost, told.metrics = before.curve, before.cost, before.metrics
    told.reason = before.reason if told.status == before.status else None
    told.told_at = before.told_at


def read_record(cost: Any, metrics: Any, reason: Any, asked_at: Any, told_at: Any) -> Record:
    if cost is None and metrics is None and reason is None and asked_at is None and told_at is None:
        return BLANK
    return Record(
        None if cost is None else read_cost(cost),
        None if metrics is None else _read_metrics(metrics),
        None if reason is None else read_reason(reason),
        None if asked_at is None else read_time(asked_at, "asked_at"),
        None if told_at is None else read_time(told_at, "told_at"),
    )


def read_cost(given: Any) -> float:
    if not 0 <= (cost := number(given, "cost")) < math.inf:
        raise ValueError(
            f"cost must be finite and at least 0, got {given!r}; leave it out if it is unknown"
        )
    return cost


def read_metric(name: Any, given: Any) -> Metric:
    if not isinstance(name, str) or not name:
        raise TypeError(f"a metric's name must be a string that is not empty, got {name!r}")
    if isinstance(given, str):
        return _shortened(given)
    if isinstance(given, bool | np.bool_):
        return bool(given)
    if isinstance(given, Integral) and int(given).bit_length() <= 128:
        return int(given)
    try:
        return number(given, name)
    except TypeError:
        raise TypeError(
            f"the metric {name!r} must be one number or a string, got {reprlib.repr(given)}"
        ) from None


def _read_metrics(given: Any) -> dict[str, Metric]:
    if not isinstance(given, Mapping):
        raise TypeError(
            f'metrics must be a dict such as {{"accuracy": 0.9}}, got {reprlib.repr(given)}'
        )
    if len(given) > MAX_METRICS:
        raise ValueError(f"a result is limited to {MAX_METRICS} metrics, got {len(given)}")
    return {str(name): read_metric(name, item) for name, item in given.items() if item is not None}


def read_reason(given: Any) -> str:
    if isinstance(given, BaseException):
        given = f"{type(given).__name__}: {given}".removesuffix(": ")
    if not isinstance(given, str):
        raise TypeError(f"reason must be a string or an exception, got {reprlib.repr(given)}")
    return _shortened(given)


def read_time(given: Any, what: str) -> float:
    """NaN says that it is unknown."""
    seconds = given.timestamp() if isinstance(given, datetime) else number(given, what)
    if seconds < 0 or seconds > LAST_TIME:
        raise ValueError(
            f"{what} must be a datetime, or seconds since 1970 as time.time() gives; got {given!r}"
        )
    return seconds


def _shortened(text: str) -> str:
    half = MAX_TEXT // 2
    short = text if len(text) <= MAX_TEXT else f"{text[:half]} ... {text[5 - half :]}"
    return "".join(short) if type(short) is not str else short  # a checkpoint holds no subclass


def _no_nan(metrics: dict[str, Metric]) -> dict[str, Metric | None]:
    return {name: item if item == item else None for name, item in metrics.items()}
