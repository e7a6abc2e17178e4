"""The region that rules leave is found, sampled, moved in and listed, however small it is."""

import math
import pickle
import re

import numpy as np
import pytest

from acro_asktell import Categorical, Float, Int
from acro_asktell.space import Space
from acro_asktell.space.region import load_region, make_region

pytestmark = pytest.mark.filterwarnings("error")


def each(count, parameter):
    return {f"x{i}": parameter for i in range(count)}


def chain(count, sign=" + ", term="x{}"):
    return sign.join(term.format(i) for i in range(count))


NAMES = Categorical([f"c{i}" for i in range(1000)])
MIXTURE = each(5, Float(0, 100)), [chain(5) + " == 100"]
CASES = {
    "mixture": MIXTURE,
    "bounded mixture": (MIXTURE[0], [*MIXTURE[1], "x0 + x1 <= 30", "x2 >= 2 * x3", "x4 < 10"]),
    "none or plenty": (MIXTURE[0], [*MIXTURE[1], "x0 == 0 or x0 >= 10", "x1 == 0 or x1 >= 10"]),
    "few parts": (MIXTURE[0], [*MIXTURE[1], chain(5, term="(x{} > 0)") + " <= 3"]),
    "log mixture": (each(4, Float(1e-3, 100, log=True)), [chain(4) + " == 100"]),
    "grid mixture": (each(5, Float(0, 1, step=0.02)), [chain(5) + " == 1", "x0 + x1 <= 0.3"]),
    "elevenths": (each(5, Float(0, 1, step=1 / 11)), [chain(5) + " == 1"]),
    "two sums": (each(6, Int(0, 100)), [chain(6) + " == 100", "x0 + 2 * x1 + 3 * x2 == 70"]),
    "coins": (each(3, Int(0, 1000)), ["7 * x0 + 11 * x1 + 13 * x2 == 5000"]),
    "slab": (each(4, Float(0, 1)), ["1 <= x0 + x1 + x2 <= 1.000002"]),
    "disc": (each(2, Float(0, 1)), ["(x0 - 0.3) ** 2 + (x1 - 0.7) ** 2 <= 3.2e-7"]),
    "ball": (each(6, Float(0, 1)), [chain(6, term="(x{} - 0.3) ** 2") + " <= 0.0058"]),
    "corner": (each(6, Float(0, 1)), [f"x{i} > 0.9" for i in range(6)]),
    "log corner": (each(3, Float(1e-6, 1, log=True)), ["x0 * x1 * x2 > 0.7"]),
    "ordered": (each(10, Float(0, 1)), [chain(10, " < ")]),
    "ordered grid": (each(10, Int(0, 30)), [chain(10, " < ")]),
    "multiples": (each(2, Int(1, 100_000)), ["x0 % 1024 == 0", "x1 % 1000 == 0"]),
    "fine grid": (each(1, Int(10**13, 10**15, log=True)), ["x0 % 3 == 0"]),
    "heads": ({"width": Int(8, 4096, log=True), "heads": Int(1, 64)}, ["width % heads == 0"]),
    "names": ({"a": NAMES, "b": NAMES, "x": Float(0, 1)}, ["a == 'c5'", "b in ['c7']"]),
    "far out": (
        each(2, Float(-math.inf, math.inf, start=0, scale=1)),
        ["x0 >= 1000", "x0 + x1 == 5"],
    ),
    "zero inside": (each(2, Float(-1, 2.3)), ["x0 == 0"]),
    "conditional": (
        {"n": Int(2, 3), **each(2, Float(0, 100)), "x2": Float(0, 100, when={"n": 3})},
        ["n == 2 and x0 + x1 == 100 or n == 3 and x0 + x1 + x2 == 100"],
    ),
}


def build(declared, rules):
    space = Space(declared)
    return space, make_region(space, rules, None), np.random.default_rng(0)


def handed_out(space, region, structure):
    return space.params(region.exact(structure) or space.values(structure))


def obeys(params, rules):
    for rule in rules:
        if not eval(rule, {}, params):
            # Only a sum may miss, and only by the rounding of its last bits.
            nearly = re.sub(r"(x\d(?: \+ x\d)+) == (\d+)", r"abs((\1) / \2 - 1) < 1e-12", rule)
            if not eval(nearly, {}, params):
                return False
    return True


@pytest.mark.parametrize("case", CASES)
def test_samples_and_moves_obey_the_rules_and_differ(case):
    space, region, rng = build(*CASES[case])
    sample = region.sample(40, rng)
    start = np.nan_to_num(sample[0], nan=0.5)
    products = space.canonical(space.clip(start + rng.normal(0, 0.1, (100, space.size))))
    moved = region.project(products, sample, rng)
    for structures, fewest in [(sample, 30), (moved, 10)]:
        assert region.allows(structures).all()
        assert np.array_equal(space.canonical(structures), structures, equal_nan=True)
        points = [handed_out(space, region, structure) for structure in structures[:50]]
        for params in points:
            assert obeys(params, region.rules), params
            space.read(params, partial=False, outside=False)
        assert len({str(params) for params in points}) >= fewest
    assert np.nanmedian(np.abs(moved - start)) < 0.15


@pytest.mark.parametrize("case", ["mixture", "slab", "disc", "ball", "ordered", "two sums"])
def test_moves_alone_lead_to_any_point_of_a_small_region(case):
    space, region, rng = build(*CASES[case])
    sample = region.sample(20, rng)
    here, goal = sample[:2]
    for step in np.geomspace(0.2, 0.01, 12):
        products = space.canonical(space.clip(here + rng.normal(0, step, (100, space.size))))
        moved = np.vstack([here, region.project(products, here[None], rng)])
        here = moved[np.linalg.norm(moved - goal, axis=1).argmin()]
    assert np.linalg.norm(here - goal) < 0.2 * np.linalg.norm(sample.std(0))


def test_a_sample_of_a_mixture_is_about_even():
    _, region, rng = build(*MIXTURE)
    sample = region.sample(1000, rng)
    assert sample.mean(0) == pytest.approx([0.2] * 5, abs=0.03)
    assert sample.std(0) == pytest.approx([math.sqrt(4 / 150)] * 5, abs=0.03)


def test_a_sample_reaches_every_island():
    _, region, rng = build(each(1, Float(0, 1)), ["x0 < 1e-6 or 0.5 < x0 < 0.500001"])
    assert 0.2 < (region.sample(100, rng) > 0.1).mean() < 0.8


def test_allowed_structures_stay_as_they_are():
    _, region, rng = build(each(3, Float(0, 1)), ["x0 + x1 <= 1"])
    products = rng.random((50, 3))
    before = products.copy()
    moved = region.project(products, products[:0], rng)
    assert np.array_equal(products, before)
    assert np.array_equal(moved[:, 2], products[:, 2])
    assert np.array_equal(moved[region.allows(products)], products[region.allows(products)])


def test_moves_that_end_in_one_corner_are_one_point():
    _, region, rng = build(each(3, Float(0, 100)), [chain(3) + " == 100", "x0 <= 70"])
    products = np.column_stack([rng.uniform(0.8, 1, (200, 2)) - [0, 0.4], np.zeros(200)])
    moved = region.project(products, products[:0], rng)
    corner = moved[np.abs(moved - [0.7, 0.3, 0]).max(1) < 1e-8]
    assert len(corner) > 20 and len(np.unique(corner, axis=0)) == 1


def test_a_mixture_mostly_adds_up_to_the_last_bit():
    space, region, rng = build(*MIXTURE)
    points = [handed_out(space, region, structure) for structure in region.sample(50, rng)]
    assert sum(eval(region.rules[0], {}, params) for params in points) >= 48


@pytest.mark.parametrize(
    ("declared", "rules", "words"),
    [
        (each(2, Float(0, 1)), ["x0 < 1", "x0 + x1 > 2"], "found no point that obeys rule 2"),
        (each(2, Float(0, 1)), ["x0 < x1", "x1 < x0"], "rule . .* together with rule ."),
        (each(3, Int(0, 100, step=10)), [chain(3) + " == 95"], "^no point obeys rule 1"),
    ],
)
def test_rules_that_nothing_satisfies_are_an_error(declared, rules, words):
    with pytest.raises(ValueError, match=words):
        build(declared, rules)


def test_a_small_grid_is_listed_whole():
    space, region, _ = build(each(5, Int(0, 100, step=10)), [chain(5) + " == 100"])
    listed = {tuple(space.values(structure)) for structure in region.listing()}
    assert len(listed) == len(region.listing()) == math.comb(14, 4)
    assert {sum(values) for values in listed} == {100}


def test_a_listing_follows_conditions_and_unnamed_parameters():
    declared = {
        "b": Int(1, 4, log=True, when={"n": 2}),
        "free": Categorical(["p", "q"]),
        "n": Int(1, 3),
        "never": Float(0, 1, when={"n": 3}),
    }
    space, region, _ = build(declared, ["b % 2 == 0", "n < 3"])
    listed = sorted(str(space.values(structure)) for structure in region.listing())
    expected = [[b, free, n, None] for b, n in [(None, 1), (2, 2), (4, 2)] for free in (0, 1)]
    assert listed == sorted(map(str, expected))


def test_a_region_with_too_many_points_has_no_listing():
    assert build(*MIXTURE)[1].listing() is None
    assert build(each(4, Int(0, 1000)), ["x0 < x1"])[1].listing() is None


def test_a_partial_point_is_completed():
    space, region, rng = build({**MIXTURE[0], "k": Int(1, 5)}, [*MIXTURE[1], "x1 <= 5"])
    values = region.complete([100 / 3, None, 0.0, None, None, None], rng)
    assert values[0] == 100 / 3 and values[2] == 0 and values[5] in range(1, 6)
    assert obeys(space.params(values), region.rules)
    assert region.complete([*values], rng) == values


def test_a_completed_point_has_just_the_active_parameters():
    _, region, rng = build(*CASES["conditional"])
    assert region.complete([2, 30.0, None, None], rng) == [2, 30.0, 70.0, None]
    assert region.complete([None, 30.0, None, 50.0], rng) == [3, 30.0, 20.0, 50.0]


def test_a_point_that_cannot_be_completed_names_its_rule():
    _, region, rng = build(MIXTURE[0], [*MIXTURE[1], "x1 <= 5"])
    with pytest.raises(ValueError, match=r"breaks rule 2 \('x1 <= 5'\)"):
        region.complete([None, 6.0, None, None, None], rng)
    with pytest.raises(ValueError, match="no way to complete this point for rule 1"):
        region.complete([60.0, None, 60.0, None, None], rng)


def test_a_loaded_or_pickled_region_behaves_alike():
    space, region, _ = build(*CASES["two sums"])
    expected = region.sample(5, np.random.default_rng(1))
    loaded = load_region(space, region.rules, region.dump_pool())
    for other in [loaded, pickle.loads(pickle.dumps(region))]:
        assert np.array_equal(other.sample(5, np.random.default_rng(1)), expected)


def test_the_extent_is_that_of_the_box_but_where_the_region_is_narrow():
    _, region, _ = build(each(3, Float(0, 1)), ["0.2 < x0 < 0.21", "x1 < 0.9"])
    middle, width = region.extent
    assert middle == pytest.approx([0.205, 0.5, 0.5], rel=0.01)
    assert width == pytest.approx([0.01, 1, 1], rel=0.1)
