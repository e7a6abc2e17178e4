"""A result's cost, metrics, reason and times, as they are typed and written."""

from __future__ import annotations

import re
import reprlib
from contextlib import suppress
from datetime import datetime, timezone
from typing import Any

from acro_asktell.campaign.candidate import Result
from acro_asktell.campaign.record import read_time
from acro_asktell.cli.numerals import NOT_FINITE, read_number, readings
from acro_asktell.observations.observation import Metric
from acro_asktell.optimizer import ACRO

Record = dict[str, Any]  # keyword arguments of `ACRO.tell`

_TRUTHS = {"true": True, "false": False}
_TIME = re.compile(
    r"(?P<date>\d{4}[-/]\d\d?[-/]\d\d?|\d\d?\.\d\d?\.\d{4})"
    r"(?:[T ](?P<clock>\d\d?:\d\d(?::\d\d)?)(?:[.,](?P<fraction>\d+))?)?"
    r" ?(?P<zone>Z|UTC|[+-]\d\d:?\d\d)?"
)


def read_cost(text: str, mark: str | None) -> float:
    if (cost := read_number(text, "the cost", mark)) < 0:
        raise ValueError(f"the cost must be at least 0, got {text}")
    return float(cost)


def is_plain_text(text: str) -> bool:
    """Whether `read_metric` leaves it as text, whatever the decimal mark."""
    word = text.strip().lower()
    padded = re.match(r"0\d", word)  # as in 007
    return not (word in _TRUTHS or NOT_FINITE.fullmatch(word) or (readings(word) and not padded))


def read_metric(text: str, mark: str | None) -> Metric:
    """A number or a truth value where it plainly is one, and otherwise the text."""
    if is_plain_text(text):
        return text
    word = text.strip().lower()
    if word in _TRUTHS or NOT_FINITE.fullmatch(word):
        return _TRUTHS[word] if word in _TRUTHS else float(word)
    with suppress(ValueError):
        number = read_number(text, "a metric", mark)
        return int(number) if re.fullmatch(r"[+-]?\d+", word) else float(number)
    return text


def read_moment(text: str, what: str) -> float:
    """ISO 8601, 2025/03/31 or 31.03.2025. Without a zone it is local, as Optuna writes it."""
    if found := _TIME.fullmatch(" ".join(text.split())):
        date = re.split("[-/.]", found["date"])[:: -1 if "." in found["date"] else 1]
        fields = [*date, *(found["clock"] or "0:0").split(":"), "0"][:6]
        with suppress(ValueError, OverflowError, OSError):
            zone = (found["zone"] or "").replace("UTC", "Z")
            moment = datetime.strptime(
                " ".join(fields) + zone, "%Y %m %d %H %M %S" + "%z" * bool(zone)
            )
            return read_time(moment, what) + float(f"0.{found['fraction'] or 0}")
    raise ValueError(f"{what} is {reprlib.repr(text)}; write a time as 2025-03-31T14:05:00Z")


def moment_text(seconds: float) -> str:
    moment = datetime.fromtimestamp(seconds, timezone.utc)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def merged(result: Result, record: Record) -> Record:
    """A correction names some metrics, and the others stay."""
    return record | {"metrics": result.metrics | record.get("metrics", {})}


def amend(optimizer: ACRO, result: Result, record: Record) -> None:
    """Correct the record alone."""
    values = list(result.values.values())
    kept: Record = {"reason": result.reason}
    optimizer.correct(
        result.id,
        values if len(values) > 1 else values[0],
        estimate=result.status in ("estimate", "stopped"),
        standard_error=result.standard_error,
        **kept | merged(result, record),
    )
