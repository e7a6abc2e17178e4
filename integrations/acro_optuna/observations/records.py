"""Trials as the optimizer will be told them, in whichever search space."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from optuna.trial import FrozenTrial

from acro_optuna.observations.curves import Curve, thinned
from acro_optuna.space.search_space import NOTHING, Suggested
from acro_optuna.trials.note import Ticket


@dataclass(frozen=True)
class FinishedTrial:
    trial: FrozenTrial
    suggested: Suggested
    cost: float | None = None

    @cached_property
    def curve(self) -> Curve:
        return thinned(self.trial.intermediate_values)


class RunningTrial(NamedTuple):
    suggested: Suggested = NOTHING  # what it has asked for so far
    proposed: Suggested = NOTHING  # what it will get, if this process knows
    ticket: Ticket = None
