"""Values for a parameter that this study has not met yet, from what was good in earlier ones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from optuna.trial import FrozenTrial

from acro_optuna.related.digest import Digest
from acro_optuna.space.scale import Scale


class Openings:
    def __init__(self, digests: Sequence[Digest]) -> None:
        usable = [[p for p, losses in d.results if not math.isnan(losses[0])] for d in digests]
        # Each study's best, then each one's second best, and so on. A repeat is left out.
        points = (params for rank in zip_longest(*usable) for params in rank if params)
        self._points = list({ascii(sorted(params.items())): params for params in points}.values())

    def code(self, trial: FrozenTrial, name: str, scale: Scale, skip: int) -> float | None:
        """From the first point, after the `skip` best, that fits the trial's choices so far.

        Trials that start together skip different numbers, so each follows a point of its own.
        """
        if not self._points:
            return None
        chosen = {
            other: (known, known.code(trial.params[other]))
            for other, distribution in trial.distributions.items()
            if (known := Scale(distribution)).choices
        }
        for params in self._points[skip:]:
            code = scale.foreign_code(params[name]) if name in params else None
            if code is not None and _fits(params, chosen):
                return scale.nearest(code)
        return None


def _fits(params: dict[str, Any], chosen: dict[str, tuple[Scale, float]]) -> bool:
    return all(
        scale.foreign_code(params[name]) in (code, None)
        for name, (scale, code) in chosen.items()
        if name in params
    )
