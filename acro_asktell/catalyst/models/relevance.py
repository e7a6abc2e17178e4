"""Which parameters the results show to matter. A fitted model bends along the others too."""

from __future__ import annotations

import numpy as np

from acro_asktell.catalyst.evidence import Mask, Rows
from acro_asktell.catalyst.models.gaussian import Posterior
from acro_asktell.catalyst.models.kernel import Distances, matern

EVIDENCE = 2.5  # the log likelihood that a parameter must add; chance seldom adds as much
_SIGNALS = np.append(0, np.geomspace(1e-2, 1e8, 41))[:, None]  # variances, where the noise's is 1


def relevant_parameters(posterior: Posterior) -> Rows:
    """By backward elimination, from the longest length scale to the shortest."""
    axes, log_lengths = posterior.sample.axes, posterior.hyperparameters
    kept = np.ones(len(axes), bool)
    if not np.ptp(posterior.sample.targets):
        return axes[:0]
    likelihood = _log_likelihood(posterior, kept)
    for parameter in sorted(set(axes.tolist()), key=lambda i: -log_lengths[i]):
        without = _log_likelihood(posterior, kept & (axes != parameter))
        if without > likelihood - EVIDENCE:
            kept, likelihood = kept & (axes != parameter), without
    found = np.unique(axes[kept])
    gain = likelihood - _log_likelihood(posterior, np.zeros(len(axes), bool))
    return found if gain > EVIDENCE * (len(found) + 1) else found[:0]  # the signal is one more


def _log_likelihood(posterior: Posterior, columns: Mask) -> float:
    """Of the targets from these features alone, at the likeliest signal and scale."""
    sample, logs = posterior.sample, posterior.hyperparameters
    z = (sample.features * np.exp(-logs[sample.axes]))[:, columns]
    weights = (1 + sample.noise / np.exp(logs[-1])) ** -0.5  # they make the noise even
    y = weights * (sample.targets - np.average(sample.targets, weights=weights**2))
    # K = scale (signal S + I) and S = V diag(λ) V', so with v = signal λ + 1, up to a constant:
    # log likelihood = -n/2 log Σ (V'y)² / v - 1/2 Σ log v
    spectrum, vectors = np.linalg.eigh(matern(Distances(z)(z)) * np.outer(weights, weights))
    variances = _SIGNALS * np.maximum(spectrum, 0) + 1
    misfits = len(y) * np.log(((y @ vectors) ** 2 / variances).sum(1)) + np.log(variances).sum(1)
    return float(-misfits.min() / 2)
