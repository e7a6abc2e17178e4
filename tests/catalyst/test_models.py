import numpy as np
import pytest
from scipy import stats

from acro_asktell import Categorical, Float
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models import gaussian
from acro_asktell.catalyst.models.failure import FailureModel
from acro_asktell.catalyst.models.features import Features
from acro_asktell.catalyst.models.objective import fit_objective
from acro_asktell.catalyst.models.screening import screen
from acro_asktell.catalyst.scores.improvement import noise_discount
from acro_asktell.catalyst.scores.normal import log_cdf, log_improvement
from acro_asktell.space import Space


def test_the_tables_agree_with_scipy():
    z = np.linspace(-19, 30, 333)
    np.testing.assert_allclose(log_cdf(z), stats.norm.logcdf(z), atol=1e-4)
    exact = np.log(z * stats.norm.cdf(z) + stats.norm.pdf(z))
    np.testing.assert_allclose(log_improvement(z), exact, atol=1e-4)


@pytest.mark.parametrize("function", [log_cdf, log_improvement])
def test_hopeless_points_are_still_ranked(function):
    assert (np.diff(function(-np.logspace(8, 0, 50))) > 0).all()


def test_fitting_finds_the_parameter_that_matters_and_the_noise():
    rng = np.random.default_rng(0)
    x = rng.random((90, 3))
    y = np.sin(6 * x[:, 0]) + rng.normal(0, 0.2, 90)
    model = gaussian.fit(gaussian.Sample(x, np.arange(3), y, np.zeros(90)), 3, None)
    lengths = np.exp(model.hyperparameters[:3])
    assert lengths[0] < min(lengths[1:]) / 3
    assert model.noise == pytest.approx(0.2**2, rel=0.5)


def test_inactive_is_equally_far_from_every_value():
    space = Space({"on": Categorical([False, True]), "x": Float(0, 1, when={"on": True})})
    points = space.canonical(np.array([[0.2, 0.9], [0.8, 0.0], [0.8, 0.5], [0.8, 1.0]]))
    features = Features(space, points)(points)
    distances = np.linalg.norm(features[1:] - features[0], axis=1)
    np.testing.assert_allclose(distances, distances[0])


def test_an_untried_choice_is_as_far_as_any_other():
    space = Space({"kind": Categorical(range(4))})
    points = space.canonical(np.array([[0.1], [0.4], [0.9]]))
    features = Features(space, points[:2])(points)
    assert np.linalg.norm(features[0] - features[1]) == np.linalg.norm(features[0] - features[2])


def line(count=40, noise=0.0):
    rng = np.random.default_rng(0)
    x = rng.random((count, 2))
    return Features(Space([(0, 1)] * 2), x), x, 1000 + 50 * x[:, 0] + rng.normal(0, noise, count)


def test_a_model_answers_in_the_users_units_and_its_fit_changes_nothing():
    features, x, losses = line()
    first = fit_objective(features, x, losses)
    before = first.fit.hyperparameters.copy(), x.copy(), losses.copy()
    model = fit_objective(features, x, losses, start=first.fit)
    assert model.losses(model(np.array([[0.5, 0.5]])).mean) == pytest.approx(1025, abs=0.5)
    assert all(map(np.array_equal, before, (first.fit.hyperparameters, x, losses)))


@pytest.mark.parametrize(("error", "expected"), [(0.0, 1045), (500.0, 1025)])
def test_noise_may_differ_by_result(error, expected):
    features, x, losses = line()
    x[:20], losses[:20], errors = 0.5, 1045, np.append(np.full(20, error), np.zeros(20))
    model = fit_objective(features, x, losses, errors)
    assert model.losses(model(x[:1]).mean) == pytest.approx(expected, abs=1.5)


def test_the_warp_that_suits_the_losses_is_chosen():
    features, x, straight = line()
    steep = np.exp(8 * x[:, 0])
    shares = [fit_objective(features, x, losses).fit.linear_share for losses in (steep, straight)]
    assert shares == [0.2, 0.8]


def test_a_trend_carries_a_shape_that_few_results_could_not_show():
    def wave(points):
        return np.sin(25 * points[:, :1])

    features, x, _ = line(12)
    model, others = fit_objective(features, x, 7 * wave(x)[:, 0], trends=wave), line(200)[1]
    assert np.corrcoef(model(others).mean, wave(others)[:, 0])[0, 1] > 0.95


def test_a_sharp_edge_of_failures_is_drawn_and_random_failures_have_none():
    features, x, _ = line(100)
    sides = np.array([[0.55, 0.5], [0.65, 0.5]])
    works, fails = np.exp(FailureModel(features, x, x[:, 0] > 0.6)(sides))
    assert fails < 0.1 < 0.9 < works
    flaky = FailureModel(features, x, np.random.default_rng(1).random(100) < 0.3)
    assert np.exp(flaky(x)) == pytest.approx(0.7, abs=0.15)


def test_screening_finds_a_slope_and_a_bowl_among_many_parameters():
    x = np.random.default_rng(0).random((80, 300))
    evidence = Evidence.of(x, x[:, 200] + 4 * (x[:, 250] - 0.5) ** 2)
    chosen = screen(evidence, np.ones(300, bool), 10, None)
    assert chosen.sum() == 10
    assert chosen[[200, 250]].all()


def test_one_more_look_is_worth_less_the_better_a_point_is_known():
    worth = np.exp(noise_discount(gaussian.Normal(np.zeros(3), np.array([0, 0.75, 1e6])), 1.0))
    assert worth == pytest.approx([0, 0.2, 1], abs=1e-5)
