import numpy as np
import pytest
from scipy import stats

from acro_asktell import Categorical, Float
from acro_asktell.catalyst.models import gaussian
from acro_asktell.catalyst.models.features import Features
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
