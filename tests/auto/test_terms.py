"""Each term of the score, alone."""

import math

import numpy as np
import pytest
from scipy import stats

from acro_asktell import Categorical, Float
from acro_asktell.auto.constants import Constants
from acro_asktell.auto.context import Setup
from acro_asktell.auto.short import terms
from acro_asktell.auto.short.models import fit
from acro_asktell.auto.short.state import Fits
from acro_asktell.auto.short.window import Branch, window
from acro_asktell.catalyst.evidence import UNCOUNTED, Evidence
from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.scores.improvement import RULED_OUT
from acro_asktell.observations.objectives import Objectives
from acro_asktell.reactor.protocol import Allowance
from acro_asktell.space import Space

X = np.linspace(0.02, 0.98, 13)
BOWL = (X - 0.3) ** 2


def at(*values):
    return np.array(values, float)[:, None]


def setup_of(space=((0, 1),), noisy=False):
    space = Space(list(space))
    return Setup(space, Objectives(None, False), 0, None, noisy, Constants(), [], None)


def models_of(x=X, losses=BOWL, *, constraint=None, pending=(), left=None, local=False, **options):
    told = Evidence.of(at(*x), np.array(losses, float))
    if constraint is not None:
        status = np.where(constraint > 0, UNCOUNTED, told.status)
        told = told._replace(constraints=constraint[:, None], status=status)
    centre, free = told.best().points[0], np.ones(1, bool)
    branch = Branch(told, at(*pending), [], free, centre, told.losses[:0], None, left)
    return fit(window(setup_of(**options), branch, None, local, np.random.default_rng(0)), Fits())


def test_a_plain_search_has_the_improvement_alone():
    assert len(list(filter(None, terms.terms(models_of())))) == 1
    assert terms.pull(setup_of(), None, 5) is None


def test_terms_add_up():
    assert terms.total([np.sum, None, lambda points: 2 * points[:, 0]])(at(1.0)).tolist() == [3]


def test_the_improvement_is_the_textbooks():
    models, points = models_of(), at(0.3, 0.31)
    mean, deviation = models.objectives[0](points)
    deviation = deviation * Constants.exploration
    z = (models.best.item() - mean) / deviation
    expected = deviation * (z * stats.norm.cdf(z) + stats.norm.pdf(z))
    assert np.exp(terms.improvement(models)(points)) == pytest.approx(expected, rel=1e-3)


def test_without_a_model_the_improvement_is_the_room_around():
    room = terms.improvement(models_of([0.2, 0.9], [1, 1]))(at(0.3, 0.5))
    assert np.exp(room) == pytest.approx([0.1**2, 0.3**2])


def test_noise_discounts_a_point_that_is_well_known():
    x = np.append(np.full(12, 0.3), [0.0, 0.1, 1.0])
    losses = (x - 0.3) ** 2 + np.random.default_rng(0).normal(0, 0.05, len(x))
    known, unknown = terms.noise_discount(models_of(x, losses, noisy=True))(at(0.3, 0.65))
    assert known < unknown < 0


def test_feasibility_is_the_chance_that_the_constraint_holds():
    chances = np.exp(terms.feasibility(models_of(constraint=X - 0.6))(at(0.2, 0.9)))
    assert chances == pytest.approx([1, 0], abs=0.01)


def test_success_falls_where_results_have_failed():
    safe, risky = terms.success(models_of(losses=np.where(X > 0.6, np.nan, BOWL)))(at(0.2, 0.9))
    assert risky < -5 < -0.5 < safe


def test_a_foothold_reaches_a_third_as_far_as_the_failures():
    foothold = terms.foothold(models_of([0.1, 0.5, 0.9], [np.nan, 1, np.nan]))
    assert (foothold(at(0.41, 0.59, 0.39, 0.61)) < 0).tolist() == [False, False, True, True]


def test_clearance_rules_out_the_neighbourhood_of_an_open_candidate():
    assert terms.clearance(models_of(pending=[0.5]))(at(0.51, 0.53)).tolist() == [-RULED_OUT, 0]


def test_a_decomposition_leaves_the_basin():
    assert terms.other_basin(models_of(left=np.array([0.3])))(at(0.4, 0.5)).tolist() == [
        -RULED_OUT,
        0,
    ]


def test_nearness_falls_with_the_log_of_the_distance_from_the_start():
    models = models_of(space=[Float(-math.inf, math.inf, start=0, scale=1)])
    assert terms.nearness(models)(at(0.9, 0.5 + math.e / 2)) == pytest.approx([0, -1])


def test_a_local_model_is_trusted_within_its_window():
    x = np.linspace(0, 1, 101)
    region = terms.trust_region(models_of(x, (x - 0.3) ** 2, local=True))
    assert region(at(0.35, 0.6)).tolist() == [0, -RULED_OUT]


def thrift(left, *costs):
    def exact(points):
        return Normal(np.log(points[:, 0]), np.full(len(points), 0.01))

    return terms.thrift(exact, Allowance(1000, left), Constants())(at(*costs))


@pytest.mark.parametrize("left", [1000, 500, 50])
def test_cost_weighs_less_as_the_budget_is_spent(left):
    cheap, dear = thrift(left, 1, 10)
    assert cheap - dear == pytest.approx(
        Constants.cost_weight * math.sqrt(left / 1000) * math.log(10)
    )


def test_a_trial_that_would_not_end_in_time_is_ruled_out_and_the_dearer_the_more():
    fits, late, later = thrift(40, 30, 50, 500)
    assert later < late < -RULED_OUT < -1 < fits


def test_the_pull_is_toward_the_nearest_guess_and_fades():
    setup, guesses = (
        setup_of([(0, 1), Categorical(["a", "b"])]),
        np.array([[0.2, np.nan], [0.9, 0.25]]),
    )
    points = np.array([[0.2, 0.75], [0.9, 0.25], [0.9, 0.75], [0.5, 0.75]])
    early, late = (terms.pull(setup, guesses, results)(points) for results in (5, 50))
    assert (early < 0).tolist() == [False, False, True, True]
    assert early == pytest.approx(10 * late)
