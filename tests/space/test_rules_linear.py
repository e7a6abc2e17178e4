"""Linear rules: long chains, and quick refusals. Work is counted in rounds of repair."""

import math

import numpy as np
import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, Float, Int
from acro_asktell.space import Space
from acro_asktell.space.region import make_region, repair
from acro_asktell.space.region.rules import Rules
from acro_optuna import ACROSampler


@pytest.fixture
def rounds(monkeypatch):
    taken, take = [], repair._Round.take
    monkeypatch.setattr(repair._Round, "take", lambda self: taken.append(1) or take(self))
    return taken


def chain(size, parameter):
    rules = [f"x{i} <= x{i + 1}" for i in range(size - 1)]
    return {f"x{i}": parameter for i in range(size)}, rules


@pytest.mark.parametrize(
    ("size", "parameter"),
    [
        (50, Float(0, 1)),
        (200, Float(-3, 900)),
        (50, Int(0, 1000)),
        (20, Float(-math.inf, math.inf, start=50, scale=1)),
    ],
)
def test_a_long_chain_is_mended_at_once(size, parameter, rounds):
    declared, rules = chain(size, parameter)
    region, rng = make_region(Space(declared), rules, None), np.random.default_rng(0)
    moved = region.project(rng.random((40, size)), np.empty((0, size)), rng)
    assert len(np.unique(moved, axis=0)) == 40 and region.allows(moved).all()
    assert len(rounds) <= 2


def test_a_long_chain_goes_with_a_sum_and_with_given_values(rounds):
    declared, rules = chain(30, Float(0, 1))
    optimizer = ACRO(declared, seed=0, rules=[*rules, " + ".join(declared) + " == 10"])
    optimizer.enqueue({"x10": 0.2})
    x = optimizer.ask().x
    assert x[10] == 0.2 and (np.diff(x) >= 0).all() and x.sum() == pytest.approx(10)
    assert len(rounds) <= 12


def test_a_long_chain_without_an_inside_is_still_obeyed():
    declared, rules = chain(13, Int(0, 3))
    assert len(set(ACRO(declared, seed=0, rules=[*rules, "x12 <= x0"]).ask().x)) == 1


def test_what_the_bounds_rule_out_is_refused_without_a_search(rounds):
    space = {"a": Float(0, 1), "b": Float(0, 1), "n": Int(0, 1)}
    with pytest.raises(ValueError, match="no point obeys"):
        ACRO(space, rules=["a + b >= 1.5", "a <= 0.4 * n"])
    with pytest.raises(ValueError, match="no point obeys"):
        ACRO({"m": Int(0, 9), "n": Int(0, 9)}, rules=["m * n == 11"])
    assert not rounds
    optimizer = ACRO(space, rules=["a + b == 0.5", "b <= n"])
    rounds.clear()
    with pytest.raises(ValueError, match=r"no way to complete.*a \+ b"):
        optimizer.enqueue({"a": 0.3, "n": 0})
    assert not rounds


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(-6, 6))
def test_bounds_around_an_allowed_point_are_never_ruled_out(seed, magnitude):
    rng, scale = np.random.default_rng(seed), 10.0**magnitude
    space, rules = Space([(-scale, scale)] * 4), []
    point = rng.choice([-1, 1, 0, rng.random()], 4) * scale
    for weights in rng.integers(-3, 4, (5, 4)):
        terms = " + ".join(f"{weight} * x{i}" for i, weight in enumerate(weights))
        rules.append(f"{terms} {rng.choice(['<=', '>=', '=='])} {float(weights @ point)!r}")
    low, high = np.where(rng.random((2, 4)) < 0.5, point, [[-scale], [scale]])
    assert not Rules(space, rules).linear.excludes(low, high)


@pytest.mark.parametrize("seed", range(3))
def test_optunas_first_trial_fills_switches_and_their_shares_with_little_search(seed, rounds):
    shares = [f"u{i}" for i in range(6)]
    rules = [" + ".join(shares) + " == 0.5", *(f"u{i} <= n{i}" for i in range(6))]
    trial = optuna.create_study(sampler=ACROSampler(seed=seed, rules=rules)).ask()
    n = [trial.suggest_int(f"n{i}", 0, 1) for i in range(6)]
    u = [trial.suggest_float(name, 0, 1) for name in shares]
    assert sum(u) == pytest.approx(0.5) and np.less_equal(u, n).all()
    assert len(rounds) < 500
