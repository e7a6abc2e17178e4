"""How much a point is expected to add to the volume that a front dominates."""

from __future__ import annotations

import numpy as np

from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.scores.improvement import improvement
from acro_asktell.observations.pareto import free_boxes
from acro_asktell.space import Array


class HypervolumeGain:
    """Exact, for objectives that are independent. With one, it is the expected improvement."""

    def __init__(self, front: Array, corner: Array) -> None:
        lows, highs = free_boxes(front, corner)
        # For each objective: the levels at which boxes end, and each box's two among them.
        self._edges = []
        for low, high in zip(lows.T, highs.T, strict=True):
            levels, places = np.unique(np.append(low, high), return_inverse=True)
            self._edges.append((levels[1:, None], *places.reshape(2, -1)))  # the first is -inf

    def __call__(self, predictions: list[Normal]) -> Array:
        # gain = Σ_boxes Π_objectives (EI(high) - EI(low)), where EI(t) = E[max(t - y, 0)]
        volumes = np.ones(1)
        for prediction, (levels, low, high) in zip(predictions, self._edges, strict=True):
            gains = np.zeros((len(levels) + 1, len(prediction.mean)))
            gains[1:] = np.exp(improvement(prediction, levels))
            volumes = volumes * (gains[high] - gains[low])
        return np.asarray(np.log(np.maximum(volumes.sum(0), 1e-300)))
