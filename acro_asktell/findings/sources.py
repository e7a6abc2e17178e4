"""An optimizer, an outcome or an Optuna study, read into one shape."""

from __future__ import annotations

import math
import reprlib
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from acro_asktell.campaign.trials import Domain, Trial, Trials
from acro_asktell.optimizer import ACRO, campaign_of, trials_in
from acro_asktell.running.outcome import Outcome


class Source(NamedTuple):
    trials: Trials
    signs: Sequence[float]  # a value times its sign is a loss
    limits: Sequence[float]  # as losses
    # The optimizer that answers for the trials, if there is one, and the parameters that it knows
    # by their position in a range that moves. Of a study it is made on demand.
    model: Callable[[], tuple[ACRO | None, set[str]]]
    noisy: bool
    budget: int | None
    cost_budget: float | None
    cost_unit: str = ""
    own: ACRO | None = None  # the optimizer that made the trials
    name: str = ""


def read(run: Any) -> Source:
    run = run.optimizer if isinstance(run, Outcome) else run
    if isinstance(run, ACRO):
        return _of_optimizer(run)
    if "optuna" in sys.modules and isinstance(run, sys.modules["optuna"].Study):
        return _of_study(run)
    raise TypeError(
        f"expected an ACRO, what minimize returned, or an Optuna study; got {reprlib.repr(run)}"
    )


def _of_optimizer(optimizer: ACRO) -> Source:
    campaign = campaign_of(optimizer)
    goals, unit = campaign.objectives, dict(campaign.notes.get("cost unit", {})).get("cost", "")
    plan = optimizer.noisy, optimizer.budget, optimizer.cost_budget, unit
    printed = campaign.notes.get("printed as", {})  # the name under which `acro run` read it
    trials = trials_in(optimizer)._replace(objectives=[printed.get(n, n) for n in goals.names])
    return Source(trials, goals.signs, goals.limits, lambda: (optimizer, set()), *plan, optimizer)


def _of_study(study: Any) -> Source:
    from acro_optuna.viewing import StudyView  # here, as Optuna is optional

    view = StudyView(study)
    (names, signs), options = view.objectives, view.options
    space = {name: Domain(**domain) for name, domain in view.domains.items()}
    rows = sorted((Trial(**row) for row in view.rows()), key=lambda row: row.status == "open")
    plan = options.noisy, options.budget, options.cost_budget, "" if options.cost_func else "s"
    name = "" if view.name.startswith("no-name-") else view.name
    trials = Trials(space, list(names), rows)
    return Source(trials, signs, [math.inf] * len(names), view.model, *plan, None, name)
