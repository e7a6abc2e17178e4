"""A pool allows its own rows and nothing else, and gives them back as they came."""

import pickle

import numpy as np
import pytest

from acro_asktell import Categorical, Float, Int
from acro_asktell.space import Space
from acro_asktell.space.region import load_region, make_region

SPACE = Space(
    {
        "dose": Float(1e-3, 10, log=True),
        "heat": Float(-7.3, 90),
        "seed": Int(0, 2**64),
        "kind": Categorical(["x", "y", None]),
        "depth": Int(1, 9, when={"kind": "y"}),
    }
)


def make_rows(count):
    rng = np.random.default_rng(0)
    return [
        {
            "dose": 10 ** rng.uniform(-3, 1),
            "heat": rng.uniform(-7, 90),
            "seed": 2**63 + 2**40 * i + 1,
            "kind": ["x", "y", None][i % 3],
        }
        | ({"depth": i % 9 + 1} if i % 3 == 1 else {})
        for i in range(count)
    ]


ROWS = make_rows(300)


def structure(params):
    return SPACE.canonical(SPACE.structure(SPACE.read(params, partial=False, outside=False)[0]))


def test_rows_come_back_exactly_also_when_loaded():
    region = make_region(SPACE, None, ROWS)
    loaded = load_region(SPACE, region.rules, region.dump_pool())
    for other in [region, loaded, pickle.loads(pickle.dumps(region))]:
        assert other.pool() == ROWS and other.size == len(ROWS)
        assert [SPACE.params(other.exact(row)) for row in other.listing()] == ROWS


def test_a_told_row_is_recognised_and_no_other_point_is():
    region = make_region(SPACE, None, ROWS[:200])
    structures = np.array([structure(row) for row in ROWS])
    assert np.array_equal(region.listing(), structures[:200], equal_nan=True)
    assert region.allows(structures).tolist() == [True] * 200 + [False] * 100
    assert region.exact(structures[-1]) is None


def test_a_row_counts_once():
    region = make_region(SPACE, None, iter([ROWS[1], ROWS[0], ROWS[1], ROWS[2]]))
    assert region.pool() == [ROWS[1], ROWS[0], ROWS[2]] and region.size == 3


def test_rules_keep_the_rows_that_obey():
    region = make_region(SPACE, ["heat < 50", "depth > 4"], ROWS)
    assert region.pool() == [r for r in ROWS if r["heat"] < 50 and r.get("depth", 9) > 4]
    with pytest.raises(ValueError, match="no row of the pool obeys rule 2"):
        make_region(SPACE, ["heat < 50", "dose > 10"], ROWS)


def test_a_box_takes_an_array_and_a_dict_takes_a_data_frame():
    rows = np.random.default_rng(0).random((5, 2))
    expected = [{"x0": a, "x1": b} for a, b in rows]
    assert make_region(Space([(0, 1)] * 2), None, rows).pool() == expected
    frame = pytest.importorskip("pandas").DataFrame(expected)
    assert make_region(Space({"x0": (0, 1), "x1": (0, 1)}), None, frame).pool() == expected


@pytest.mark.parametrize(
    ("pool", "error", "words"),
    [
        ([], ValueError, "empty"),
        ("stock.csv", TypeError, "list of points"),
        (ROWS[0], TypeError, "list of points"),
        ([ROWS[0], ROWS[0] | {"heat": 91}], ValueError, "row 2: heat must be"),
        ([ROWS[0] | {"haet": 1}], ValueError, "row 1: .*did you mean 'heat'"),
        ([{"dose": 1}], ValueError, "row 1: heat is missing"),
        ([5], TypeError, "row 1"),
        (iter(lambda: ROWS[0], None), ValueError, "may have 1,000,000 rows"),
    ],
)
def test_a_bad_pool_is_refused(pool, error, words):
    with pytest.raises(error, match=words):
        make_region(SPACE, None, pool)


def test_moves_end_on_near_rows_and_a_few_others():
    rng = np.random.default_rng(0)
    space = Space([(0, 1)] * 3 + [Categorical(list("abcdefghijkl"))])
    rows = np.column_stack([rng.random((20_000, 3)), rng.integers(12, size=20_000)])
    region = make_region(space, None, rows)
    centre = region.listing()[0]
    products = space.clip(centre + rng.normal(0, 0.05, (100, 4)) * [1, 1, 1, 0])
    moved = region.project(products, products[:0], rng)
    assert region.allows(moved).all() and len(np.unique(moved, axis=0)) == len(moved)
    near = (np.linalg.norm(moved - centre, axis=1) < 0.4) & (moved[:, 3] == centre[3])
    assert near[:80].all() and not near.all()


def test_a_small_pool_is_offered_whole():
    region, rng = make_region(SPACE, None, ROWS[:30]), np.random.default_rng(0)
    assert len(region.project(region.listing()[[0] * 100], region.listing()[:0], rng)) == 30
    assert len(np.unique(region.sample(100, rng)[:, 0])) == 30


def test_a_partial_point_is_completed_from_a_row():
    region, rng = make_region(SPACE, ["heat > -7"], ROWS), np.random.default_rng(0)
    assert SPACE.params(region.complete([None, None, ROWS[7]["seed"], None, None], rng)) == ROWS[7]
    with pytest.raises(ValueError, match="no row of the pool has"):
        region.complete([None, None, ROWS[7]["seed"] + 1, None, None], rng)
    with pytest.raises(ValueError, match="breaks rule 1"):
        region.complete([None, -7.2, None, None, None], rng)
