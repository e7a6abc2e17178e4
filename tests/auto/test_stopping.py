"""Stopping early is never worse than letting every training finish."""

import math

import numpy as np
import pytest

from acro_asktell import ACRO, Float, Int, minimize

pytestmark = pytest.mark.filterwarnings("error")

BOX, STEPS = [(0, 1)] * 3, np.arange(1, 21)


def follow(opt, c, values, prune=True):
    """How many of the values were needed."""
    for step, value in enumerate(values, 1):
        opt.report(c, step, value)
        if prune and step < len(values) and opt.should_stop(c):
            opt.stop(c)
            return step
    opt.tell(c, value)
    return step


def goes_on_until(opt, values):
    return follow(opt, opt.adopt([0.5] * 3), values)


def told_curves(curves, **options):
    opt = ACRO(BOX, seed=0, **options)
    for values in curves:
        follow(opt, opt.adopt([0.5] * 3), values, prune=False)
    return opt


def plain_curves():
    return [level + 1 / STEPS for level in np.linspace(0, 1, 10)]


def late_learner(w, x):
    return 100 - (60 + 4 * w - 30 * (x - 0.3) ** 2) * (1 - np.exp(-np.maximum(STEPS - w, 0) / 2))


def annealed(epochs, x):
    rates = (1 + np.cos(np.pi * np.arange(1, epochs + 1) / epochs)) / 2
    return (x - 0.6) ** 2 / 2 + np.exp(-0.35 * rates.cumsum()) + 0.3 * rates


@pytest.mark.parametrize(
    ("curve", "space", "margin"),
    [(late_learner, {"w": Float(0, 10)}, 1.0), (annealed, {"epochs": Int(5, 40)}, 0.001)],
)
def test_winners_that_lag_at_first_are_found_as_without_stopping(curve, space, margin):
    def best(seed, prune):
        opt, spent = ACRO(space | {"x": Float(0, 1)}, seed=seed), 0
        while spent < 600:
            c = opt.ask()
            spent += follow(opt, c, curve(**c.params), prune)
        return opt.best.value

    pruned, whole = (np.mean([best(seed, prune) for seed in range(5)]) for prune in (True, False))
    assert pruned < whole + margin


def test_nothing_is_stopped_just_after_the_winners_were_still_behind():
    opt = told_curves(late_learner(w, 0.3) for w in (1, 2, 3, 4, 5, 6))
    assert goes_on_until(opt, late_learner(10, 0.3)) == 20


def test_a_training_that_will_be_longer_than_the_best_one_goes_on():
    opt = ACRO({"epochs": Int(5, 40), "x": Float(0, 1)}, seed=0)

    def needed(epochs, x, prune=True):
        return follow(opt, opt.adopt({"epochs": epochs, "x": x}), annealed(epochs, x), prune)

    for i, x in enumerate(np.linspace(0, 0.6, 10)):
        needed(20 + i % 2, x**2 / 0.6, prune=False)
    assert needed(20, 0.0) < 20
    assert needed(40, 0.0) == 40


def test_doomed_curves_run_on_now_and_then():
    opt = told_curves(plain_curves())
    stops = [goes_on_until(opt, 0.8 + 1 / STEPS) for _ in range(60)]
    assert 2 <= stops.count(20) <= 4


def test_of_many_open_candidates_few_run_on():
    opt = told_curves(plain_curves())
    batch = [opt.adopt([0.5] * 3) for _ in range(30)]
    for c in batch:
        for step in range(1, 11):
            opt.report(c, step, 0.8 + 1 / step)
    assert 1 <= sum(not opt.should_stop(c) for c in batch) <= 2


def test_a_doomed_curve_that_wins_ends_the_stopping_of_its_like():
    opt = told_curves(plain_curves())
    stops = [goes_on_until(opt, 2 + 1 / STEPS - (3 + i / 50) * (STEPS > 15)) for i in range(35)]
    assert stops[0] < 20
    assert set(stops[stops.index(20) :]) == {20}


def test_a_curve_that_is_ahead_of_the_best_ones_goes_on():
    # The best so far gained late, so a curve that is just ahead of it is forecast to end behind.
    others = [level + 1 / STEPS for level in 1 + np.random.default_rng(0).random(30)]
    opt = told_curves([*others, 1 + 1 / STEPS - (STEPS == 20) / 2])
    assert goes_on_until(opt, 0.99 + 1 / STEPS) == 20 > goes_on_until(opt, 1.5 + 1 / STEPS)


@pytest.mark.parametrize("blank", [math.inf, -math.inf, math.nan])
@pytest.mark.parametrize("count", [1, 6])
def test_a_curve_may_begin_with_values_that_are_not_finite(blank, count):
    opt = ACRO(BOX, seed=0)
    for level in np.linspace(1, 0, 6):
        assert goes_on_until(opt, np.where(count >= STEPS, blank, level + 1 / STEPS)) == 20
    assert goes_on_until(opt, [blank] * 20) < 20


def test_one_curve_that_begins_with_inf_goes_on_where_no_other_did():
    opt = told_curves(plain_curves())
    assert goes_on_until(opt, [math.inf, *(1 / STEPS[1:] - 1)]) == 20


def test_a_curve_that_diverges_is_stopped_at_once():
    for opt in ACRO(BOX, seed=0), told_curves(plain_curves()):
        assert goes_on_until(opt, np.where(STEPS < 7, -1, math.nan)) == 7


def test_gaps_that_every_curve_has_are_learned():
    opt = ACRO(BOX, seed=0)
    stops = [goes_on_until(opt, np.where(STEPS % 3, 1 / STEPS - i, math.nan)) for i in range(15)]
    assert stops[-6:] == [20] * 6


def test_no_verdict_rests_on_the_warm_up():
    opt = told_curves(plain_curves(), warmup_steps=8)
    assert goes_on_until(opt, np.where(STEPS < 8, 9, 1 / STEPS - 1)) == 20
    assert 8 <= goes_on_until(opt, 0.8 + 1 / STEPS) < 14


def test_a_step_that_is_yielded_again_restarts_the_curve():
    def train(x):
        yield from [(1, 5.0), (2, 4.0), (3, 3.0), (2, 9.0)]

    assert minimize(train, BOX, 1).optimizer.best.curve == [(1, 5), (2, 9)]
