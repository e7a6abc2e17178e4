"""A study as the report and the pictures read it: its trials as stored, and a model of them.

The model is that of `recommend`. Its optimizer would not do for the facts: it numbers the choices,
fills the gaps of failed trials, and skips the old trials of a long study.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from acro_asktell import ACRO
from acro_optuna.observations.replay import replay
from acro_optuna.sampler import options_of
from acro_optuna.space.scale import Scale
from acro_optuna.trials.constraints import read_constraints
from acro_optuna.trials.costs import Costs
from acro_optuna.trials.objectives import objectives_of
from acro_optuna.trials.stored import stored_trials

STATUSES = {TrialState.FAIL: "failed", TrialState.PRUNED: "stopped", TrialState.RUNNING: "open"}
REASON = "reason"  # the user attribute that says why a trial failed, as Optuna keeps no exception


class StudyView:
    def __init__(self, study: Study) -> None:
        self._study, self.name = study, study.study_name
        self._trials = [t for t in stored_trials(study) if t.state != TrialState.WAITING]
        self.options, self.objectives = options_of(study.sampler), objectives_of(study)
        if not self.objectives.several and not study.metric_names:
            self.objectives = self.objectives._replace(names=("value",))
        self._costs = Costs(study, self.options.cost_func)
        self._constraints: dict[str, None] = {}  # names, in the order in which they came
        seen: dict[str, list[BaseDistribution]] = {}
        for trial in self._trials:
            self._constraints.update(dict.fromkeys(read_constraints(trial)))
            for name, distribution in trial.distributions.items():
                known = seen.setdefault(name, [distribution])
                if vars(known[-1]) != vars(distribution):
                    known.append(distribution)
        self.domains = {name: self._domain(name, known) for name, known in seen.items()}

    def model(self) -> tuple[ACRO | None, set[str]]:
        """The optimizer, and the parameters that it knows by their position in a moving range."""
        learner = replay(self._study, self._trials)
        return (learner.optimizer, learner.space.relative) if learner else (None, set())

    def rows(self) -> list[dict[str, Any]]:
        """In the order of their numbers."""
        return [self._row(trial) for trial in self._trials]

    def _domain(self, name: str, known: list[BaseDistribution]) -> dict[str, Any]:
        """It covers every range that the parameter has had. The latest choices come first."""
        if any(isinstance(one, CategoricalDistribution) for one in known):
            choices = list(Scale(known[-1]).choices)
            for trial in self._trials if len(known) > 1 else ():
                if name in trial.params and _index(choices, trial.params[name]) is None:
                    choices.append(trial.params[name])
            return {"choices": choices}
        scales = list(map(Scale, known))
        return {
            "low": min(scale.low for scale in scales),
            "high": max(scale.high for scale in scales),
            "log": all(scale.log for scale in scales),
            "whole": all(isinstance(one, IntDistribution) for one in known),
        }

    def _row(self, trial: FrozenTrial) -> dict[str, Any]:
        params, constraints = trial.params, read_constraints(trial)
        curve = sorted(trial.intermediate_values.items())
        values = trial.values or [math.nan] * len(self.objectives.names)
        metrics = {name: _metric(item) for name, item in trial.user_attrs.items()}
        status, reason = STATUSES.get(trial.state, "ok"), None
        if status == "stopped" and curve:
            values = [curve[-1][1]]
        elif status == "ok" and not all(map(math.isfinite, values)):
            status, reason = "failed", "the objective returned an infinity"
        elif status == "ok" and any(excess > 0 for excess in constraints.values()):
            status = "infeasible"
        if status in ("failed", "stopped") and isinstance(metrics.get(REASON), str):
            reason = metrics.pop(REASON)
        cost = None if status == "open" else self._costs(trial)
        start, end = trial.datetime_start, trial.datetime_complete
        return {
            "id": trial.number,
            "status": status,
            "point": [
                _index(domain["choices"], params[name])
                if "choices" in domain and name in params
                else params.get(name)
                for name, domain in self.domains.items()
            ],
            "values": values,
            "constraints": [constraints.get(name, math.nan) for name in self._constraints],
            "curve": curve or None,
            "cost": math.nan if cost is None else cost,
            "metrics": {name: item for name, item in metrics.items() if item is not None},
            "reason": reason,
            "asked_at": start.timestamp() if start else math.nan,
            "told_at": end.timestamp() if end else math.nan,
        }


def _index(choices: Sequence[Any], value: Any) -> int | None:
    """First by identity, as True == 1. NaN counts as equal to itself."""
    same = [i for i, choice in enumerate(choices) if choice is value] or [
        i for i, c in enumerate(choices) if c == value or (c != c and value != value)
    ]
    return same[0] if same else None


def _metric(attribute: Any) -> Any:
    """None for a user attribute that is neither a number nor a text."""
    if isinstance(attribute, str | bool):
        return attribute
    if isinstance(attribute, Integral):
        return int(attribute)
    return float(attribute) if isinstance(attribute, Real) else None
