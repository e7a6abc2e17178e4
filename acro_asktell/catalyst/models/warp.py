"""The targets that models are fitted to, and the way back to the user's units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.space import Array

SPREAD_LIMIT = 1e6  # a value this many typical spreads away is an outlier
OUTLIER = 2.0  # which counts as this many times the worst ordinary one
LARGEST = 1e301  # of a predicted gap, so that sums of them stay finite
ABSURD = 1e30  # a gap this many times the smallest is a penalty, however many share it


@dataclass(frozen=True)
class Warp:
    """Linear near the lowest loss and logarithmic far above it, in any unit and at any offset."""

    lowest: float
    unit: float
    cap: float  # on the gap to the lowest loss

    def __call__(self, losses: Array) -> Array:
        # y = log(1 + gap / unit), and gap / unit below the lowest loss
        ratios = np.clip(losses - self.lowest, -self.cap, self.cap) / self.unit
        return np.asarray(np.log1p(np.maximum(ratios, 0)) + np.minimum(ratios, 0))

    def inverse(self, y: Array) -> Array:
        with np.errstate(over="ignore"):
            gaps = self.unit * np.where(y > 0, np.expm1(y), y)
        return self.lowest + np.clip(gaps, -LARGEST, LARGEST)

    def slope(self, losses: Array) -> Array:
        return 1 / (self.unit + np.maximum(losses - self.lowest, 0))


def fit_warp(losses: Array, share: float, stretch: float = 1.0) -> Warp:
    """The warp that leaves the best `share` of the losses nearly linear, and caps outliers."""
    lowest = float(losses.min())
    gaps = losses - lowest
    if not gaps.any():
        unit = min(abs(lowest), 1e280) or 1.0
        return Warp(lowest, unit, unit * SPREAD_LIMIT)
    positive = gaps[gaps > 0]
    unit = quantile(positive[positive / ABSURD < positive.min()], share) * stretch
    ordinary = gaps[gaps / SPREAD_LIMIT < unit]
    return Warp(lowest, unit, max(float(ordinary.max()), unit) * OUTLIER)


def scalarized(evidence: Evidence, rng: np.random.Generator) -> Evidence:
    """The results under one random weighting of their objectives (Knowles, 2006)."""
    valued = ~evidence.failed
    losses = np.full((evidence.count, 1), np.nan)
    if valued.any():
        scaled = np.column_stack([fit_warp(c, 0.8, 3.0)(c) for c in evidence.losses[valued].T])
        weighted = scaled / (scaled.max(0) + 1e-300) * rng.dirichlet(np.ones(scaled.shape[1]))
        losses[valued, 0] = weighted.max(1) + 0.05 * weighted.sum(1)  # augmented Chebyshev
    return evidence._replace(losses=losses, errors=losses * np.nan)


def toward_feasibility(evidence: Evidence) -> Evidence:
    """The results with their total violation as the loss, for as long as none is feasible."""
    total = np.nansum([np.maximum(targets, 0) for targets in violations(evidence).values()], axis=0)
    losses = np.where(evidence.failed, np.nan, total)
    return Evidence.of(evidence.points, losses)


def quantile(values: Array, share: float) -> float:
    """`np.quantile`, at a tenth of its cost on a short array."""
    ordered, position = np.sort(values), share * (len(values) - 1)
    below = int(position)
    above = min(below + 1, len(values) - 1)
    return float(ordered[below] + (position - below) * (ordered[above] - ordered[below]))


def violations(evidence: Evidence) -> dict[int, Array]:
    """For each constraint that is ever violated: targets that are above 0 where it is."""
    found = {}
    for index, column in enumerate(evidence.constraints.T):
        if (column > 0).any():
            unit = quantile(np.abs(column[np.abs(column) > 0]), 0.75)
            reach = min(unit * SPREAD_LIMIT, 1e308)
            found[index] = np.arcsinh(np.clip(column, -reach, reach) / unit)
    return found
