import itertools
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from acro_asktell import Categorical, Float, Int

INF, NAN = math.inf, math.nan


@pytest.mark.parametrize(
    ("kind", "bounds", "options", "error", "message"),
    [
        (Float, (1, 0), {}, ValueError, "low must not exceed high, got low=1.0, high=0.0"),
        (Float, (NAN, 1), {}, ValueError, "NaN"),
        (Float, (0, NAN), {}, ValueError, "NaN"),
        (Float, ("0", 1), {}, TypeError, "low must be one real number, got '0'"),
        (Float, (0, None), {}, TypeError, "high must be one real number"),
        (Float, (0, 1j), {}, TypeError, "high must be one real number"),
        (Float, (-1e308, 1e308), {}, ValueError, "overflows"),
        (Float, (0, 1), {"log": True}, ValueError, "log=True needs low > 0, got 0"),
        (Float, (-1, 1), {"log": True}, ValueError, "log=True needs low > 0, got -1"),
        (Float, (1, 2), {"log": "no"}, TypeError, "log must be True or False"),
        *[
            (Float, (0, 1), {"step": s}, ValueError, "step must be above")
            for s in (0, -1, NAN, INF)
        ],
        (Float, (0, 1), {"step": 1e-300}, ValueError, "too fine"),
        (Float, (0, 1), {"scale": 0.5}, ValueError, "infinite bound"),
        (Float, (0, INF), {}, ValueError, "needs a start and a scale"),
        (Float, (0, INF), {"start": -1, "scale": 1}, ValueError, "start must lie between"),
        (Float, (0, INF), {"start": INF, "scale": 1}, ValueError, "start must lie between"),
        (Float, (0, INF), {"start": 1, "scale": 0}, ValueError, "scale must be above 0"),
        (Float, (0, INF), {"start": 1, "scale": NAN}, ValueError, "scale must be above 0"),
        (Float, (0, INF), {"start": 1, "scale": 1, "step": 1e-310}, ValueError, "too fine"),
        (Float, (-1e308, INF), {"start": 1e308, "scale": 1}, ValueError, "start must lie within"),
        (Float, (1, INF), {"start": 1, "scale": 1, "log": True}, ValueError, "finite bounds"),
        (Float, (0, 1), {"when": "kind"}, TypeError, "when must be a dict"),
        (Int, (5, 1), {}, ValueError, "swap them"),
        (Int, (0.5, 2), {}, ValueError, "low must be a whole number, got 0.5"),
        (Int, (0, INF), {}, ValueError, "high must be a whole number"),
        (Int, (NAN, 1), {}, ValueError, "low must be a whole number"),
        (Int, (False, True), {}, TypeError, "low must be a whole number"),
        (Int, (0, 9), {"log": True}, ValueError, "log=True needs low > 0"),
        (Int, (0, 9), {"step": 0}, ValueError, "step must be above 0"),
        (Int, (0, 9), {"step": 1.5}, ValueError, "step must be a whole number"),
        (Int, (0, 10**400), {}, ValueError, "use a Float"),
    ],
)
def test_a_bad_range_is_refused_with_its_cause(kind, bounds, options, error, message):
    with pytest.raises(error, match=message):
        kind(*bounds, **options)


@pytest.mark.parametrize(
    ("choices", "error", "message"),
    [
        ([], ValueError, "choices is empty"),
        ("abc", TypeError, "choices must be a list"),
        ({"a", "b"}, TypeError, "choices must be a list"),  # its order differs between runs
        (3, TypeError, "choices must be a list"),
        (np.array(3), TypeError, "choices must be a list"),
        (["a", "b", "a"], ValueError, "lists 'a' twice"),
        ([NAN, float("nan")], ValueError, "twice"),
        (itertools.count(), ValueError, "more than 10000 choices"),
    ],
)
def test_bad_choices_are_refused_with_their_cause(choices, error, message):
    with pytest.raises(error, match=message):
        Categorical(choices)


def test_bounds_become_plain_numbers():
    real, whole = Float(Fraction(1, 2), Decimal("1.5")), Int(np.int8(1), 1e3)
    assert [(type(b), b) for b in (real.low, real.high)] == [(float, 0.5), (float, 1.5)]
    assert [(type(b), b) for b in (whole.low, whole.high)] == [(int, 1), (int, 1000)]


def test_choices_are_copied_and_may_look_alike():
    given = [1, True, 1.0, "1"]
    parameter = Categorical(given)
    given.clear()
    assert [type(choice) for choice in parameter.choices] == [int, bool, float, str]
    assert [type(choice) for choice in Categorical(np.arange(2)).choices] == [int, int]
