"""A trial's constraints, stored and read as the installed Optuna does."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from numbers import Real

from optuna.study import Study
from optuna.trial import FrozenTrial

from acro_optuna.trials.stored import store_attribute

ATTRIBUTE = "constraints"
ConstraintsFunc = Callable[[FrozenTrial], Sequence[float]]


def store_constraints(study: Study, trial: FrozenTrial, function: ConstraintsFunc) -> None:
    """If the function fails, None is stored and the error goes on to the user."""
    stored = None
    try:
        if isinstance(given := function(trial), Real):
            raise TypeError(f"constraints_func must return a list, such as [{given}]")
        excesses = tuple(map(float, given))
        if any(map(math.isnan, excesses)):
            raise ValueError(
                f"constraints_func gave NaN for trial {trial.number}; "
                "return a number above 0 for an infeasible trial"
            )
        stored = excesses
    finally:
        store_attribute(study, trial, ATTRIBUTE, stored)


def read_constraints(trial: FrozenTrial) -> dict[str, float]:
    """By name. The trial is feasible if none is above 0."""
    if hasattr(FrozenTrial, "constraints"):
        return trial.constraints
    stored = trial.system_attrs.get(ATTRIBUTE, ())
    if stored is None:  # which Optuna 4 takes for infeasible, and Optuna 5 for feasible
        return {"0": math.inf}
    return {str(index): excess for index, excess in enumerate(stored)}
