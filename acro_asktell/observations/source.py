"""What is kept of an earlier study."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space import Array
from acro_asktell.storage.records import stored

BEST, SAMPLED = 40, 60  # results: the best ones, and an even sample of the others


@stored("points losses costs")
@dataclass(frozen=True)
class Source:
    points: Array  # structures in this study's space; NaN for a parameter that it lacked
    losses: Array  # a column for each of this study's objectives; NaN where it had none
    costs: Array  # NaN where unknown


def representatives(losses: Array, best: int = BEST, sampled: int = SAMPLED) -> NDArray[np.intp]:
    """The positions of the best rows by any objective, and of some others from good to bad."""
    if len(losses) <= best + sampled:
        return np.arange(len(losses))
    ranks = np.argsort(np.argsort(losses, axis=0, kind="stable"), axis=0)
    order = np.argsort(np.where(np.isnan(losses), len(losses), ranks).min(1), kind="stable")
    others = np.linspace(best, len(order) - 1, sampled).astype(int)
    return np.sort(np.append(order[:best], order[others]))
