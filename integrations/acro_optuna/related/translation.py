"""Earlier studies as the optimizer takes them: in this study's search space and directions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from acro_optuna.related.digest import Digest
from acro_optuna.space.search_space import SearchSpace
from acro_optuna.trials.objectives import Directions

Results = list[tuple[dict[str, Any], float | dict[str, float], float | None]]  # with their costs


class Translation:
    """A study that shares no parameter with the space is left out, until a trial finds one."""

    def __init__(self, digests: Sequence[Digest], objectives: Directions) -> None:
        self._digests, self._objectives = digests, objectives
        self._space: SearchSpace | None = None
        self._results: list[Results] = []

    def option(self, space: SearchSpace) -> list[Results] | None:
        """For `related=`."""
        return [results for results in self._into(space) if results] or None

    def trust(self, space: SearchSpace, given: Sequence[float]) -> list[float]:
        """The optimizer's trust in each, and 0 for those that were left out."""
        shares = iter(given)
        return [next(shares) if results else 0.0 for results in self._into(space)]

    def unrelated(self, space: SearchSpace) -> list[Digest]:
        return [
            d for d, results in zip(self._digests, self._into(space), strict=True) if not results
        ]

    def _into(self, space: SearchSpace) -> list[Results]:
        if space is not self._space:
            self._results = [self._translate(digest, space) for digest in self._digests]
            self._space = space
        return self._results

    def _translate(self, digest: Digest, space: SearchSpace) -> Results:
        names, signs = self._objectives
        # Objectives are matched by name if any name is shared, and otherwise in order.
        columns = {name: i for i, name in enumerate(digest.objectives) if name in names}
        columns = columns or dict(zip(names, range(len(digest.objectives)), strict=False))
        sign = dict(zip(names, signs, strict=True))
        # A result that was pruned or infeasible counts as the worst.
        rows = np.array([losses for _, losses in digest.results])
        rows = np.where(np.isnan(rows), np.nanmax(rows, axis=0), rows)
        results: Results = []
        for (params, _), losses, cost in zip_longest(digest.results, rows.tolist(), digest.costs):
            values = {name: sign[name] * losses[column] for name, column in columns.items()}
            if encoded := _encode(params, space):
                value = values if self._objectives.several else values[names[0]]
                results.append((encoded, value, cost))
        return results


def _encode(params: dict[str, Any], space: SearchSpace) -> dict[str, Any]:
    encoded = {}
    for name in params.keys() & space.dimensions.keys():
        dimension = space.dimensions[name]
        if (code := dimension.scale.foreign_code(params[name])) is not None:
            encoded[name] = dimension.scale.position(code) if dimension.relative else code
    return space.to_optimizer(encoded)
