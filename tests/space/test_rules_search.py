"""Whole searches under rules and pools: no candidate is forbidden, repeated or lost."""

import math

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, Int

pytestmark = pytest.mark.filterwarnings("error")

MIXTURE = dict.fromkeys("abcde", Float(0, 100))
SUM = "a + b + c + d + e == 100"
CUBE = dict.fromkeys("abcdef", Float(0, 1))
STOCK = [{"a": a, "b": b / 7} for a in (1, 2, 4) for b in range(5)]
SHELF = {"a": Int(1, 4), "b": Float(0, 1)}


def run(optimizer, loss, count):
    asked = []
    for _ in range(count):
        candidate = optimizer.ask()
        asked.append(candidate.params)
        optimizer.tell(candidate, loss(candidate.params))
    return asked


def distance_to(*best):
    return lambda params: math.dist(params.values(), best)


def distinct(points):
    return len({str(params) for params in points})


@pytest.mark.parametrize(
    ("space", "rule", "best"),
    [
        (dict.fromkeys("abcde", Int(0, 100)), SUM, (10, 40, 0, 30, 20)),
        (CUBE, "1 <= a + b + c <= 1.000002", (0.2, 0.5, 0.3, 0.7, 0.4, 0.6)),
        (
            CUBE,
            " and ".join(f"{name} > 0.9" for name in CUBE),
            (0.92, 0.97, 0.95, 0.93, 0.98, 0.94),
        ),
        (
            dict.fromkeys("ab", Float(0, 1)),
            "(a - 0.3) ** 2 + (b - 0.7) ** 2 <= 3.2e-7",
            (0.3002, 0.6998),
        ),
        (dict.fromkeys("ab", Int(1, 50_000)), "a % 1024 == 0 and b % 1000 == 0", (8192, 31_000)),
    ],
    ids=["grid mixture", "slab", "corner", "disc", "multiples"],
)
def test_a_tiny_region_is_searched_well(space, rule, best):
    loss = distance_to(*best)
    asked = run(ACRO(space, rules=[rule], seed=0), loss, 50)
    assert all(eval(rule, {}, params) for params in asked) and distinct(asked) == 50
    losses = [loss(params) for params in asked]
    assert min(losses) < 0.2 * np.median(losses[:5])


def test_a_mixture_adds_up_and_its_corner_is_tried_once():
    asked = run(ACRO(MIXTURE, rules=[SUM], seed=0), lambda params: -params["c"], 40)
    for params in asked:
        assert sum(params.values()) == pytest.approx(100, rel=1e-9)
        assert min(params.values()) >= 0
    assert asked.count({"a": 0, "b": 0, "c": 100, "d": 0, "e": 0}) == 1


def test_a_corner_between_rules_is_tried_once():
    optimizer = ACRO(
        dict.fromkeys("abc", Float(0, 100)), rules=["a + b + c <= 100", "a <= 2 * b"], seed=1
    )
    asked = run(optimizer, lambda params: -params["a"], 40)
    assert sum(distance_to(200 / 3, 100 / 3, 0)(params) < 1e-5 for params in asked) == 1


def test_rules_hold_across_families_failures_and_open_candidates():
    space = {
        "model": Categorical(["net", "tree", "line"]),
        "width": Int(8, 512, when={"model": "net"}),
        "heads": Int(2, 16, when={"model": "net"}),
        "depth": Int(1, 20, when={"model": "tree"}),
        "rate": Float(1e-4, 1, log=True),
    }
    rules = [
        "model != 'line'",
        "model != 'net' or width % heads == 0",
        "model != 'tree' or depth * rate <= 1",
    ]
    optimizer, asked = ACRO(space, rules=rules, seed=0), []
    for _ in range(10):
        for candidate in [optimizer.ask() for _ in range(4)]:
            asked.append(candidate.params)
            optimizer.tell(candidate, math.nan if candidate.id % 5 == 0 else -asked[-1]["rate"])
    assert all(eval(rule, {}, params) for rule in rules for params in asked)
    assert {params["model"] for params in asked} == {"net", "tree"} and distinct(asked) == 40


@pytest.mark.parametrize(
    ("space", "options", "size"),
    [
        (dict.fromkeys("abc", Int(0, 100, step=25)), {"rules": ["a + b + c == 100"]}, 15),
        (SHELF, {"pool": STOCK}, 15),
        (SHELF, {"pool": STOCK, "rules": ["a * b < 1"]}, 11),
    ],
)
def test_a_finite_region_is_used_up_before_any_repeat(space, options, size):
    optimizer = ACRO(space, seed=0, **options)
    asked = run(optimizer, lambda params: params["b"], size - 1)
    assert not optimizer.exhausted
    asked += run(optimizer, lambda params: params["b"], 1)
    assert optimizer.exhausted and distinct(asked) == size


def test_a_part_that_the_others_settle_causes_no_repeat():
    space = {"a": Int(0, 100, step=5), "b": Float(0, 10), "c": Float(0, 100, step=0.5)}
    optimizer = ACRO(space, rules=["a + b + c == 100"], seed=0)
    asked = run(
        optimizer, lambda params: (params["a"] - 40) ** 2 + 100 * (params["b"] - 3) ** 2, 70
    )
    assert distinct((params["a"], params["c"]) for params in asked) == 70


def test_a_row_that_was_told_is_not_proposed():
    optimizer = ACRO(SHELF, pool=STOCK, seed=0)
    for row in STOCK[:12]:
        optimizer.add(row, row["b"])
    asked = run(optimizer, lambda params: params["b"], 3)
    assert sorted(asked, key=lambda params: params["b"]) == STOCK[12:]


@pytest.mark.parametrize(
    ("space", "options"), [(MIXTURE, {"rules": [SUM]}), (SHELF, {"pool": STOCK})]
)
def test_a_checkpoint_keeps_the_region(space, options, tmp_path):
    optimizer, loss = ACRO(space, seed=0, **options), lambda params: params["b"]
    run(optimizer, loss, 8)
    optimizer.save(tmp_path / "run.acro")
    loaded = ACRO.load(tmp_path / "run.acro")
    assert (loaded.rules, loaded.pool) == (options.get("rules", []), options.get("pool"))
    assert run(loaded, loss, 4) == run(optimizer, loss, 4)


def test_a_guess_is_completed_within_the_rules_or_refused():
    optimizer = ACRO(MIXTURE, rules=[SUM, "a <= 50"], seed=0)
    with pytest.raises(ValueError, match="rule 2"):
        optimizer.enqueue({"a": 60})
    optimizer.enqueue({"a": 50, "b": 20, "c": 5, "d": 5})
    assert optimizer.ask().params == {"a": 50, "b": 20, "c": 5, "d": 5, "e": 20}


def test_a_forbidden_point_may_be_told_and_is_not_followed():
    optimizer = ACRO(CUBE, rules=["a + b <= 0.5"], seed=0)
    optimizer.add(dict.fromkeys(CUBE, 0.9), -100.0)
    asked = run(optimizer, lambda params: -params["a"], 20)
    assert all(params["a"] + params["b"] <= 0.5 for params in asked)
