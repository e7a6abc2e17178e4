"""The values that a trial gets whatever the sampler proposes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from optuna.samplers import BaseSampler, PartialFixedSampler
from optuna.trial import FrozenTrial

MOST_GUESSES = 8  # as many as the optimizer is drawn to


def fixed_by_trial(trial: FrozenTrial) -> dict[str, Any]:
    """Those that it was enqueued with, or has already."""
    return {**_enqueued(trial), **trial.params}


def first_guesses(trials: Sequence[FrozenTrial]) -> list[dict[str, Any]]:
    """What the enqueued trials at the head of a study were given, whether they have run or not.

    Optuna does not record when a trial was enqueued, so only its place shows that it came first.
    """
    guesses = []
    for number, trial in enumerate(trials[:MOST_GUESSES]):
        if trial.number != number or not (guess := _enqueued(trial)):
            break
        guesses.append(guess)
    return guesses


def _enqueued(trial: FrozenTrial) -> dict[str, Any]:
    return dict(trial.system_attrs.get("fixed_params", {}))


def fixed_by_sampler(sampler: BaseSampler | None) -> dict[str, Any]:
    """Those of each `PartialFixedSampler` around ours. Optuna has no public way to read them."""
    fixed: dict[str, Any] = {}
    while isinstance(sampler, PartialFixedSampler):
        fixed = {**getattr(sampler, "_fixed_params", {}), **fixed}
        sampler = getattr(sampler, "_base_sampler", None)
    return fixed
