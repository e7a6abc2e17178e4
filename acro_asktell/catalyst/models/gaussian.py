"""A Gaussian process with one length scale a parameter.

Its *hyperparameters* are the logs of the length scales, the amplitude and the noise variance.
`fit` moves them toward their posterior mode by Newton steps on the average information matrix
(Gilmour, Thompson and Cullis, 1995). From those of the last ask one step is enough, where L-BFGS
needs several factorizations.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from acro_asktell.catalyst.evidence import Mask, Rows
from acro_asktell.catalyst.models.kernel import Distances, matern, matern_slope
from acro_asktell.space import Array

DEVIATIONS = 1.0, 2.0  # of the logs of the amplitude and the noise, under their priors
TREND_WEIGHT = 0.5  # the prior mean of the trends' weights, whose prior variance is 1
# Limits on the logs, which keep the kernel matrix invertible.
LENGTH_LIMITS, AMPLITUDE_LIMITS, NOISE_LIMITS = (-6, 3), (-3, 4), (-12, 0)
OFFSET_VARIANCE = 1.0  # of the unknown constant level
SAME_POINT = 1e-11  # a squared distance that is rounding alone
REPEAT_PRIOR = 1.0  # the belief that all noise is real counts as this many repeats
DAMPING = 0.8  # of a Newton step
CONVERGED = 0.02  # a fit from the prior ends when no log moves further than this in a step,
MOST_STEPS = 40  # or else after this many
BLOCK = 32  # rows of a triangle that is inverted in one piece


class Priors(NamedTuple):
    """Of log-normal priors, for targets of unit variance. The amplitude's median is 1."""

    length: float = 0.22  # the median, times the root of the number of parameters
    noise: float = 0.007  # the median
    length_spread: float = 0.8  # the deviation of the log


USUAL, NOISY = Priors(), Priors(noise=0.02)


class Normal(NamedTuple):
    mean: Array
    deviation: Array


@dataclass(frozen=True)
class Sample:
    features: Array
    axes: Rows  # the parameter that each feature belongs to
    targets: Array
    noise: Array  # a known variance for each target, on top of the fitted one
    # Known functions at the points, a column each, of which the targets may hold a multiple.
    trends: Array | None = None
    trend_weight: float = TREND_WEIGHT

    def expected(self, trends: Array) -> Array:
        return np.asarray(self.trend_weight * trends.sum(1) / np.sqrt(trends.shape[1]))

    def residuals(self) -> Array:
        return self.targets if self.trends is None else self.targets - self.expected(self.trends)

    def known_covariance(self, noise: float) -> Array:
        """All of the targets' covariance but the kernel's part."""
        covariance: Array = np.diag(noise + self.noise) + OFFSET_VARIANCE
        return covariance if self.trends is None else covariance + self.trends @ self.trends.T


def fit(
    sample: Sample, size: int, start: Array | None, priors: Priors = USUAL, steps: int = 1
) -> Posterior:
    """`start` is what an earlier fit to a like sample found, in a space of `size` parameters.

    A length scale is NaN for a parameter that has no feature.
    """
    if start is not None and not steps and not np.isnan(start[sample.axes]).any():
        return Posterior(start, sample)
    used, axes = np.unique(sample.axes, return_inverse=True)
    medians = np.append(np.full(len(used), priors.length * np.sqrt(len(used))), [1, priors.noise])
    deviations = np.append(np.full(len(used), priors.length_spread), DEVIATIONS)
    places, prior = np.append(used, [size, size + 1]), np.log(medians)
    theta = prior if start is None else np.where(np.isnan(start[places]), prior, start[places])
    sample_of_used, share, last = replace(sample, axes=axes), 1.0, 0 * theta
    for _ in range(MOST_STEPS if start is None else steps):
        move = _newton_step(theta, prior, deviations**-2.0, sample_of_used) - theta
        share /= 2 if move @ last < 0 else 1  # it has overshot the mode
        theta, last = theta + share * move, move
        if share * np.abs(move).max() < CONVERGED:
            break
    hyperparameters = np.full(size + 2, np.nan)
    hyperparameters[places] = theta
    return Posterior(hyperparameters, sample)


def whitener(covariance: Array) -> Array:
    """L⁻¹, where K = L L'. A product with it is a triangular solve, which NumPy lacks.

    It loses half the digits that a product with K⁻¹ would.
    """
    return _invert_triangle(np.asarray(np.linalg.cholesky(covariance), float))


def _invert_triangle(lower: Array) -> Array:
    if len(lower) <= BLOCK:
        return np.asarray(np.linalg.inv(lower))
    # [A 0; B C]⁻¹ = [A⁻¹ 0; -C⁻¹ B A⁻¹  C⁻¹]
    half, inverse = len(lower) // 2, np.zeros_like(lower)
    inverse[:half, :half] = first = _invert_triangle(lower[:half, :half])
    inverse[half:, half:] = second = _invert_triangle(lower[half:, half:])
    inverse[half:, :half] = -second @ (lower[half:, :half] @ first)
    return inverse


def _newton_step(theta: Array, prior: Array, precision: Array, sample: Sample) -> Array:
    low, high = np.array([*[LENGTH_LIMITS] * (len(theta) - 2), AMPLITUDE_LIMITS, NOISE_LIMITS]).T
    gradient, information = likelihood_slopes(theta, sample)
    gradient -= precision * (theta - prior)
    # One that presses against its limit stays there, and must not shorten the others' step.
    free = ~((theta <= low) & (gradient < 0) | (theta >= high) & (gradient > 0))
    step = np.linalg.solve(information * np.outer(free, free) + np.diag(precision), gradient * free)
    return np.asarray(np.clip(theta + DAMPING * step / max(1.0, np.abs(step).max()), low, high))


def likelihood_slopes(theta: Array, sample: Sample) -> tuple[Array, Array]:
    """The log likelihood's gradient in the hyperparameters, and their average information."""
    size, y = len(theta) - 2, sample.residuals()
    by_parameter = np.eye(size)[sample.axes]
    amplitude, noise = np.exp(theta[-2:])

    # K = S + offset + noise, with S = amplitude * matern(r²) and r² = Σ_d (z_id - z_jd)²
    z = sample.features * np.exp(-theta[sample.axes])
    squares = Distances(z)(z)
    slope = amplitude * matern_slope(squares)  # -dS/dr²
    signal = amplitude * matern(squares)
    root = whitener(signal + sample.known_covariance(noise))
    alpha = root.T @ (root @ y)

    # d log likelihood / dθ = tr(W dK/dθ) / 2, with W = alpha alpha' - K⁻¹,
    # and dK_ij / d log length_d = 2 slope_ij (z_id - z_jd)², whose square is multiplied out.
    w = np.outer(alpha, alpha) - root.T @ root
    w_slope, z_squared = w * slope, z * z
    by_length = 2 * (w_slope.sum(1) @ z_squared - (z * (w_slope @ z)).sum(0)) @ by_parameter
    gradient = np.append(by_length, [np.vdot(w, signal) / 2, noise * w.trace() / 2])

    # information = U' K⁻¹ U / 2, where U has a column (dK/dθ) alpha for each θ
    weighted = slope * alpha
    u = z_squared * weighted.sum(1)[:, None] - 2 * z * (weighted @ z) + weighted @ z_squared
    u = root @ np.column_stack([2 * u @ by_parameter, signal @ alpha, noise * alpha])
    return gradient, u.T @ u / 2


def _repeat_noise(sample: Sample, same: Mask, noise: float) -> float:
    """The variance among the results of one point. Without repeats, all of `noise` may be that."""
    if np.count_nonzero(same) == len(same):
        return noise
    counts = same.sum(1)
    freedom = (1 - 1 / counts).sum()
    squares = ((sample.targets - same @ sample.targets / counts) ** 2).sum()
    return float((squares + REPEAT_PRIOR * noise) / (freedom + REPEAT_PRIOR))


class Posterior:
    """What the kernel leaves unexplained is `noise` as far as repeats differ by it. The rest is
    roughness: a true part of each point's value, which says nothing of its neighbours.
    """

    def __init__(self, hyperparameters: Array, sample: Sample) -> None:
        self.hyperparameters, self.sample = hyperparameters, sample
        self._scale = np.exp(-hyperparameters[sample.axes])
        self._amplitude, self.noise = np.exp(hyperparameters[-2:])
        self._distances = Distances(sample.features * self._scale)
        squares = self._distances(sample.features * self._scale)
        np.fill_diagonal(squares, 0.0)
        firsts = (squares < SAME_POINT).argmax(1)  # two that are near a third need not be near
        same = firsts == firsts[:, None]
        real = min(self.noise, _repeat_noise(sample, same, self.noise))
        self.noise, self._roughness = real, self.noise - real
        covariance = self._covariance(squares, same) + sample.known_covariance(self.noise)
        self._root = whitener(covariance)
        self._alpha = self._root.T @ (self._root @ sample.residuals())

    def _kernel(self, features: Array) -> Array:
        squares = self._distances(features * self._scale)
        return self._covariance(squares, squares < SAME_POINT if self._roughness else None)

    def _covariance(self, squares: Array, same: Mask | None) -> Array:
        covariance = matern(squares)
        covariance *= self._amplitude
        if same is not None:
            covariance[same] += self._roughness
        return covariance

    def misfit(self, y: Array) -> float:
        """Minus the log likelihood of other targets at their best scale, up to a constant."""
        whitened = self._root @ (y - y.mean())
        return len(y) / 2 * float(np.log(whitened @ whitened))

    def surprises(self) -> Array:
        """How far each target lies from what the others predict, in deviations of that."""
        # (y_i - mean_-i) / deviation_-i = alpha_i / sqrt(K⁻¹_ii), by Rasmussen and Williams, 5.12
        return np.asarray(self._alpha / np.linalg.norm(self._root, axis=0))

    def mean(self, features: Array) -> Array:
        """Of a model without trends, at a fraction of the cost of a whole prediction."""
        return np.asarray((self._kernel(features) + OFFSET_VARIANCE) @ self._alpha)

    def __call__(self, features: Array, trends: Array | None = None) -> Normal:
        # mean = trend + k' K⁻¹ y, and variance = k(x, x) - k' K⁻¹ k
        k, trend = self._kernel(features), np.zeros(1)
        k += OFFSET_VARIANCE
        prior_variance = self._amplitude + self._roughness + OFFSET_VARIANCE
        if trends is not None and self.sample.trends is not None:
            k += trends @ self.sample.trends.T
            trend = self.sample.expected(trends)
            prior_variance = prior_variance + (trends * trends).sum(1)
        whitened = k @ self._root.T
        variance = prior_variance - np.einsum("ij,ij->i", whitened, whitened)
        return Normal(trend + k @ self._alpha, np.sqrt(np.maximum(variance, 1e-12)))
