"""A Gaussian process with one length scale a parameter.

Its *shape* is the vector of log length scales, log amplitude and log noise. Each call of `refine`
moves it toward its posterior mode by Newton steps on the average information matrix (Gilmour,
Thompson and Cullis, 1995). From the last ask's shape one step is enough, where L-BFGS needs
several factorizations.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from acro_asktell.catalyst.kernel import Distances, matern, matern_slope
from acro_asktell.space import Array

# Log-normal priors, as (median, deviation of the log), for targets of unit variance.
LENGTH = 0.22, 0.8  # the median is multiplied by the root of the number of parameters
AMPLITUDE = 1.0, 1.0
NOISE = 0.007, 2.0
# Limits on the logs, which keep the kernel matrix invertible.
LENGTH_LIMITS, AMPLITUDE_LIMITS, NOISE_LIMITS = (-6, 3), (-3, 4), (-12, 0)
OFFSET_VARIANCE = 1.0  # of the unknown constant level
DAMPING = 0.8  # of a Newton step


def prior_shape(size: int) -> Array:
    return np.log([*[LENGTH[0] * np.sqrt(size)] * size, AMPLITUDE[0], NOISE[0]])


def refine(shape: Array, features: Array, axes: NDArray[np.intp], y: Array, steps: int) -> Array:
    size = len(shape) - 2
    prior = prior_shape(size)
    precision = np.array([*[LENGTH[1]] * size, AMPLITUDE[1], NOISE[1]]) ** -2.0
    limits = np.array([*[LENGTH_LIMITS] * size, AMPLITUDE_LIMITS, NOISE_LIMITS]).T
    by_parameter = np.eye(size)[axes]
    for _ in range(steps):
        z = features * np.exp(-shape[axes])
        amplitude, noise = np.exp(shape[-2:])
        squares = Distances(z)(z)
        slope = amplitude * matern_slope(squares)
        signal = amplitude * matern(squares)
        inverse = np.linalg.inv(signal + OFFSET_VARIANCE + noise * np.eye(len(y)))
        alpha = inverse @ y
        # For each entry of the shape: the likelihood's gradient, and (dK/d entry) @ alpha.
        residual = np.outer(alpha, alpha) - inverse
        pull, push, zz = residual * slope, slope * alpha, z * z
        lengths = 2 * (pull.sum(1) @ zz - (z * (pull @ z)).sum(0)) @ by_parameter
        gradient = np.append(lengths, [np.vdot(residual, signal) / 2, noise * residual.trace() / 2])
        effects = 2 * (zz * push.sum(1)[:, None] - 2 * z * (push @ z) + push @ zz) @ by_parameter
        effects = np.column_stack([effects, signal @ alpha, noise * alpha])
        information = effects.T @ inverse @ effects / 2 + np.diag(precision)
        step = np.linalg.solve(information, gradient - precision * (shape - prior))
        shape = np.clip(shape + DAMPING * step / max(1.0, np.abs(step).max()), *limits)
    return shape


class Posterior:
    def __init__(self, shape: Array, features: Array, axes: NDArray[np.intp], y: Array) -> None:
        self._scale = np.exp(-shape[axes])
        self._amplitude, self.noise = np.exp(shape[-2:])
        self._distances = Distances(features * self._scale)
        self._inverse = np.linalg.inv(self._covariance(features) + self.noise * np.eye(len(y)))
        self._alpha = self._inverse @ y

    def _covariance(self, features: Array) -> Array:
        covariance = matern(self._distances(features * self._scale))
        covariance *= self._amplitude
        covariance += OFFSET_VARIANCE
        return covariance

    def misfit(self, y: Array) -> float:
        """Minus the log likelihood of other targets at their best scale, up to a constant."""
        centred = y - y.mean()
        return len(y) / 2 * float(np.log(centred @ self._inverse @ centred))

    def __call__(self, features: Array) -> tuple[Array, Array]:
        """The mean and the deviation at each point."""
        covariance = self._covariance(features)
        explained = np.einsum("ij,ij->i", covariance @ self._inverse, covariance)
        variance = np.maximum(self._amplitude + OFFSET_VARIANCE - explained, 1e-12)
        return covariance @ self._alpha, np.sqrt(variance)
