"""What `param_distributions` may hold, and what reaches the estimator."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.base import clone
from sklearn.linear_model import Ridge
from sklearn.svm import SVR

from acro_asktell import ACRO, Categorical, Float, Int
from acro_sklearn.space import SearchSpace


def read(distributions):
    return SearchSpace(distributions, np.random.RandomState(0))


def points(distributions, most=60):
    space = read(distributions)
    optimizer, found = ACRO(space.parameters, seed=0), []
    while len(found) < most and not optimizer.exhausted:
        found.append(space.decode(optimizer.ask().params))
    return found


def ends(distribution):
    space = read({"p": distribution})
    [(name, parameter)] = space.parameters.items()
    return [space.decode({name: end})["p"] for end in (parameter.low, parameter.high)]


def test_common_distributions_keep_their_own_numbers():
    space = read({"a": stats.loguniform(1e-3, 10), "b": stats.randint(2, 9), "c": [30, 10, 20]})
    a, b, c = space.parameters.values()
    assert a.log and (a.low, a.high) == pytest.approx((1e-3, 10), rel=1e-4)
    assert (b, c) == (Int(2, 8), Int(10, 30, step=10))
    assert read({"p": range(10**12, 0, -1)}).parameters == {"p": Int(1, 10**12)}


@pytest.mark.parametrize(
    "distribution",
    [stats.uniform(0, 4), stats.expon(scale=3), stats.beta(2, 5), stats.loguniform(1, 9, loc=-5)],
)
def test_a_range_covers_its_distribution_but_for_the_ends_that_no_draw_gives(distribution):
    low, high = distribution.cdf(ends(distribution))
    assert 0 < low < 0.002 and 0.998 < high < 1


def test_a_discrete_distribution_gives_each_whole_number_once():
    values = [point["p"] for point in points({"p": stats.binom(5, 0.5, loc=1)})]
    assert sorted(values) == [1, 2, 3, 4, 5, 6] and {type(value) for value in values} == {int}


def test_an_object_with_rvs_alone_is_searched_through_its_draws():
    class Cubed:
        def rvs(self, random_state):
            return random_state.uniform(1, 2) ** 3

    assert ends(Cubed()) == pytest.approx([1, 8], rel=0.05)


def test_numbers_are_searched_in_order():
    space = read({"p": [10, 0.1, float("inf"), 1]})
    assert [space.decode({"p (position)": i})["p"] for i in range(4)] == [0.1, 1, 10, np.inf]


VALUES = (
    st.none() | st.booleans() | st.integers(-3, 3) | st.floats(1, 3) | st.text("a1", max_size=2)
)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(VALUES | st.tuples(VALUES, VALUES), min_size=1, max_size=6))
def test_each_listed_value_comes_once_and_with_its_type(values):
    assert sorted(repr(p["p"]) for p in points({"p": values})) == sorted(set(map(repr, values)))


def test_any_object_is_a_choice_and_the_optimizer_can_still_be_saved(tmp_path):
    choices = [Ridge(), Ridge(), "Ridge()", {0: 1}, np.ones(2), (8, 8), None, np.nan, len]
    assert sorted(id(p["p"]) for p in points({"p": choices})) == sorted(map(id, choices))
    ACRO(read({"p": choices}).parameters).save(tmp_path / "file")
    assert len(ACRO.load(tmp_path / "file").space["p"].choices) == len(choices)


def test_a_list_of_dicts_never_mixes_them():
    found = points([{"a": [1, 2], "b": ["x"]}, {"a": [5, 7, 20]}, {}])
    wanted = [{"a": 1, "b": "x"}, {"a": 2, "b": "x"}, {"a": 5}, {"a": 7}, {"a": 20}, {}]
    assert sorted(found, key=repr) == sorted(wanted, key=repr)
    assert points({}) == [{}]


def test_a_condition_may_name_an_estimator_even_after_cloning():
    ridge = Ridge()
    space = {
        "model": Categorical([ridge, SVR()]),
        "model__alpha": Float(0, 1, step=1, when={"model": ridge}),
        "size": [1, 10, 100],
        "extra": Int(7, 7, when={"size": [10, 100]}),
    }
    found = points([clone(space, safe=False), {}])
    assert len(found) == 10
    for point in filter(None, found):
        assert ("model__alpha" in point) == isinstance(point["model"], Ridge)
        assert ("extra" in point) == (point["size"] > 1)


def test_the_first_candidate_is_the_first_guess():
    models = [Ridge(alpha) for alpha in range(20)]
    space = {"model": Categorical(models, start=models[7]), "tol": Float(0, 1, start=0.25)}
    [first] = points(clone(space, safe=False), most=1)
    assert (first["model"].alpha, first["tol"]) == (7, 0.25)


@pytest.mark.parametrize(
    ("distributions", "message"),
    [
        ({"C": 1.0}, "C: 1.0 is not a list"),
        ({"kernel": "rbf"}, "kernel: 'rbf' is not a list"),
        ({"C": []}, "C: a list needs"),
        ({"C": stats.loguniform(0, 1)}, "C: the distribution's median is nan"),
        ({"C": Int(1, 2, when={"kernel": "rbf"})}, "C: when= names 'kernel'"),
        ([], "empty list"),
        ([["C"]], "list of dicts"),
    ],
)
def test_a_bad_space_is_refused_by_name(distributions, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read(distributions)
