"""Learning curves: stopping early, and learning from what was stopped."""

import math

import numpy as np
import pytest

from acro_asktell import ACRO

pytestmark = pytest.mark.filterwarnings("error")

BOX, STEPS = [(0, 1)] * 3, range(1, 21)


def end(x):
    return float(((x - 0.7) ** 2).sum())


def falling(c):
    return [(step, end(c.x) + 1 / step) for step in STEPS]


def run(curve, count, result=lambda c, values: values[-1], **options):
    opt = ACRO(BOX, seed=0, **options)
    for _ in range(count):
        c, values = opt.ask(), []
        for step, value in curve(c):
            opt.report(c, step, value)
            values.append(value)
            if opt.should_stop(c):
                opt.stop(c)
                break
        else:
            opt.tell(c, result(c, values))
    return opt


def stopped(opt):
    return [result for result in opt.history if result.status == "stopped"]


def spent(opt):
    return sum(len(result.curve) for result in opt.history)


def test_hopeless_curves_are_stopped_and_the_best_is_still_found():
    opt = run(falling, 50)
    assert end(opt.best.x) < 0.003
    assert spent(opt) < 0.8 * 50 * 20
    assert all(result.curve == falling(result)[: len(result.curve)] for result in opt.history)


SHAPES = {
    "from step 0": lambda c: [(step - 1, value) for step, value in falling(c)],
    "uneven": lambda c: [(step**2 * 10, value) for step, value in falling(c)],
    "with gaps": lambda c: [p for p in falling(c) if (p[0] + c.id) % 3 or p[0] == 20],
    "tuned length": lambda c: [(s, end(c.x) + 0.1 / s) for s in range(1, 10 + int(20 * c.x[0]))],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_any_steps_will_do(shape):
    opt = run(SHAPES[shape], 45)
    assert len(stopped(opt)) > 8
    assert end(opt.best.x) < 0.01


@pytest.mark.parametrize(
    ("curve", "result", "maximize"),
    [
        (lambda c: [(s, -v) for s, v in falling(c)], lambda c, values: values[-1], True),
        (falling, lambda c, values: 90 - 30 * end(c.x), True),
        (lambda c: [(s, v + c.x[0] * s / 9) for s, v in falling(c)], lambda c, v: min(v), False),
    ],
    ids=["maximizing", "another metric, the other way up", "overfitting, judged by its lowest"],
)
def test_the_result_need_not_be_the_last_loss(curve, result, maximize):
    opt = run(curve, 45, result, maximize=maximize)
    grid = np.random.default_rng(0).random((300, 3))
    others = [opt.adopt(x) for x in grid]
    ends = [result(c, [value for _, value in curve(c)]) for c in others]
    assert len(stopped(opt)) > 8
    assert np.mean([(end > opt.best.value) == maximize for end in ends]) < 0.01


def test_slow_learners_that_end_well_are_not_lost():
    def curve(c):  # the best x0 learns slowest
        return [(s, end(c.x) + 4 * math.exp(-s * (1.4 - 1.2 * c.x[0]))) for s in STEPS]

    best = run(curve, 60).best
    assert best.x[0] > 0.5  # stopping by the values so far would settle near 0
    assert best.value < 0.05


def test_a_curve_is_seldom_stopped_where_early_values_say_nothing():
    def stops(seed):
        rng = np.random.default_rng(seed)
        opt = run(lambda c: [(s, rng.random()) for s in STEPS], 25, lambda c, values: end(c.x))
        return len(stopped(opt))

    assert sum(stops(seed) > 0 for seed in range(12)) <= 3  # chance fools one run in twenty


def test_a_stopped_result_is_modelled_at_its_forecast_and_not_its_last_report():
    opt = ACRO(BOX, seed=0)
    for x in np.random.default_rng(0).uniform(0.4, 1, (12, 3)):
        c = opt.adopt(x)
        for step, value in falling(c):
            opt.report(c, step, value)
        opt.tell(c, value)
    c = opt.adopt([0.3, 0.4, 0.4])
    for step, value in falling(c)[:2]:
        opt.report(c, step, value)
    opt.stop(c)
    assert opt.history[-1].value == pytest.approx(0.84)
    assert opt.predict(c.params).value == pytest.approx(0.39, abs=0.15)


def test_a_stopped_result_is_neither_the_best_nor_a_failure():
    opt = ACRO(BOX, seed=0)
    for value in (-5.0, math.nan):
        opt.report(c := opt.ask(), 0, 1.0)
        opt.report(c, 1, value)
        assert opt.should_stop(c) == math.isnan(value)
        opt.stop(c)
        opt.stop(c)  # a retry does no harm
    assert opt.best is None
    assert [result.status for result in opt.history] == ["stopped"] * 2


def test_curves_survive_a_checkpoint_and_a_correction(tmp_path):
    opt = run(falling, 15)
    c = opt.ask()
    for step in (1, 2, 3):
        opt.report(c, step, 9.0)
    opt.save(tmp_path / "run.acro")
    loaded = ACRO.load(tmp_path / "run.acro")
    loaded.correct(0, loaded.history[0].value + 0.001)
    assert loaded.should_stop(c.id) and opt.should_stop(c)
    loaded.stop(c.id), opt.stop(c)
    assert [r.curve for r in loaded.history] == [r.curve for r in opt.history]


def test_a_step_that_comes_again_restarts_the_curve():
    opt = ACRO(BOX, seed=0)
    c = opt.ask()
    for step, value in [(1, 5), (3, 3), (2, 4), (4, 2), (2, 9)]:
        opt.report(c, step, value)
    opt.tell(c, 1)
    assert opt.best.curve == [(1, 5), (2, 9)]


def test_a_very_long_curve_is_kept_whole_and_stopped_early():
    opt = run(lambda c: ((s, c.id + 1 / s) for s in range(1, 20_001)), 5)
    assert [len(result.curve) for result in opt.history[:3]] == [20_000] * 3
    assert len(opt.history[4].curve) < 5000


def test_with_several_objectives_a_curve_stops_when_it_will_not_reach_the_front():
    def curve(c):
        return [(s, {"error": 1 - c.x[0] + ((c.x[1:] - 0.7) ** 2).sum() + 1 / s}) for s in STEPS]

    def result(c, values):
        return {**values[-1], "size": c.x[0]}

    opt = run(curve, 25, result, objectives={"error": "min", "size": "min"})
    for x, hopeless in ([0.6, 0.1, 0.1], True), ([0.02, 0.7, 0.7], False):
        c = opt.adopt(x)
        for step, value in curve(c)[:8]:
            opt.report(c, step, value)
        assert opt.should_stop(c) == hopeless


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda opt, c: opt.report(c, -1, 0.5), "step must be a number from 0"),
        (lambda opt, c: opt.report(c, 1, "0.5"), "must be one real number"),
        (lambda opt, c: opt.report(0, 1, 0.5), "already has a result"),
        (lambda opt, c: opt.stop(c), r"no report; report\(\) first, or abandon"),
    ],
)
def test_a_wrong_call_is_refused_with_nothing_changed(call, message):
    opt = run(falling, 1)
    candidate, before = opt.ask(), repr(opt.to_state())
    with pytest.raises((TypeError, ValueError), match=message):
        call(opt, candidate)
    assert repr(opt.to_state()) == before
