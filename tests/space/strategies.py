"""Hypothesis strategies for spaces, and a check of a point that does not use the space's code."""

import math
from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from acro_asktell import Categorical, Float, Int

INF = math.inf
CHOICES = ["a", "b", None, True, 1, 2.5, (1, 2), [3]]


def ordered(elements):
    return st.tuples(elements, elements).map(sorted)


@st.composite
def unbounded(draw):
    low, start = draw(ordered(st.floats(-1e9, 1e9)))
    low, start, high = draw(
        st.sampled_from([(low, start, INF), (-INF, start, INF), (-INF, low, start)])
    )
    step = draw(st.sampled_from([None, 1, 0.1]))
    return Float(low, high, start=start, scale=draw(st.floats(1e-6, 1e6)), step=step)


def build(kind, bounds, **options):
    return st.builds(lambda pair, **rest: kind(*pair, **rest), ordered(bounds), **options)


steps = st.sampled_from([0.1, 0.25, 3, 1 / 3, 1 / 11])
parameters = st.one_of(
    build(Float, st.floats(-1e300, 1e300) | st.floats(-10, 10)),
    build(Float, st.floats(1e-300, 1e300) | st.floats(1e-8, 1), log=st.just(True)),
    build(Float, st.floats(-10, 10) | st.integers(-3, 3), step=steps),
    build(Float, st.floats(1e-3, 1e3), step=steps, log=st.just(True)),
    build(Int, st.integers(-9, 9) | st.integers(-(2**70), 2**70), step=st.integers(1, 4)),
    build(
        Int, st.integers(1, 9) | st.integers(1, 2**70), step=st.integers(1, 4), log=st.just(True)
    ),
    st.lists(st.sampled_from(CHOICES), min_size=1, unique_by=repr).map(Categorical),
    unbounded(),
)


@st.composite
def spaces(draw):
    space = {f"p{i}": p for i, p in enumerate(draw(st.lists(parameters, min_size=1, max_size=4)))}
    if draw(st.booleans()):
        space["child"] = replace(draw(parameters), when={"switch": ["on", "too"]})
        space["switch"] = Categorical(["on", "off", "too"])
    return space


def assert_inside(space, params):
    """The point has just the active parameters, each of the right type and on its grid."""
    assert list(params) == [n for n, p in space.items() if not p.when or params["switch"] != "off"]
    for name, value in params.items():
        parameter = space[name]
        if isinstance(parameter, Categorical):
            assert any(value is choice for choice in parameter.choices)
            continue
        assert type(value) is (int if isinstance(parameter, Int) else float)
        assert parameter.low <= value <= parameter.high and math.isfinite(value)
        if isinstance(parameter, Int):
            assert (value - parameter.low) % parameter.step == 0
        elif parameter.step:
            anchor = next(filter(math.isfinite, (parameter.low, parameter.high, parameter.start)))
            count = (Fraction(value) - Fraction(anchor)) / Fraction(parameter.step)
            assert abs(count - round(count)) < 1e-6 + 1e-14 * (abs(value) + abs(anchor))
