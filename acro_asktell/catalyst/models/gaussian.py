"""A Gaussian process with one length scale a parameter.

Its *hyperparameters* are the logs of the length scales, the amplitude and the noise variance.
`refine` moves them toward their posterior mode by Newton steps on the average information matrix
(Gilmour, Thompson and Cullis, 1995). From those of the last ask one step is enough, where L-BFGS
needs several factorizations.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from acro_asktell.catalyst.evidence import Rows
from acro_asktell.catalyst.models.kernel import Distances, matern, matern_slope
from acro_asktell.space import Array

# Log-normal priors, as (median, deviation of the log), for targets of unit variance.
LENGTH = 0.22, 0.8  # the median is multiplied by the root of the number of parameters
AMPLITUDE = 1.0, 1.0
NOISE = 0.007, 2.0
# Limits on the logs, which keep the kernel matrix invertible.
LENGTH_LIMITS, AMPLITUDE_LIMITS, NOISE_LIMITS = (-6, 3), (-3, 4), (-12, 0)
OFFSET_VARIANCE = 1.0  # of the unknown constant level
DAMPING = 0.8  # of a Newton step
COLD_STEPS = 6  # Newton steps from the prior


class Normal(NamedTuple):
    mean: Array
    deviation: Array


@dataclass(frozen=True)
class Sample:
    features: Array
    axes: Rows  # the parameter that each feature belongs to
    targets: Array
    noise: Array  # a known variance for each target, on top of the fitted one

    def extended(self, features: Array, targets: Array) -> Sample:
        return replace(
            self,
            features=np.vstack([self.features, features]),
            targets=np.append(self.targets, targets),
            noise=np.append(self.noise, np.zeros(len(targets))),
        )


def fit(sample: Sample, start: Array | None) -> Posterior:
    """`start` is what an earlier fit to nearly the same sample found."""
    size = int(sample.axes.max()) + 1
    prior = np.log([*[LENGTH[0] * np.sqrt(size)] * size, AMPLITUDE[0], NOISE[0]])
    hyperparameters = prior if start is None else start
    for _ in range(COLD_STEPS if start is None else 1):
        hyperparameters = _newton_step(hyperparameters, prior, sample)
    return Posterior(hyperparameters, sample)


def _newton_step(theta: Array, prior: Array, sample: Sample) -> Array:
    size, y = len(theta) - 2, sample.targets
    precision = np.array([*[LENGTH[1]] * size, AMPLITUDE[1], NOISE[1]]) ** -2.0
    limits = np.array([*[LENGTH_LIMITS] * size, AMPLITUDE_LIMITS, NOISE_LIMITS]).T
    by_parameter = np.eye(size)[sample.axes]
    amplitude, noise = np.exp(theta[-2:])

    # K = S + offset + noise, with S = amplitude * matern(r²) and r² = Σ_d (z_id - z_jd)²
    z = sample.features * np.exp(-theta[sample.axes])
    squares = Distances(z)(z)
    slope = amplitude * matern_slope(squares)  # -dS/dr²
    signal = amplitude * matern(squares)
    inverse = np.linalg.inv(signal + OFFSET_VARIANCE + np.diag(noise + sample.noise))
    alpha = inverse @ y

    # d log likelihood / dθ = tr(W dK/dθ) / 2, with W = alpha alpha' - K⁻¹,
    # and dK_ij / d log length_d = 2 slope_ij (z_id - z_jd)², whose square is multiplied out.
    w = np.outer(alpha, alpha) - inverse
    w_slope, z_squared = w * slope, z * z
    by_length = 2 * (w_slope.sum(1) @ z_squared - (z * (w_slope @ z)).sum(0)) @ by_parameter
    gradient = np.append(by_length, [np.vdot(w, signal) / 2, noise * w.trace() / 2])

    # information = U' K⁻¹ U / 2, where U has a column (dK/dθ) alpha for each θ
    weighted = slope * alpha
    u = z_squared * weighted.sum(1)[:, None] - 2 * z * (weighted @ z) + weighted @ z_squared
    u = np.column_stack([2 * u @ by_parameter, signal @ alpha, noise * alpha])
    information = u.T @ inverse @ u / 2 + np.diag(precision)

    step = np.linalg.solve(information, gradient - precision * (theta - prior))
    return np.asarray(np.clip(theta + DAMPING * step / max(1.0, np.abs(step).max()), *limits))


class Posterior:
    def __init__(self, hyperparameters: Array, sample: Sample) -> None:
        self.hyperparameters, self.sample = hyperparameters, sample
        self._scale = np.exp(-hyperparameters[sample.axes])
        self._amplitude, self.noise = np.exp(hyperparameters[-2:])
        self._distances = Distances(sample.features * self._scale)
        covariance = self._covariance(sample.features) + np.diag(self.noise + sample.noise)
        self._inverse = np.linalg.inv(covariance)
        self._alpha = self._inverse @ sample.targets

    def _covariance(self, features: Array) -> Array:
        covariance = matern(self._distances(features * self._scale))
        covariance *= self._amplitude
        covariance += OFFSET_VARIANCE
        return covariance

    def misfit(self, y: Array) -> float:
        """Minus the log likelihood of other targets at their best scale, up to a constant."""
        centred = y - y.mean()
        return len(y) / 2 * float(np.log(centred @ self._inverse @ centred))

    def __call__(self, features: Array) -> Normal:
        # mean = k' K⁻¹ y, and variance = k(x, x) - k' K⁻¹ k
        k = self._covariance(features)
        explained = np.einsum("ij,ij->i", k @ self._inverse, k)
        variance = np.maximum(self._amplitude + OFFSET_VARIANCE - explained, 1e-12)
        return Normal(k @ self._alpha, np.sqrt(variance))
