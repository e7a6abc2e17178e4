import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, Categorical, Float, Int
from acro_asktell.space import Space
from acro_asktell.storage.spaces import dump_space, load_space
from tests.space.strategies import assert_inside, spaces

INF = math.inf
shares = st.lists(st.floats(0, 1) | st.sampled_from([0.0, 1.0]), min_size=6, max_size=6)
quick = settings(max_examples=300, derandomize=True, deadline=None)


def sweep(parameter, count=1200):
    """The values at evenly spread coordinates."""
    space = Space({"p": parameter})
    coordinates = (np.arange(count) + 0.5) / count
    return [space.params(space.values(np.array([c])))["p"] for c in coordinates]


@quick
@given(spaces(), shares, st.sampled_from([0, 1, 1e3, 1e31]))
def test_every_structure_between_the_walls_is_a_point_of_the_space(declared, shares, reach):
    space = Space(declared)
    structure = np.array(shares[: space.size])
    structure = np.clip(structure + reach * (structure - 0.5), space.lower, space.upper)
    assert_inside(declared, space.params(space.values(structure)))


@quick
@given(spaces(), shares)
def test_a_point_of_the_space_is_read_back_exactly(declared, shares):
    space = Space(declared)
    values = space.values(np.array(shares[: space.size]))
    assert space.read(space.params(values), partial=False, outside=False) == (values, True)


@quick
@given(spaces(), shares)
def test_a_stored_space_gives_the_same_points(declared, shares):
    space = Space(declared)
    structure = np.array(shares[: space.size])
    assert load_space(dump_space(space)).values(structure) == space.values(structure)


@pytest.mark.parametrize(
    ("parameter", "grid"),
    [
        (Int(-1, 2), [-1, 0, 1, 2]),
        (Int(0, 10, step=4), [0, 4, 8]),
        (Float(0, 0.3, step=0.1), [0, 0.1, 0.2, 0.3]),
        (Float(0.5, 1.6, step=0.5), [0.5, 1, 1.5]),
        (Float(0, 1, step=5), [0]),
        (Float(2, 2), [2]),
        (Categorical(["a", None, 3]), ["a", None, 3]),
    ],
)
def test_each_value_of_a_grid_is_equally_likely(parameter, grid):
    assert Counter(sweep(parameter)) == dict.fromkeys(grid, 1200 // len(grid))


@pytest.mark.parametrize("parts", range(1, 30))
def test_a_step_that_divides_the_range_reaches_its_end(parts):
    values = sorted(set(sweep(Float(0, 1, step=1 / parts), 200)))
    assert len(values) == parts + 1 and values[-1] == 1


def test_a_grid_value_far_from_its_bound_is_recognised():
    space = Space({"p": Float(-858993460, INF, step=0.1, start=0, scale=1)})
    assert space.read({"p": -0.7}, partial=False, outside=False) == ([-0.7], True)


@pytest.mark.parametrize("parameter", [Float(1e-6, 1, log=True), Int(1, 10**6, log=True)])
def test_a_log_scale_gives_each_decade_the_same_share(parameter):
    decades = Counter(math.floor(math.log10(value)) for value in sweep(parameter))
    assert sorted(decades.values())[:5] == pytest.approx([200] * 5, rel=0.06)


@pytest.mark.parametrize(
    "parameter", [Float(0.1, 0.7), Float(1e-5, 0.3, log=True), Int(3, 2**63 - 1, log=True)]
)
def test_the_walls_are_exactly_the_bounds(parameter):
    space = Space({"p": parameter})
    assert space.values(space.lower) + space.values(space.upper) == [parameter.low, parameter.high]


def test_an_unbounded_axis_begins_around_its_start_and_has_a_wall_only_at_a_bound():
    parameter = Float(0, INF, start=100, scale=5)
    assert 90 <= min(sweep(parameter)) < 91 and 109 < max(sweep(parameter)) <= 110
    space = Space({"p": parameter})
    assert space.values(space.lower) == [0] and space.values(space.upper)[0] > 1e20


@pytest.mark.parametrize(
    ("space", "error", "message"),
    [
        ([], ValueError, "from 1 to 10000 parameters, got 0"),
        ({}, ValueError, "from 1 to 10000 parameters, got 0"),
        (range(10**9), ValueError, "from 1 to 10000 parameters"),
        (None, TypeError, "space must be a list"),
        (Float(0, 1), TypeError, "space must be a list"),
        ((0, 1), TypeError, "x0: expected Float"),
        ([(0, 1, 2)], TypeError, "x0: expected Float"),
        ([(0, 1), (1, 0)], ValueError, "x1: low must not exceed high"),
        ([(0, math.nan)], ValueError, "x0: bounds must not be NaN"),
        ([(0, None)], TypeError, "x0: high must be one real number"),
        ({"size": [32, 64]}, TypeError, "size: expected Float, Int, Categorical"),
        ({1: Float(0, 1)}, TypeError, "name must be a string"),
    ],
)
def test_a_bad_space_is_refused_with_its_cause(space, error, message):
    with pytest.raises(error, match=message):
        ACRO(space)


def test_bounds_may_be_tuples_lists_or_an_array():
    forms = [(0, 1), (2, 5)], [[0, 1], Float(2, 5)], np.array([[0, 1], [2, 5]])
    assert all(ACRO(form).space == [Float(0, 1), Float(2, 5)] for form in forms)
    assert ACRO({"a": (0, 1)}).space == {"a": Float(0, 1)}


@pytest.mark.parametrize(
    ("choices", "given", "index"),
    [
        ([1, True, 1.0], True, 1),
        ([1, True, 1.0], 1.0, 2),
        ([16, 32], np.int64(32), 1),
        (["a", "b"], np.str_("b"), 1),
        ([[1], [1, 2]], [1, 2], 1),
        ([0, math.nan], float("nan"), 1),
        ([0, math.nan], np.float32("nan"), 1),
        ([np.zeros(2), np.ones(2)], np.ones(2), 1),
        ([np.ones(1), np.ones(2), None], np.ones(2), 1),
        ([np.ones(2), None], None, 1),
    ],
)
def test_a_choice_is_recognised_in_any_equal_form(choices, given, index):
    space = Space({"p": Categorical(choices)})
    assert space.read({"p": given}, partial=False, outside=False) == ([index], True)
