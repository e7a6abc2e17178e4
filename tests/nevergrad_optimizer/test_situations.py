"""What users of Nevergrad's other optimizers have run into."""

import json
import math
import pickle
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import nevergrad as ng
import numpy as np
import pytest

import acro_nevergrad

p = ng.p
pytestmark = pytest.mark.filterwarnings("ignore:Clipping very high value")


def sphere(x):
    return float(np.sum((x - 0.5) ** 2))


def box(size):
    return p.Array(shape=(size,), lower=-5, upper=5)


def test_an_optimum_far_outside_the_initial_scale_is_found(seeded):
    best = seeded(2, 500).minimize(lambda x: float(np.sum((x - [1000, -500]) ** 2)))
    assert best.value == pytest.approx([1000, -500], abs=1)


def test_a_half_bounded_axis_is_followed_far_out(seeded):
    best = seeded(p.Scalar(init=1, lower=0), 200).minimize(lambda x: (x - 5000) ** 2)
    assert best.value == pytest.approx(5000, abs=1)


@pytest.mark.parametrize("optimum", [[5, 1, -2], [5, -5, 5]], ids=["bound", "corner"])
def test_an_optimum_on_the_bounds_is_reached_from_within(optimum, seeded, drive):
    optimizer = seeded(box(3), 150)
    beyond = np.where(np.abs(optimum) == 5, 1.5, 1) * optimum
    values = drive(optimizer, lambda x: float(np.sum((x - beyond) ** 2)), 150)
    assert np.abs(values).max() <= 5
    assert optimizer.recommend().value == pytest.approx(optimum, abs=0.05)


def test_axes_of_very_different_scales_are_as_good_as_a_unit_box(seeded):
    def loss(a, b):
        return (a - 0.3) ** 2 + (b - 0.8) ** 2

    wild = p.Instrumentation(p.Log(lower=1e-8, upper=1), p.Scalar(lower=0, upper=1e6))
    unit = p.Instrumentation(p.Scalar(lower=0, upper=1), p.Scalar(lower=0, upper=1))
    runs = [seeded(wild, 50), seeded(unit, 50)]
    losses = (
        runs[0].minimize(lambda a, b: loss(1 + math.log10(a) / 8, b / 1e6)),
        runs[1].minimize(loss),
    )
    assert max(best.loss for best in losses) < 1e-3


def test_the_choice_that_was_evaluated_is_the_one_recommended(seeded, drive):
    def loss(value):
        return (value["option"] * 7 % 20) / 4 + sphere(value["x"])

    optimizer = seeded(p.Dict(option=p.Choice(20), x=box(2)), 120)
    values = drive(optimizer, loss, 120)
    best = optimizer.recommend()
    assert loss(best.value) == min(map(loss, values)) < 0.6
    assert {best.spawn_child().value["option"] for _ in range(50)} == {best.value["option"]}


@pytest.mark.parametrize("way", ["suggest", "tell"])
@pytest.mark.parametrize("before", [0, 15])
def test_a_point_from_the_user_steers_the_search(way, before, seeded, drive):
    def needle(x):
        return min(float(np.sum((x - 4) ** 2)), 4.0)

    def end(seed):
        optimizer = seeded(box(5), 100, seed=seed)
        drive(optimizer, needle, before)
        if way == "suggest":
            optimizer.suggest(hint)
            assert drive(optimizer, needle, 1)[0].tolist() == hint.tolist()
        else:
            optimizer.tell(optimizer.parametrization.spawn_child(hint), needle(hint))
        drive(optimizer, needle, 80)
        return optimizer.recommend().loss

    hint = np.full(5, 3.5)
    assert np.median([end(seed) for seed in range(3)]) < needle(hint) / 2


def test_an_initial_value_that_was_told_already_is_not_evaluated_again(seeded, drive):
    optimizer = seeded(box(3))
    optimizer.tell(optimizer.parametrization.spawn_child(), 1.0)
    assert all(value.any() for value in drive(optimizer, sphere, 5))


def test_a_told_point_outside_the_bounds_does_not_lead_the_search_out(seeded, drive):
    optimizer = seeded(p.Array(init=[0.0, 0.0]).set_bounds(-3, 3, method="constraint"), 30)
    optimizer.tell(optimizer.parametrization.spawn_child([9.0, 9.0]), -100.0)
    assert np.abs(drive(optimizer, sphere, 29)).max() <= 3


@pytest.mark.parametrize("batch_mode", [True, False])
def test_threads_are_all_kept_busy(batch_mode, seeded):
    workers = 24  # more than any variant's population
    everyone = threading.Barrier(workers, timeout=60)

    def loss(x):
        everyone.wait()
        return sphere(x)

    optimizer = seeded(box(2), 3 * workers, workers=workers)
    with ThreadPoolExecutor(workers) as pool:
        best = optimizer.minimize(loss, executor=pool, batch_mode=batch_mode)
    assert optimizer.num_tell == len(optimizer.archive) == 3 * workers
    assert best.loss < 0.25


def test_processes_evaluate_with_and_without_batches(seeded):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for batch_mode in (True, False):
            optimizer = seeded(p.Array(init=[3.0, -2.0]), 60, workers=2)
            assert optimizer.minimize(np.linalg.norm, pool, batch_mode).loss < 1
            assert optimizer.num_tell == 60


def test_the_same_candidate_may_be_told_twice_and_another_never(seeded):
    optimizer = seeded(box(2), 90)
    for _ in range(45):
        optimizer.ask()
        candidate = optimizer.ask()
        optimizer.tell(candidate, sphere(candidate.value))
        optimizer.tell(candidate, sphere(candidate.value) + 1e-3)
    assert optimizer.num_tell_not_asked == 45
    assert optimizer.recommend().loss < 0.1


@pytest.mark.parametrize("failure", [math.nan, math.inf, 1e30])
def test_a_failure_never_becomes_an_energy(failure, seeded, drive):
    optimizer = seeded(box(2), name="ACROBP")
    drive(optimizer, lambda x: failure if x[0] < 0 else sphere(x), 100)
    assert 0 < optimizer._core.snapshot().imported < 1e6


@pytest.mark.parametrize("order", [1, -1], ids=["first", "last"])
def test_it_works_in_a_chain(order):
    members = [acro_nevergrad.ACRO, ng.optimizers.RandomSearch][::order]
    optimizer = ng.families.Chaining(members, [50])(box(3), 100)
    optimizer.parametrization.random_state.seed(0)
    assert optimizer.minimize(sphere).loss < 0.05


def test_it_works_in_a_portfolio():
    portfolio = ng.optimizers.ConfPortfolio(optimizers=["RandomSearch", "TwoPointsDE", "ACRO"])
    optimizer = portfolio(box(3), 120)
    optimizer.parametrization.random_state.seed(0)
    assert optimizer.minimize(sphere).loss < 0.05


def test_one_dimension(seeded):
    assert seeded(1, 40).minimize(sphere).loss < 1e-3


def test_a_budget_of_one_evaluates_the_initial_value(seeded):
    assert seeded(p.Scalar(init=3), 1).minimize(sphere).value == 3


def test_a_budget_may_be_missing_or_overrun(seeded, drive):
    for budget in (None, 5):
        optimizer = seeded(box(2), budget)
        drive(optimizer, sphere, 80)
        assert optimizer.recommend().loss < 0.05


def test_a_thousand_dimensions_improve_in_little_memory(seeded, drive):
    optimizer = seeded(1000, 2000)
    drive(optimizer, sphere, 1900)
    tracemalloc.start()
    drive(optimizer, sphere, 100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak + len(pickle.dumps(optimizer)) < 200e6
    assert optimizer.recommend().loss < sphere(np.zeros(1000))


def test_several_objectives_give_a_pareto_front(seeded):
    optimizer = seeded(box(2), 80)
    optimizer.tell(p.MultiobjectiveReference(), [20, 20])
    optimizer.minimize(lambda x: [sphere(x - 1), sphere(x + 1)])
    front = optimizer.pareto_front()
    assert len(front) > 3
    assert min(point.losses[0] for point in front) < sphere(np.zeros(2) - 1) / 2


def test_callbacks_log_and_stop_the_run(seeded, tmp_path):
    optimizer, log = seeded(box(2), 50), tmp_path / "log.json"
    optimizer.register_callback("tell", ng.callbacks.ParametersLogger(log))
    optimizer.register_callback("ask", ng.callbacks.EarlyStopping(lambda o: o.num_tell >= 7))
    optimizer.minimize(sphere)
    rows = [json.loads(line) for line in log.read_text().splitlines()]
    assert [(row["#optimizer"], row["#optimizer#variant"]) for row in rows] == [
        ("ACRO", "auto")
    ] * 7


def test_the_seed_decides_the_run(seeded, drive):
    def run(seed):
        space = p.Dict(x=p.Scalar(), option=p.Choice(5))
        return drive(seeded(space, seed=seed), lambda v: v["x"] ** 2 + v["option"], 20)

    assert run(1) == run(1) != run(2)
