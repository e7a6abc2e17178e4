"""The values that a trial gets whatever the sampler proposes."""

from __future__ import annotations

from typing import Any

from optuna.samplers import BaseSampler, PartialFixedSampler
from optuna.trial import FrozenTrial


def fixed_by_trial(trial: FrozenTrial) -> dict[str, Any]:
    """Those that it was enqueued with, or has already."""
    return {**trial.system_attrs.get("fixed_params", {}), **trial.params}


def fixed_by_sampler(sampler: BaseSampler | None) -> dict[str, Any]:
    """Those of each `PartialFixedSampler` around ours. Optuna has no public way to read them."""
    fixed: dict[str, Any] = {}
    while isinstance(sampler, PartialFixedSampler):
        fixed = {**getattr(sampler, "_fixed_params", {}), **fixed}
        sampler = getattr(sampler, "_base_sampler", None)
    return fixed
