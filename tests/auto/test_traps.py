"""Situations in which a search that follows its model alone gets stuck."""

import math
from itertools import combinations
from statistics import median

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, Int

pytestmark = pytest.mark.filterwarnings("error")


def cube(size):
    return [(0, 1)] * size


def run(objective, space, count, seed=0, optimizer=None, **options):
    optimizer = optimizer or ACRO(space, seed=seed, **options)
    for _ in range(count):
        candidate = optimizer.ask()
        optimizer.tell(candidate, objective(candidate))
    return optimizer


def bowl(c):
    return float(((c.x - 0.3) ** 2).sum())


FAMILIES = {
    "model": Categorical(["easy", "hard", "poor", "bare"]),
    "a": Float(0, 1, when={"model": "easy"}),
    "b": Float(0, 1, when={"model": "hard"}),
    "c": Float(0, 1, when={"model": "hard"}),
    "d": Float(0, 1, when={"model": "poor"}),
}


def family_loss(c):
    """The best family is the worst until it is tuned."""
    p = c.params
    if p["model"] == "hard":
        return 30 * ((p["b"] - 0.85) ** 2 + (p["c"] - 0.1) ** 2)
    return {"easy": 0.2, "poor": 1, "bare": 0.9}[p["model"]] + (
        p.get("a", p.get("d", 0)) - 0.5
    ) ** 2


@pytest.mark.parametrize("seed", range(4))
def test_a_family_that_starts_badly_gets_its_turns_and_then_the_most(seed):
    opt = run(family_loss, FAMILIES, 70, seed)
    models = [result.params["model"] for result in opt.history]
    assert opt.best.value < 0.01
    assert models.count("bare") == 1
    assert models.count("hard") > 3 * models.count("poor")
    assert opt.snapshot().population >= 4  # a molecule for each


@pytest.mark.parametrize("seed", range(5))
def test_the_good_tenth_of_a_flat_and_worse_branch_is_found(seed):
    space = {"on": Categorical(["a", "b"]), **{k: Float(0, 1, when={"on": k}) for k in "ab"}}

    def loss(c):
        return 0.5 if "a" in c.params else 0.3 if c.params["b"] > 0.9 else 0.8

    assert run(loss, space, 60, seed).best.value == 0.3


def test_thousands_of_switches_do_not_stall_an_ask():
    space = {f"on{i}": Categorical([False, True]) for i in range(3000)}
    space |= {f"x{i}": Float(0, 1, when={f"on{i}": True}) for i in range(3000)}
    opt = run(lambda c: c.params.get("x0", 1.0) + c.params["on1"], space, 10)
    assert opt.history[-1].reaction == "on-wall"


def test_a_valley_at_the_end_of_a_range_is_found():
    def loss(c):
        return bowl(c) - (c.x[0] > 0.92)

    assert sum(run(loss, cube(3), 100, seed).best.value < -0.1 for seed in range(4)) >= 3


def test_a_leader_that_has_stopped_gaining_opens_other_basins_and_retires_the_poor_ones():
    def loss(c):
        return min(((c.x - 0.35) ** 2).sum(), 6 * ((c.x - 0.85) ** 2).sum() - 0.2)

    runs = [run(loss, cube(2), 130, seed) for seed in range(4)]
    assert sum(opt.best.value < -0.19 for opt in runs) >= 3
    reactions = {result.reaction for opt in runs for result in opt.history}
    assert reactions == {"initial", "on-wall", "decomposition", "synthesis"}
    assert {now.population for opt in runs for now in opt.trace()} == {1, 2}


@pytest.mark.parametrize("product", [False, True])
def test_the_edge_of_a_region_that_fails_is_reached_with_few_late_failures(product):
    def size(c):
        return c.x[0] * (c.x[1] / 128 if product else 1)

    def loss(c):
        return math.nan if size(c) > 64 else (c.x[2] - 0.3) ** 2 - size(c) / 64

    runs = [run(loss, [Int(1, 256), Int(16, 512), (0, 1)], 100, seed) for seed in range(3)]
    assert median(size(opt.best) for opt in runs) >= (61 if product else 64)
    assert np.mean([r.status == "failed" for opt in runs for r in opt.history[-60:]]) <= 0.3


@pytest.mark.parametrize("before", [40, 200])
def test_results_from_before_a_parameter_was_added_guide_and_do_not_mislead(before):
    opt = ACRO(cube(4), seed=0)
    for old in run(bowl, cube(3), before).history:
        opt.tell(opt.adopt(old.params, strict=False), old.value)
    opt.add([0.9] * 4, 3.44)
    run(lambda c: 2 + bowl(c), None, 30, optimizer=opt)
    assert min(result.value for result in opt.history[before:]) < 2.003


@pytest.mark.parametrize("size", [151, 400])
def test_the_few_parameters_that_matter_are_found_among_many(size):
    assert run(lambda c: ((c.x[-3:] - 0.15) ** 2).sum(), cube(size), 80).best.value < 0.004


def test_failures_from_an_outside_cause_leave_no_trace():
    opt = run(lambda c: math.nan if c.id < 150 else bowl(c), cube(6), 195)
    assert opt.best.value < 0.002
    assert max(opt.predict(result.x).failure for result in opt.history[:150:10]) == 0


def test_a_run_with_a_large_budget_loses_nothing_if_it_is_cut_short():
    planned, open_ended = (run(bowl, cube(6), 40, budget=budget) for budget in (5000, None))
    assert planned.history == open_ended.history


@pytest.mark.parametrize("seed", range(3))
def test_open_candidates_keep_apart_even_in_a_corner(seed):
    opt = ACRO(cube(3), seed=seed)
    for _ in range(5):
        batch = [opt.ask() for _ in range(8)]
        assert min(np.abs(a.x - b.x).max() for a, b in combinations(batch, 2)) > 0.01
        for c in batch:
            opt.tell(c, c.x.sum())


def test_a_region_where_workers_crash_is_left():
    opt = ACRO(cube(3), seed=0)
    for _ in range(60):
        if (c := opt.ask()).x[0] < 0.7:
            opt.tell(c, ((c.x - [0.8, 0.5, 0.5]) ** 2).sum())
    assert len(opt.open) < 22
    assert opt.best.value < 0.02


def test_a_stalled_search_fills_the_largest_gaps():
    history = run(lambda c: c.x[0], cube(1), 80).history
    assert np.diff(np.sort([1.0, *(result.value for result in history)])).max() < 0.12


FIVE_FAMILIES = {
    "model": Categorical(list("abcde")),
    **{f"{m}{i}": Float(0, 1, when={"model": m}) for m in "abcde" for i in range(2)},
}


def sharp_ridge(params):
    """Family a learns nothing over three quarters of its range, and is the best in the rest."""
    model = params["model"]
    if model == "a":
        return 1.0 if params["a0"] < 0.75 else 0.1
    return 0.5 + "bcde".index(model) / 20 + (params[f"{model}0"] - 0.5) ** 2 / 2


def test_a_family_whose_results_are_all_equal_is_not_given_up():
    def tries_of_a(seed):
        opt = run(lambda c: sharp_ridge({**c.params, "a0": 0}), FIVE_FAMILIES, 60, seed)
        return sum(result.params["model"] == "a" for result in opt.history)

    assert all(6 <= tries_of_a(seed) <= 15 for seed in range(2))


def test_a_misleading_opening_is_not_held_against_its_family():
    backwards = [({"model": "a", "a0": i / 20, "a1": 0.5}, i) for i in range(20)]
    opt = run(lambda c: sharp_ridge(c.params), FIVE_FAMILIES, 8, related=[backwards])
    models = [result.params["model"] for result in opt.history]
    assert (models[:3], sorted(models[3:])) == (list("aaa"), list("abcde"))


def failure_rate(results):
    return np.mean([result.status == "failed" for result in results])


def test_quick_failures_that_are_told_first_are_no_outage():
    def later_failures(seed):
        opt = ACRO(cube(3), seed=seed)
        for _ in range(3):
            for c in sorted([opt.ask() for _ in range(32)], key=lambda c: c.x[0] < 0.5):
                opt.tell(c, math.nan if c.x[0] >= 0.5 else bowl(c))
        return failure_rate(opt.history[32:])

    assert median(map(later_failures, range(3))) < 0.08


def test_the_search_stays_near_a_first_success_among_failures():
    def loss(c):
        return bowl(c) if (np.abs(c.x - 0.5) < 0.15).all() else math.nan

    def next_failures(seed):
        opt = ACRO(cube(2), seed=seed)
        for point in np.random.default_rng(seed).random((14, 2)):
            if (np.abs(point - 0.5) > 0.15).any():
                opt.add(point, math.nan)
        while not opt.best:
            run(loss, None, 1, optimizer=opt)
        return failure_rate(run(loss, None, 4, optimizer=opt).history[-4:])

    assert np.mean([next_failures(seed) for seed in range(8)]) < 0.5


def test_failures_do_not_jump_at_the_handover():
    def loss(c):
        return math.nan if c.x[0] > 0.6 else ((c.x - [0.8, 0.3, 0.3, 0.3]) ** 2).sum()

    runs = [run(loss, cube(4), 300, seed) for seed in range(3)]
    assert median(failure_rate(opt.history[200:]) for opt in runs) < 0.3


@pytest.mark.parametrize("size", [2, 4])
def test_a_corner_that_is_settled_is_left_alone(size):
    opt = run(lambda c: c.x.sum(), cube(size), 300)
    points = np.array([result.x for result in opt.history])
    gaps = np.abs(points[:, None] - points).max(2) + np.eye(300)
    assert opt.best.value == 0
    assert (gaps.min(1) < 1e-6).sum() < 15


@pytest.mark.parametrize("kind", ["limit", "constraint"])
def test_the_search_moves_toward_what_no_result_meets(kind):
    def nearest(seed):
        objectives = {"a": ("min", -5) if kind == "limit" else "min", "b": "min"}
        opt = ACRO(cube(5), seed=seed, objectives=objectives)
        for _ in range(50):
            c = opt.ask()
            excess = [bowl(c) + 5] if kind == "constraint" else None
            opt.tell(c, [bowl(c), -c.x.sum()], constraints=excess)
        return min(result.values["a"] for result in opt.history)

    assert median(map(nearest, range(3))) < 0.005  # random search reaches 0.1


def test_parameters_that_matter_less_and_less_are_found_among_200():
    def best(seed):
        rng = np.random.default_rng(seed)
        weights, centre = rng.permutation(0.7 ** np.arange(200)), rng.uniform(0.1, 0.9, 200)
        return run(lambda c: weights @ (c.x - centre) ** 2, cube(200), 100, seed).best.value

    assert median(map(best, range(3))) < 0.02  # TPE reaches 0.035


def test_a_pools_rows_beside_the_best_corner_are_all_tried():
    pool = [{"x0": x} for x in [0.0, 0.001, 0.002, 0.003, *np.linspace(0.1, 1, 36).tolist()]]
    opt = ACRO(cube(1), seed=0, pool=pool)
    for row in [pool[0], *pool[4:]]:
        opt.add(row, row["x0"])
    assert sorted(opt.ask().x[0] for _ in range(3)) == [0.001, 0.002, 0.003]
