"""Earlier studies as the optimizer takes them: in this study's search space and directions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from acro_optuna.related.digest import Digest
from acro_optuna.space.search_space import SearchSpace
from acro_optuna.trials.objectives import Directions

Pairs = list[tuple[dict[str, Any], float | dict[str, float]]]


class Translation:
    """A study that shares no parameter with the space is left out, until a trial finds one."""

    def __init__(self, digests: Sequence[Digest], objectives: Directions) -> None:
        self._digests, self._objectives = digests, objectives
        self._space: SearchSpace | None = None
        self._pairs: list[Pairs] = []

    def option(self, space: SearchSpace) -> list[Pairs] | None:
        """For `related=`."""
        return [pairs for pairs in self._into(space) if pairs] or None

    def trust(self, space: SearchSpace, given: Sequence[float]) -> list[float]:
        """The optimizer's trust in each, and 0 for those that were left out."""
        shares = iter(given)
        return [next(shares) if pairs else 0.0 for pairs in self._into(space)]

    def unrelated(self, space: SearchSpace) -> list[Digest]:
        return [d for d, pairs in zip(self._digests, self._into(space), strict=True) if not pairs]

    def _into(self, space: SearchSpace) -> list[Pairs]:
        if space is not self._space:
            self._pairs = [self._translate(digest, space) for digest in self._digests]
            self._space = space
        return self._pairs

    def _translate(self, digest: Digest, space: SearchSpace) -> Pairs:
        names, signs = self._objectives
        # Objectives are matched by name if any name is shared, and otherwise in order.
        columns = {name: i for i, name in enumerate(digest.objectives) if name in names}
        columns = columns or dict(zip(names, range(len(digest.objectives)), strict=False))
        sign = dict(zip(names, signs, strict=True))
        # A result that was pruned or infeasible counts as the worst.
        rows = np.array([losses for _, losses in digest.results])
        rows = np.where(np.isnan(rows), np.nanmax(rows, axis=0), rows)
        pairs: Pairs = []
        for (params, _), losses in zip(digest.results, rows.tolist(), strict=True):
            values = {name: sign[name] * losses[column] for name, column in columns.items()}
            if encoded := _encode(params, space):
                pairs.append((encoded, values if self._objectives.several else values[names[0]]))
        return pairs


def _encode(params: dict[str, Any], space: SearchSpace) -> dict[str, Any]:
    encoded = {}
    for name in params.keys() & space.dimensions.keys():
        dimension = space.dimensions[name]
        if (code := dimension.scale.foreign_code(params[name])) is not None:
            encoded[name] = dimension.scale.position(code) if dimension.relative else code
    return space.to_optimizer(encoded)
