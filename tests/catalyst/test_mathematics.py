"""The models against the textbook, by way of SciPy and scikit-learn."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, optimize, stats
from sklearn.gaussian_process.kernels import Matern

from acro_asktell.catalyst.models import gaussian, related
from acro_asktell.catalyst.models.kernel import Distances, matern
from acro_asktell.catalyst.models.ranks import kendall


def sample(seed, count=40, noise=0.1):
    """Three parameters, the last with two features; a known noise, and a trend."""
    rng = np.random.default_rng(seed)
    x = rng.random((count, 4))
    y = np.sin(7 * x[:, 0]) + x[:, 2] * x[:, 3] + rng.normal(0, noise, count)
    known = noise**2 * rng.random(count)
    return gaussian.Sample(x, np.array([0, 1, 2, 2]), y, known, np.cos(3 * x[:, 1:2]))


def log_likelihood(theta, told):
    kernel = Matern(math.sqrt(5) * np.exp(theta[told.axes]), nu=2.5)(told.features)
    covariance = math.exp(theta[-2]) * kernel + told.known_covariance(math.exp(theta[-1]))
    return stats.multivariate_normal(cov=covariance).logpdf(told.residuals())


def test_our_length_scale_is_the_textbooks_over_the_root_of_five():
    x = np.random.default_rng(0).random((20, 3))
    np.testing.assert_allclose(matern(Distances(x)(x)), Matern(math.sqrt(5), nu=2.5)(x), atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_is_that_of_the_likelihood(seed):
    told, theta = sample(seed), np.random.default_rng(seed).uniform(-2.5, 0.5, 5)
    differences = [
        (log_likelihood(theta + step, told) - log_likelihood(theta - step, told)) / 2e-5
        for step in 1e-5 * np.eye(5)
    ]
    gradient, _ = gaussian.likelihood_slopes(theta, told)
    np.testing.assert_allclose(gradient, differences, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("noise", [0.0, 0.1, 0.5])
def test_a_fit_from_the_prior_reaches_the_posterior_mode(noise):
    told = sample(0, 60, noise)
    medians = [*[gaussian.USUAL.length * math.sqrt(3)] * 3, 1, gaussian.USUAL.noise]
    deviations = np.array([*[gaussian.USUAL.length_spread] * 3, *gaussian.DEVIATIONS])

    def misfit(theta):
        return (((theta - np.log(medians)) / deviations) ** 2).sum() / 2 - log_likelihood(
            theta, told
        )

    found = gaussian.fit(told, 3, None).hyperparameters
    limits = [*[gaussian.LENGTH_LIMITS] * 3, gaussian.AMPLITUDE_LIMITS, gaussian.NOISE_LIMITS]
    assert misfit(found) < optimize.minimize(misfit, found, bounds=limits).fun + 0.05


def test_a_prediction_among_crowded_points_agrees_with_a_triangular_solve():
    rng = np.random.default_rng(0)
    x, new = rng.normal(0, 0.02, (100, 2)), rng.normal(0, 0.02, (20, 2))
    told = gaussian.Sample(x, np.arange(2), x[:, 0] ** 2, np.zeros(100))
    mean, deviation = gaussian.Posterior(np.array([0.0, 0.0, 4.0, -12.0]), told)(new)

    def kernel(a, b):
        return math.exp(4) * Matern(math.sqrt(5), nu=2.5)(a, b) + gaussian.OFFSET_VARIANCE

    lower = linalg.cholesky(kernel(x, x) + math.exp(-12) * np.eye(100), lower=True)
    whitened = linalg.solve_triangular(lower, kernel(x, new), lower=True)
    variance = kernel(new, new).diagonal() - (whitened**2).sum(0)
    np.testing.assert_allclose(deviation**2, variance, rtol=1e-3)
    exact = whitened.T @ linalg.solve_triangular(lower, told.targets, lower=True)
    np.testing.assert_allclose(mean, exact, atol=1e-8)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 9)), min_size=3, max_size=20))
def test_kendalls_tau_and_its_variance_allow_for_ties(pairs):
    first, second = np.array(pairs, float).T
    tau, variance = kendall(first, second)
    if np.ptp(first) and np.ptp(second):
        expected = stats.kendalltau(first, second, method="asymptotic")
        assert tau == pytest.approx(expected.statistic)
        assert 2 * stats.norm.sf(abs(tau) / math.sqrt(variance)) == pytest.approx(expected.pvalue)
    else:
        assert (tau, variance) == (0, math.inf)


def test_trust_follows_bayes_rule():
    predicted, losses = np.arange(12.0), np.array([3, 0, 9, 1, 4, 11, 2, 5, 10, 7, 6, 8.0])
    tau, variance = stats.kendalltau(predicted, losses).statistic, 2 * 29 / (9 * 12 * 11)
    helpful, useless = (
        stats.norm(mean, math.sqrt(variance + deviation**2)).pdf(tau)
        for mean, deviation in (related.HELPFUL, related.USELESS)
    )
    odds = related.PRIOR_ODDS * helpful / useless
    assert related.trust(predicted, losses) == pytest.approx(odds / (1 + odds))


def test_results_that_are_all_equal_leave_the_trust_as_it_was():
    assert related.trust(np.arange(30.0), np.ones(30)) == related.trust(np.ones(0), np.ones(0))
