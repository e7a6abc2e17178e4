"""What an objective may return, and how it is read."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from acro_asktell.campaign.reading import read_constraints
from acro_asktell.checks import number, unknown

REPLY_KEYS = ("value", "constraints")


class Reply(NamedTuple):
    value: float
    constraints: tuple[float, ...] = ()
    caught: str = ""  # the exception that made it a failure


def read_reply(returned: Any) -> Reply:
    if type(returned) is float:
        return Reply(returned)
    if not isinstance(returned, Mapping):
        return Reply(number(returned, "what the objective returns"))
    if extra := [key for key in returned if key not in REPLY_KEYS]:
        fault = unknown("key", extra[0], REPLY_KEYS)
        raise ValueError(f"the objective returned {returned!r}, with an {fault}")
    value = number(returned.get("value"), 'the "value" that the objective returns')
    return Reply(value, read_constraints(returned.get("constraints")))
