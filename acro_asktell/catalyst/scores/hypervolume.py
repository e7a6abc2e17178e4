"""How much a point is expected to add to the volume that a front dominates."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.models.objective import ObjectiveModel
from acro_asktell.catalyst.models.warp import quantile
from acro_asktell.catalyst.scores.improvement import improvement
from acro_asktell.observations.pareto import free_boxes
from acro_asktell.space import Array


class HypervolumeGain:
    """For objectives that are independent. With one, it is the expected improvement.

    The front, the corner and the predictions are in the models' targets. Volume is measured after
    each objective's `ruler`, which is taken as straight between the front's levels.
    """

    def __init__(
        self, front: Array, corner: Array, rulers: Sequence[Callable[[Array], Array]]
    ) -> None:
        lows, highs = free_boxes(front, corner)
        # For each objective: the levels at which boxes end, the ruler's slope below each level,
        # and each box's two ends among the levels.
        self._edges = []
        for low, high, ruler in zip(lows.T, highs.T, rulers, strict=True):
            levels, places = np.unique(np.append(low, high), return_inverse=True)
            levels[0] = levels[1] - 1e-3  # in place of -inf
            slopes = np.diff(ruler(levels)) / np.diff(levels)
            self._edges.append((levels[1:, None], slopes[:, None], *places.reshape(2, -1)))

    def __call__(self, predictions: list[Normal]) -> Array:
        # gain = Σ_boxes Π_objectives (EI(high) - EI(low)), where EI(t) = E[max(t - y, 0)]
        volumes = np.ones(1)
        for prediction, (levels, slopes, low, high) in zip(predictions, self._edges, strict=True):
            gains = np.zeros((len(levels) + 1, len(prediction.mean)))
            gains[1:] = np.exp(improvement(prediction, levels))
            gains[1:] = np.cumsum(np.diff(gains, axis=0) * slopes, axis=0)
            volumes = volumes * (gains[high] - gains[low])
        return np.asarray(np.log(np.maximum(volumes.sum(0), 1e-300)))


def front_ruler(model: ObjectiveModel, front: Array, share: float) -> Callable[[Array], Array]:
    """Measures targets in the user's units over a `share` of the front, and in logarithms beyond.

    A user compares the front in plain units, and one far end must not outweigh the rest of it.
    """
    losses, seen = model.losses(front), model.losses(model.posterior.sample.targets)
    lowest = losses.min()
    unit = max(quantile(losses, share), quantile(seen, 0.1)) - lowest
    unit = max(unit, 1e-3 * model.warp.unit)

    def ruler(targets: Array) -> Array:
        ratios = (model.losses(targets) - lowest) / unit
        return np.asarray(np.minimum(ratios, 1) + np.log(np.maximum(ratios, 1)))

    return ruler
