"""Trials as the optimizer will be told them, in whichever search space."""

from __future__ import annotations

from typing import NamedTuple

from optuna.trial import FrozenTrial

from acro_optuna.space.search_space import NOTHING, Suggested
from acro_optuna.trials.note import Ticket


class FinishedTrial(NamedTuple):
    trial: FrozenTrial
    suggested: Suggested


class RunningTrial(NamedTuple):
    suggested: Suggested = NOTHING  # what it has asked for so far
    proposed: Suggested = NOTHING  # what it will get, if this process knows
    ticket: Ticket = None
