"""Noise, predictions, recommendations, and what matters."""

import math

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, Int

pytestmark = pytest.mark.filterwarnings("error")

BOX = [(0, 1)] * 3


def bowl(x):
    return float(((x - 0.3) ** 2).sum())


def run(objective, count, space=BOX, seed=0, **options):
    opt = ACRO(space, seed=seed, **options)
    for _ in range(count):
        c = opt.ask()
        opt.tell(c, objective(c))
    return opt


def sampled(objective, count, space=BOX, **options):
    opt, source = ACRO(space, seed=0, **options), ACRO(space, seed=0, variant="CRO/BP")
    for _ in range(count):
        c = source.ask()
        opt.add(c.params, objective(c))
    return opt


@pytest.mark.parametrize("noisy", [False, True])
def test_a_fluke_is_the_best_and_is_not_recommended(noisy):
    opt = ACRO({"heat": Float(20, 90)}, maximize=True, noisy=noisy)
    for heat, value in [(30, 61), (30, 99), (30, 20), (70, 80), (70, 82)]:
        opt.add({"heat": heat}, value)
    advice = opt.recommend()
    assert (opt.best.value, advice.params, advice.id) == (99, {"heat": 70}, 3)
    assert advice.low < 81 < advice.high


def test_a_result_with_a_large_standard_error_counts_for_little():
    def advice(error):
        opt = sampled(lambda c: bowl(c.x), 30)
        opt.add([0.9, 0.9, 0.1], -0.3, standard_error=error)
        assert opt.history[-1].standard_error == error
        return opt.recommend().id

    assert advice(0.001) == 30 != advice(2.0)


def test_a_noisy_search_repeats_good_points_and_does_not_chase_luck():
    rng, space = np.random.default_rng(0), [Int(0, 5)] * 2

    def truth(x):
        return bowl((x - 1) / 3 + 0.3)

    opt = run(lambda c: truth(c.x) + rng.normal(0, 0.1), 60, space, noisy=True)
    points = [tuple(result.x) for result in opt.history]
    assert len(set(points)) < 30
    assert points.count((1, 1)) > 3
    assert opt.recommend().params == {"x0": 1, "x1": 1}


def test_the_noise_is_learned_and_is_in_the_interval():
    rng = np.random.default_rng(0)
    opt = sampled(lambda c: 50 - 10 * c.x[0] + rng.normal(0, 1), 120, maximize=True)
    guess = opt.predict([0.5, 0.5, 0.5])
    assert guess.value == pytest.approx(45, abs=0.5)
    assert guess.high - guess.low == pytest.approx(2 * 1.645, rel=0.35)
    advice = opt.recommend()
    assert advice.high - advice.low < guess.high - guess.low
    assert advice.low < 50 - 10 * advice.params["x0"] < advice.high < opt.best.value


def test_nine_results_in_ten_fall_inside_the_interval():
    rng, inside = np.random.default_rng(1), []
    opt = ACRO(BOX, seed=0, noisy=True)
    for _ in range(90):
        c = opt.ask()
        value = math.exp(3 * bowl(c.x) + rng.normal(0, 0.2))
        if opt.told >= 10:
            guess = opt.predict(c.params)
            inside.append(guess.low <= value <= guess.high)
        opt.tell(c, value)
    assert 0.8 <= np.mean(inside) <= 0.98


def test_a_prediction_has_the_chances_of_failure_and_of_infeasibility():
    opt = ACRO(BOX, seed=0)
    for x in np.random.default_rng(0).random((60, 3)):
        opt.add(x, math.nan if x[0] > 0.7 else bowl(x), constraints=[x[1] - 0.6])
    safe, failing, infeasible = map(opt.predict, ([0.2] * 3, [0.95, 0.2, 0.2], [0.2, 0.9, 0.2]))
    assert max(safe.failure, safe.infeasibility, failing.infeasibility, infeasible.failure) < 0.1
    assert min(failing.failure, infeasible.infeasibility) > 0.9


def test_with_too_few_results_it_says_so_and_claims_no_interval():
    opt = run(lambda c: bowl(c.x), 3)
    for question in (lambda: opt.predict([0.5] * 3), opt.importance, opt.expected_gain):
        with pytest.raises(ValueError, match=r"too few results.*has 3"):
            question()
    advice = opt.recommend()
    assert (advice.id, advice.low, advice.high) == (opt.best.id, -math.inf, math.inf)
    with pytest.raises(ValueError, match="no result is feasible"):
        ACRO(BOX).recommend()


def test_asking_changes_nothing():
    opt = run(lambda c: bowl(c.x), 15)
    before = repr(opt.to_state())
    opt.predict([0.5] * 3), opt.recommend(), opt.importance(), opt.expected_gain()
    assert repr(opt.to_state()) == before
    assert opt.ask() == run(lambda c: bowl(c.x), 15).ask()


def test_without_noise_the_best_is_recommended():
    opt = run(lambda c: bowl(c.x), 40)
    assert (opt.recommend().id, opt.recommend().value) == (opt.best.id, opt.best.value)


def test_with_several_objectives_the_believed_front_leaves_flukes_out():
    rng = np.random.default_rng(0)
    opt = ACRO([Int(0, 3), Int(0, 1)], objectives={"a": "min", "b": "max"}, noisy=True)
    for i in range(80):
        x = [i % 4, i // 4 % 2]
        opt.add(x, np.array([x[0] + 1.5 * x[1], x[0] - 1.5 * x[1]]) + rng.normal(0, 0.7, 2))
    advice = opt.recommend()
    assert sorted(tuple(a.params.values()) for a in advice) == [(0, 0), (1, 0), (2, 0), (3, 0)]
    assert all(a.low["b"] < a.value["b"] < a.high["b"] for a in advice)


def test_importance_is_the_share_of_the_variance():
    shares = sampled(lambda c: 3 * c.x[0] + c.x[1], 60).importance()
    assert list(shares.values()) == pytest.approx([0.9, 0.1, 0.0], abs=0.03)
    assert list(shares) == ["x0", "x1", "x2"]


def test_a_parameter_matters_only_as_often_as_it_is_active():
    space = {"on": Categorical([False, True]), "always": Float(-1, 1), "idle": Float(0, 1)}
    space |= {"inner": Float(-1, 1, when={"on": True})}
    shares = sampled(
        lambda c: c.params["always"] + c.params.get("inner", 0), 100, space
    ).importance()
    expected = {"always": 4 / 7, "inner": 2 / 7, "on": 1 / 7, "idle": 0}
    assert shares == pytest.approx(expected, abs=0.06)


def test_the_expected_gain_falls_as_the_search_converges():
    early, late = (run(lambda c: 100 * bowl(c.x), count) for count in (6, 60))
    assert early.best.value / 30 < early.expected_gain() < early.best.value * 3
    assert late.expected_gain() < early.expected_gain() / 20


def test_a_published_variant_says_that_it_has_no_model():
    opt = run(lambda c: bowl(c.x), 6, variant="ACRO/BP")
    with pytest.raises(ValueError, match='recommend needs variant="auto"'):
        opt.recommend()


def test_repeats_that_agree_show_that_a_rough_result_is_no_fluke():
    rng = np.random.default_rng(0)
    opt = sampled(lambda c: c.x[0] + rng.normal(0, 0.3), 100, noisy=True)
    for result in opt.history[:12]:
        opt.add(result.x, result.value + rng.normal(0, 0.01))
    advice = opt.recommend()
    assert advice.id == opt.best.id
    assert advice.value == pytest.approx(opt.best.value, abs=0.12)


def test_no_parameter_matters_to_pure_noise():
    rng = np.random.default_rng(0)
    runs = [run(lambda c: rng.normal(), 25, seed=seed, noisy=True) for seed in range(6)]
    assert sum(opt.importance() == {"x0": 0, "x1": 0, "x2": 0} for opt in runs) >= 5


@pytest.mark.parametrize("noise", [0, 0.05])
def test_parameters_that_do_nothing_get_no_share(noise):
    rng, space = np.random.default_rng(0), [(0, 1)] * 5
    runs = [
        run(lambda c: 4 * bowl(c.x[:1]) + rng.normal(0, noise), 25, space, seed, noisy=noise > 0)
        for seed in range(4)
    ]
    assert np.median([opt.importance()["x0"] for opt in runs]) > 0.95


@pytest.mark.parametrize("noisy", [False, True])
def test_a_point_whose_repeats_were_mostly_infeasible_is_not_recommended(noisy):
    opt = ACRO([(0, 1)], noisy=noisy)
    for limit in (0.3, 0.2, -0.05, 0.4, 0.1, 0.3, 0.2):
        opt.add([0.9], 0.0, constraints=[limit])
    assert opt.recommend().id == 2  # there is no other
    for limit in (-0.9, -1.1, -0.8):
        opt.add([0.2], 1.0, constraints=[limit])
    assert opt.recommend().params == {"x0": 0.2}


@pytest.mark.parametrize("read", [float, lambda excess: float(excess > 0)], ids=["number", "flag"])
@pytest.mark.parametrize(("noise", "low", "high"), [(0.15, 0.2, 0.48), (0, 0.42, 0.5)])
def test_a_recommendation_keeps_as_far_from_a_constraint_as_its_noise_needs(read, noise, low, high):
    def advice(seed):
        opt, rng = ACRO([(0, 1)], noisy=True), np.random.default_rng(seed)
        for x in rng.random(80):
            limit = read(x - 0.5 + rng.normal(0, noise))
            opt.add([x], rng.normal(-x, 0.01), constraints=[limit])
        return opt.recommend().params["x0"]

    assert low < np.median([advice(seed) for seed in range(3)]) < high
