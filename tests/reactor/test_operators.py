import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell.reactor.operators import blend, hybrid, mirror, probabilistic_select


@pytest.mark.parametrize(
    ("outside", "inside"), [(1, 3), (7, 5), (-3, 5), (11, 3), (-7, 3), (10, 2), (-2, 6), (807, 5)]
)
def test_a_mirror_reflects_at_both_walls_as_often_as_it_takes(outside, inside):
    assert mirror(outside, 2, 6, 0.0) == inside


def test_a_mirror_keeps_its_precision_when_the_other_wall_is_far_away():
    assert mirror(-0.25, 0, 1e30, 0.0) == 0.25
    assert mirror(1.25, -1e30, 1, 0.0) == 0.75


def test_the_hybrid_rule_stops_at_the_wall_half_of_the_time():
    assert [hybrid(7, 2, 6, coin) for coin in (0, 0.49, 0.5, 0.99)] == [6, 6, 5, 5]
    assert [hybrid(1, 2, 6, coin) for coin in (0.49, 0.5)] == [2, 3]


@pytest.mark.parametrize("rule", [mirror, hybrid])
@settings(derandomize=True, deadline=None)
@given(st.floats(-1e40, 1e40), st.floats(-1e30, 0), st.floats(1, 1e30), st.floats(0, 1))
def test_any_coordinate_ends_between_the_walls(rule, coordinate, lower, upper, coin):
    assert lower <= rule(coordinate, lower, upper, coin) <= upper


def test_probabilistic_select_takes_each_coordinate_from_either_parent():
    first = np.arange(1.0, 4001)
    child = probabilistic_select(first, -first, np.random.default_rng(0))
    assert (abs(child) == first).all()
    assert (child > 0).mean() == pytest.approx(0.5, abs=0.03)


def test_a_blend_is_uniform_from_half_the_distance_before_to_half_the_distance_past():
    child = blend(np.full(4000, 5.0), np.full(4000, 3.0), np.random.default_rng(0))
    assert np.quantile(child, [0, 0.25, 0.5, 0.75, 1]) == pytest.approx([2, 3, 4, 5, 6], abs=0.1)
