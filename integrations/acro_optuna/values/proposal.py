"""What a trial is meant to get."""

from __future__ import annotations

from typing import NamedTuple

from acro_optuna.space.search_space import Params, SearchSpace


class Proposal(NamedTuple):
    space: SearchSpace
    params: Params  # with a value for every parameter
    candidate: Params  # what the optimizer chose, which obeys the space's rules


NO_PROPOSAL = Proposal(SearchSpace({}), {}, {})  # before any parameter is known
