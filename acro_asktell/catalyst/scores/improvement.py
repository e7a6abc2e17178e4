"""How much a point is expected to gain, and how likely it is to count."""

from __future__ import annotations

import numpy as np

from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.scores.normal import log_cdf, log_improvement
from acro_asktell.space import Array

RULED_OUT = 1e6  # the score that a point loses by a flaw which no gain makes up for
NEGLIGIBLE = -7.0  # the log of a gain, in deviations of the results


def improvement(prediction: Normal, best: float | Array) -> Array:
    """log E[max(best - y, 0)]"""
    mean, deviation = prediction
    return np.asarray(np.log(deviation) + log_improvement((best - mean) / deviation))


def feasibility(prediction: Normal, limit: float = 0.0) -> Array:
    """log P(y <= limit)"""
    return log_cdf((limit - prediction.mean) / prediction.deviation)


def noise_discount(prediction: Normal, noise: float) -> Array:
    """A well-known point gains little from one more noisy result (Huang and others, 2006)."""
    # log(1 - sqrt(noise / (noise + variance)))
    return np.asarray(np.log(1 - np.sqrt(noise / (noise + prediction.deviation**2)) + 1e-12))


def softened(scores: Array) -> Array:
    """In the same order, but a gain that is next to nothing no longer outweighs a sure failure."""
    return np.asarray(np.maximum(scores, NEGLIGIBLE) - np.log1p(np.maximum(NEGLIGIBLE - scores, 0)))
