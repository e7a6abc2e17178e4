import math

import nevergrad as ng
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell import Categorical, Float, Int
from acro_nevergrad.flat_space import FlatSpace
from acro_nevergrad.leaves import same

p, INF = ng.p, math.inf
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:Bounds are")


def bounded(method):
    return p.Array(init=[1.0, 2.0]).set_bounds(-3, 5, method=method)


# name: (parametrization, lowest value, highest value)
NUMBERS = {
    "scalar": (lambda: p.Scalar(lower=-0.1, upper=0.7), -0.1, 0.7),
    "unbounded": (lambda: p.Scalar(init=5), -INF, INF),
    "above": (lambda: p.Scalar(init=3, lower=2), 2, INF),
    "below": (lambda: p.Scalar(init=-3, upper=-2), -INF, -2),
    "log": (lambda: p.Log(lower=1e-8, upper=0.3), 1e-8, 0.3),
    "narrow log": (lambda: p.Log(lower=0.9, upper=0.999), 0.9, 0.999),
    "log above": (lambda: p.Log(init=1, lower=0.1), 0.1, INF),
    "log, bounded later": (lambda: p.Log(init=1).set_bounds(1e-3, 1e3), 1e-3, 1e3),
    "exponent": (lambda: p.Scalar(1, lower=0.01, upper=50).set_mutation(exponent=2), 0.01, 50),
    "falling exponent": (lambda: 0.5 ** p.Scalar(lower=-2, upper=3), 0.125, 4),
    "integer": (lambda: p.Scalar(lower=1, upper=9).set_integer_casting(), 1, 9),
    "integer, odd bounds": (lambda: p.Scalar(lower=0.2, upper=6.7).set_integer_casting(), 1, 6),
    "integer above": (lambda: p.Scalar(init=4, lower=1).set_integer_casting(), 1, INF),
    "integer, unbounded": (lambda: p.Scalar(init=4).set_integer_casting(), -INF, INF),
    "log integer": (lambda: p.Log(lower=3, upper=1000).set_integer_casting(), 3, 1000),
    "log integer above": (lambda: p.Log(init=8, lower=2).set_integer_casting(), 2, INF),
    "random rounding": (lambda: ng.ops.Int(False)(p.Scalar(lower=0, upper=8)), 0, 8),
    "matrix": (lambda: p.Array(shape=(2, 2), lower=-1, upper=2), -1, 2),
    "a bound each": (lambda: p.Array(shape=(2,), lower=[0, 10], upper=[1, 20]), [0, 10], [1, 20]),
    "some infinite": (lambda: p.Array(init=[1, 1]).set_bounds([0, -INF]), [0, -INF], INF),
    "bounded twice": (lambda: p.Array(init=[1.0], lower=0).set_bounds(upper=7), 0, 7),
    "scaled": (lambda: -2 * p.Scalar(lower=0, upper=4) + 1, -7, 1),
    "inverse": (lambda: 1 / p.Scalar(lower=1, upper=4), 0.25, 1),
    "modulo": (lambda: p.Scalar(init=1) % 4, 0, 4),
    "angles": (lambda: p.Angles(shape=(2,)), -np.pi, np.pi),
    **{
        method: (lambda method=method: bounded(method), -3, 5)
        for method in ("bouncing", "clipping", "constraint", "arctan", "tanh")
    },
}


@pytest.mark.parametrize("kind", NUMBERS)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_slope_leads_to_the_bound_and_never_past_it(kind, sign, seeded, drive):
    make, low, high = NUMBERS[kind]
    optimizer = seeded(make(), name="ACROHP")  # its moves may stop exactly on a bound
    start = optimizer.parametrization.value
    values = np.array(drive(optimizer, lambda value: sign * float(np.sum(value)), 150))
    assert (values >= low).all() and (values <= high).all()
    assert values[0] == pytest.approx(start, abs=0.5 if "integer" in kind else 1e-9)
    reached, bound = (values.min(0), low) if sign > 0 else (values.max(0), high)
    if np.isfinite(bound).all() and kind not in ("modulo", "angles"):  # these two wrap around
        assert reached == pytest.approx(np.broadcast_to(bound, reached.shape), abs=1e-9)
    else:
        assert np.all(sign * reached < sign * np.asarray(start))
    assert np.issubdtype(values.dtype, np.integer) == optimizer.parametrization.integer


@pytest.mark.parametrize("kind", NUMBERS)
@settings(max_examples=10, derandomize=True, deadline=None)
@given(share=st.floats(0.001, 0.999))
def test_a_candidate_reads_back_as_the_point_that_made_it(kind, share):
    flat = FlatSpace(NUMBERS[kind][0]())
    point = []
    for axis in flat.space.values():
        low, high = max(axis.low, -20), min(axis.high, 20)
        point.append(round(low + share * (high - low), 0 if axis.step else 9))
    point = np.array(point, float)
    assert same(point, flat.point(flat.candidate(point))).all()


def test_each_kind_becomes_the_parameter_that_suits_it():
    space = FlatSpace(
        p.Tuple(
            p.Array(init=[7]).set_mutation(sigma=0.25),
            p.Log(lower=2, upper=512).set_integer_casting(),
            p.TransitionChoice(["s", "m", "l"]),
            p.TransitionChoice(["s", "m", "l"], ordered=False),
            p.Choice(["a", p.Scalar(lower=0, upper=1)]),
            "a constant",
        )
    ).space
    assert list(space.values()) == [
        Float(-INF, INF, start=7, scale=0.25),
        Int(2, 512, log=True),
        Int(0, 2),
        Categorical([0, 1, 2]),
        Categorical([0, 1]),
        Float(0, 1, when={"x4": 1}),
    ]


def test_a_log_parameter_is_sampled_evenly_in_its_logarithm(seeded):
    optimizer = seeded(p.Log(lower=1e-8, upper=1), name="ACROBP")
    assert 1e-5 < np.median([optimizer.ask().value for _ in range(200)]) < 1e-3


def test_nested_choices_find_the_best_branch_and_its_parameters(seeded):
    svm = p.Dict(kind="svm", kernel=p.Choice(["linear", p.Log(lower=1e-4, upper=1e2)]))
    tree = p.Dict(kind="tree", depth=p.Scalar(lower=1, upper=20).set_integer_casting())

    def loss(shift, *, model, fixed):
        assert fixed == "kept"
        if model["kind"] == "tree":
            return shift**2 + 2 + model["depth"] / 20
        return shift**2 + (
            1.5 if model["kernel"] == "linear" else abs(np.log10(model["kernel"]) + 1) / 3
        )

    space = p.Instrumentation(
        p.Scalar(lower=-1, upper=2), model=p.Choice([tree, svm]), fixed="kept"
    )
    best = seeded(space, 100).minimize(loss)
    assert loss(*best.args, **best.kwargs) == best.loss < 0.1


@pytest.mark.parametrize("kind", [p.Choice, p.TransitionChoice])
def test_repetitions_are_chosen_one_by_one(kind, seeded):
    best = seeded(kind("abc", repetitions=4), 81).minimize(
        lambda word: sum(a != b for a, b in zip(word, "cabc", strict=True))
    )
    assert best.value == tuple("cabc")


def test_an_option_that_repetitions_share_is_searched_whichever_of_them_uses_it(seeded, drive):
    space = p.Choice([-1.0, p.Scalar(lower=0, upper=1)], repetitions=2)
    values = drive(seeded(space, name="ACROBP"), sum, 20)
    assert len({second for first, second in values if first == -1 and second != -1}) > 1


def test_equal_options_stay_apart(seeded, drive):
    space = p.Choice([p.Scalar(lower=0, upper=1), p.Scalar(lower=0, upper=1)])
    optimizer = seeded(space, name="ACROBP")
    assert {optimizer.ask().index for _ in range(20)} == {0, 1}


def test_the_first_candidate_is_the_initial_value(seeded):
    pick = p.Choice(range(50))
    pick.value = 37
    space = p.Dict(a=p.Scalar(0.2, lower=0, upper=1), b=pick, c=p.TransitionChoice("xyz"))
    assert seeded(space).ask().value == {"a": 0.2, "b": 37, "c": "y"}


class Complex(p.Parameter):
    """A kind of parameter that Nevergrad does not have."""

    number = 0j

    def _layered_get_value(self):
        return self.number

    def _internal_get_standardized_data(self, reference):
        return np.array([self.number - reference.number]).view(float)

    def _internal_set_standardized_data(self, data, reference):
        self.number = reference.number + complex(*data)


def test_a_users_own_kind_of_parameter_is_searched(seeded):
    assert seeded(Complex(), 80).minimize(lambda z: abs(z - 1 + 1j) ** 2).loss < 0.05


def test_too_many_dimensions_are_refused_at_construction(seeded):
    with pytest.raises(ValueError, match="at most 10000 numbers and choices"):
        seeded(1_000_000)
    assert seeded(10_000, name="ACROBP").ask().value.shape == (10_000,)


@pytest.mark.parametrize("bounds", [{"lower": 1}, {"upper": 100}, {}])
def test_an_integer_log_with_an_open_end_repeats_nothing(bounds, seeded, drive):
    optimizer = seeded(p.Log(init=8, exponent=2, **bounds).set_integer_casting())
    values = drive(optimizer, lambda n: float(abs(n - 5)), 20)
    assert len(set(values)) == 20
    assert 5 in values and 1 <= min(values) < max(values) < 1000


def test_an_infinite_sigma_is_refused_with_its_cure(seeded):
    with (
        np.errstate(invalid="ignore"),
        pytest.raises(ValueError, match="leave an infinite bound out"),
    ):
        seeded(p.Scalar(init=1, lower=0, upper=INF))


@pytest.mark.parametrize("kind", [list, tuple, np.array, lambda sigma: p.Array(init=sigma)])
@pytest.mark.parametrize("whole", [False, True])
def test_each_number_may_have_a_sigma_of_its_own(kind, whole, seeded, drive):
    space = p.Array(shape=(2,)).set_mutation(sigma=kind([1.0, 100.0]))
    optimizer = seeded(space.set_integer_casting() if whole else space, name="ACROBP")
    narrow, wide = np.ptp(drive(optimizer, lambda x: float(x @ x), 15), axis=0)
    assert wide > 10 * narrow > 0
