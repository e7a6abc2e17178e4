"""How well two orders agree."""

from __future__ import annotations

import math

import numpy as np

from acro_asktell.space import Array


def kendall(first: Array, second: Array) -> tuple[float, float]:
    """Kendall's tau-b, and its variance if the two are unrelated. Ties say nothing either way."""
    a, b = np.sign(first - first[:, None]), np.sign(second - second[:, None])
    count, untied_a, untied_b = len(a), np.count_nonzero(a), np.count_nonzero(b)
    if not untied_a or not untied_b:
        return 0.0, math.inf
    # tau = Σ a_ij b_ij / sqrt(A B), with A = Σ a_ij² and B = Σ b_ij². Over all permutations,
    # var(Σ a_ij b_ij) = (2 A B + 4 (Σ_i a_i.² - A) (Σ_i b_i.² - B) / (n - 2)) / (n (n - 1))
    triples = ((a.sum(1) ** 2).sum() - untied_a) * ((b.sum(1) ** 2).sum() - untied_b)
    scale = float(untied_a) * float(untied_b)
    variance = (2 + 4 * triples / max(count - 2, 1) / scale) / (count * (count - 1))
    return float(np.vdot(a, b)) / math.sqrt(scale), float(variance)
