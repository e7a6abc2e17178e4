"""Ranks, and the two tests on them. They give SciPy's results without its weight."""

import math

import numpy as np

from acro_asktell.cec.functions import Array

MAX_EXACT = 8  # runs on the smaller side; SciPy's `mannwhitneyu` changes method here too


def ranks_of(means: Array) -> Array:
    """Within each row, 1 for the lowest. Equals share the mean of their ranks."""
    return np.reshape([_ranked(row)[0] for row in means], means.shape)


def friedman(means: Array) -> tuple[float, float]:
    """The statistic and p-value, for a row per function. Some row must have unequal means."""
    k = means.shape[1]
    ranks = ranks_of(means)
    # Q = (k - 1) sum_j (R_j - n (k + 1) / 2)^2 / sum_ij (r_ij - (k + 1) / 2)^2, also with ties
    centred = ranks - (k + 1) / 2
    statistic = float((k - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum())
    return statistic, _chi_squared_tail(statistic, k - 1)


def mann_whitney(first: Array, second: Array) -> tuple[float, float]:
    """U of `first`, and the two-sided p-value. The values must not all be equal."""
    m, n = len(first), len(second)
    ranks, ties = _ranked(np.concatenate([first, second]))
    u = float(ranks[:m].sum()) - m * (m + 1) / 2
    lower = min(u, m * n - u)
    if not ties and min(m, n) <= MAX_EXACT:
        tail = _orders_up_to(int(lower), *sorted((m, n))) / math.comb(m + n, m)
    else:
        # Var U = m n / 12 (N + 1 - sum(t^3 - t) / (N (N - 1))), with N = m + n
        variance = m * n / 12 * (m + n + 1 - ties / ((m + n) * (m + n - 1)))
        # z = (m n / 2 - U - 1/2) / sqrt(Var U), with the correction for continuity
        tail = math.erfc((m * n / 2 - lower - 0.5) / math.sqrt(2 * variance)) / 2
    return u, min(1.0, 2 * tail)


def _ranked(values: Array) -> tuple[Array, int]:
    """The ranks, and the sum of t^3 - t over each group of t equal values."""
    _, groups, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return (sizes.cumsum() - (sizes - 1) / 2)[groups], sum(t**3 - t for t in sizes.tolist())


def _orders_up_to(u: int, m: int, n: int) -> int:
    """How many orders of m and n runs have a U of at most `u`."""
    # The counts are the coefficients of prod_{i=1..m} (1 - q^(n + i)) / (1 - q^i).
    counts = [1] + [0] * u
    for i in range(1, m + 1):
        for power in range(u, n + i - 1, -1):
            counts[power] -= counts[power - n - i]
        for power in range(i, u + 1):
            counts[power] += counts[power - i]
    return sum(counts)


def _chi_squared_tail(statistic: float, freedom: int) -> float:
    # The tail is Q(freedom / 2, h) at h = statistic / 2, where Q(0, h) = 0,
    # Q(1/2, h) = erfc(sqrt(h)) and Q(a + 1, h) = Q(a, h) + h^a exp(-h) / Gamma(a + 1).
    if not (h := statistic / 2):
        return 1.0
    orders = (twice / 2 for twice in range(freedom % 2, freedom, 2))
    steps = sum(math.exp(a * math.log(h) - h - math.lgamma(a + 1)) for a in orders)
    return min(1.0, steps + freedom % 2 * math.erfc(math.sqrt(h)))
