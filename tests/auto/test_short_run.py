"""What real tuning brings, at the budgets that it has."""

import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, Categorical, Float, Int
from acro_asktell.auto.constants import Constants

pytestmark = pytest.mark.filterwarnings("error")

BOX = [(-5, 5)] * 4


def bowl(x):
    return float(((x - 1) ** 2).sum())


def run(objective, count, space=BOX, seed=0, constraints=None, **options):
    opt = ACRO(space, seed=seed, **options)
    for _ in range(count):
        c = opt.ask()
        opt.tell(c, objective(c), constraints=constraints and constraints(c.x))
    return opt


def share_wasted(results):
    return np.mean([result.status != "ok" for result in results])


def test_a_bowl_is_found_in_60_trials():
    assert run(lambda c: bowl(c.x), 60).best.value < 0.02


def test_inner_parameters_of_the_right_branch_are_optimized():
    space = {
        "model": Categorical(["tree", "linear", "net"]),
        "depth": Int(1, 12, when={"model": "tree"}),
        "rate": Float(1e-5, 1, log=True, when={"model": "net"}),
        "dropout": Float(0, 0.9, step=0.1, when={"model": "net"}),
    }

    def loss(c):
        p = c.params
        if p["model"] == "net":
            return (math.log10(p["rate"]) + 3) ** 2 / 4 + abs(p["dropout"] - 0.3)
        return 2 + abs(p.get("depth", 0) - 5) / 10

    opt = run(loss, 50, space)
    assert opt.best.value < 0.01
    assert sum(result.params == {"model": "linear"} for result in opt.history) <= 1


@pytest.mark.parametrize(("scale", "offset"), [(2.0**-40, 0), (2.0**40, 0), (1, 2.0**20), (-1, 0)])
def test_scale_offset_and_direction_do_not_change_the_run(scale, offset):
    def value(c):  # on a binary grid, so that scaling and shifting are exact
        return round(bowl(c.x) * 1024) / 1024

    plain = run(value, 25)
    other = run(lambda c: value(c) * scale + offset, 25, maximize=scale < 0)
    np.testing.assert_allclose([r.x for r in other.history], [r.x for r in plain.history])


@pytest.mark.parametrize("outlier", [1e300, 1.7e308, math.inf, 1e9])
def test_one_huge_value_does_no_harm(outlier):
    assert run(lambda c: outlier if c.id == 3 else bowl(c.x), 60).best.value < 0.05


def test_a_huge_penalty_on_most_of_the_space_does_not_hide_the_rest():
    assert run(lambda c: 1e300 if abs(c.x[0] - 1) > 1 else bowl(c.x), 100).best.value < 1


def test_a_constant_objective_is_sampled_evenly():
    points = np.array([result.x for result in run(lambda c: 1.0, 80).history])
    assert np.all(np.abs(points.std(0) - 10 / math.sqrt(12)) < 0.5)


def test_plateaus_are_descended():
    runs = [run(lambda c: float((np.round(c.x - 1) ** 2).sum()), 70, seed=s) for s in range(5)]
    assert np.median([opt.best.value for opt in runs]) == 0


def test_noise_is_fitted_and_seen_through():
    rng = np.random.default_rng(0)
    opt = run(lambda c: bowl(c.x) + rng.normal(0, 1), 70)
    assert bowl(opt.best.x) < 2
    # A model that took the noise for the truth would promise the luckiest value again.
    again = opt.predict(opt.best.x)
    assert again.value > opt.best.value + 0.5
    assert again.high - again.low > 1.5


def test_the_search_leaves_a_region_that_fails():
    opt = run(lambda c: math.nan if c.x[0] < 0 else bowl(c.x), 70)
    assert share_wasted(opt.history[-40:]) < 0.2
    assert opt.best.value < 0.1


def test_the_search_recovers_when_the_first_30_fail():
    assert run(lambda c: math.nan if c.id < 30 else bowl(c.x), 100).best.value < 0.2


def test_a_small_region_that_works_is_found():
    opt = run(lambda c: math.nan if np.abs(c.x[:2] - 1).max() > 1 else bowl(c.x), 120)
    assert opt.best.value < 0.5


def test_an_optimum_on_a_constraint_is_reached():
    opt = run(lambda c: bowl(c.x), 80, constraints=lambda x: [x.sum(), -10.0])
    assert opt.best.x.sum() <= 0
    assert opt.best.value == pytest.approx(4, abs=0.1)


def test_a_feasible_point_is_found_when_almost_none_is():
    opt = run(lambda c: c.x.sum(), 60, constraints=lambda x: ((x - 3) ** 2).sum() - 1)
    assert opt.best.value == pytest.approx(10, abs=0.2)


def test_constraints_past_the_modelled_ones_still_steer():
    opt = run(lambda c: bowl(c.x), 70, constraints=lambda x: [*[-1.0] * 20, x[0] + 2])
    assert opt.best.value == pytest.approx(9, abs=0.5)


def test_open_candidates_spread_out():
    opt = run(lambda c: bowl(c.x), 12)
    batch = [opt.ask().x for _ in range(16)]
    assert min(np.linalg.norm(a - b) for a, b in combinations(batch, 2)) > 0.1


def test_earlier_results_are_a_warm_start():
    opt = ACRO(BOX, seed=1)
    for x in np.random.default_rng(0).uniform(-5, 5, (60, 4)):
        opt.add(x, bowl(x))
    before = opt.best.value
    for _ in range(10):
        c = opt.ask()
        opt.tell(c, bowl(c.x))
    assert opt.best.value < before / 3


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(1, 6), st.integers(1, 4), st.integers(1, 5), st.booleans(), st.integers(0, 99))
def test_no_point_is_repeated_until_the_space_is_used_up(levels, inner, batch, log, seed):
    space = {
        "n": Int(1, levels, log=log),
        "kind": Categorical(["a", "b"]),
        "inner": Int(1, inner, when={"kind": "a"}),
    }
    opt, total, asked = ACRO(space, seed=seed), levels * (inner + 1), []
    while len(asked) < total + 3:
        candidates = [opt.ask() for _ in range(batch)]
        for c in candidates:
            opt.tell(c, c.params["n"] if c.id % 5 else math.nan)
        asked += [str(c.params) for c in candidates]
    assert len(set(asked[:total])) == total


def test_a_used_up_space_is_gone_through_again_in_whole_rounds():
    opt, points = ACRO([Int(1, 4), Int(1, 3)], seed=0), []
    for count in range(36):
        assert opt.exhausted == (count >= 12)
        points.append(tuple((c := opt.ask()).x))
        opt.tell(c, math.nan if count < 12 else c.x.sum())
    assert [len(set(points[start : start + 12])) for start in (0, 12, 24)] == [12, 12, 12]


def test_an_abandoned_candidate_frees_its_point():
    opt = ACRO([Int(1, 3)], seed=0)
    asked = [opt.ask() for _ in range(3)]
    assert opt.exhausted
    opt.abandon(asked[1])
    assert not opt.exhausted
    assert opt.ask().params == asked[1].params


def test_estimates_alone_guide_the_search():
    opt = ACRO(BOX, seed=0)
    for _ in range(50):
        c = opt.ask()
        opt.tell(c, bowl(c.x), estimate=True)
    assert opt.best is None
    assert min(result.value for result in opt.history) < 0.1


def test_100_parameters_and_200_choices():
    space = {f"x{i}": Float(-5, 5) for i in range(98)}
    space |= {name: Categorical(range(200)) for name in "ab"}
    opt = run(lambda c: bowl(c.x[:3]) + c.params["a"] % 7, 70, space)
    assert opt.best.value < min(result.value for result in opt.history[:7]) / 2


@pytest.mark.parametrize("budget", [None, 400])
@pytest.mark.parametrize("error", [np.linalg.LinAlgError, FloatingPointError])
def test_a_failing_model_is_logged_once_and_the_search_goes_on(monkeypatch, caplog, error, budget):
    def fail(*args):
        raise error

    for name in ("inv", "solve", "eigh"):
        monkeypatch.setattr(np.linalg, name, fail)
    opt = run(lambda c: bowl(c.x), 180, budget=budget)
    assert opt.best.value < min(result.value for result in opt.history[:5]) / 2
    [record] = caplog.records
    assert "could not be fitted" in record.message


def test_a_far_excursion_on_an_unbounded_axis_does_not_blur_the_model():
    opt = ACRO([Float(-math.inf, math.inf, start=0, scale=1)] * 3, seed=0)
    opt.add([1e5, -1e5, 1e5], bowl(np.array([1e5, -1e5, 1e5])))
    for _ in range(50):
        c = opt.ask()
        opt.tell(c, bowl(c.x))
    assert opt.best.value < 0.01


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("optimum", "reach"), [(0.5, 10), (100, 400)])
def test_an_unbounded_axis_is_searched_as_far_as_the_results_lead(optimum, reach, seed):
    space = [Float(-math.inf, math.inf, start=0, scale=1)] * 2
    opt = run(lambda c: (c.x[0] - optimum) ** 2, 60, space, seed)
    assert opt.best.value < 0.1
    farthest = np.abs([result.x for result in opt.history]).max(0)
    assert farthest[0] < reach
    assert farthest[1] < 30  # it does not matter, so nothing leads it out


def test_the_opening_covers_each_range_evenly():
    points = np.array([result.x for result in run(lambda c: bowl(c.x), 5).history])
    strata = np.floor((points / 10 / Constants.design_width + 0.5) * 5)
    assert (np.sort(strata, axis=0) == np.arange(5)[:, None]).all()


def test_the_last_digits_are_won_beside_a_distant_cliff():
    def loss(c):
        return bowl(c.x) + 50 * (c.x[0] < -2)

    assert np.median([run(loss, 100, seed=seed).best.value for seed in range(3)]) < 1e-3
