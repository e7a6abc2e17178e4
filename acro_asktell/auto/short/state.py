"""All that changes in a short run, beside the context's contents."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from acro_asktell.catalyst.models.objective import Fit
from acro_asktell.storage.records import stored


class Scope(NamedTuple):
    """What a set of models was fitted to."""

    family: int
    local: bool
    scout: bool


@stored("objectives constraints")
@dataclass(frozen=True)
class Fits:
    """Where the models of one scope have got to, each by its column."""

    objectives: dict[int, Fit] = field(default_factory=dict)
    constraints: dict[int, Fit] = field(default_factory=dict)


@stored("fits costs")
@dataclass(slots=True)
class ShortState:
    fits: dict[Scope, Fits] = field(default_factory=dict)
    costs: dict[int, Fit] = field(default_factory=dict)  # of each family's model of cost
