"""Fronts and hypervolumes, against moocore."""

import tracemalloc

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from acro_asktell import ACRO
from acro_asktell.campaign.front import Front
from acro_asktell.catalyst.models.gaussian import Normal
from acro_asktell.catalyst.scores.hypervolume import HypervolumeGain
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.observation import Observation
from acro_asktell.observations.pareto import hypervolume, on_front

quick = settings(max_examples=120, derandomize=True, deadline=None)
numbers = st.integers(-2, 4).map(float) | st.floats(-3, 5, width=16)  # with many ties
tables = arrays(float, st.tuples(st.integers(1, 25), st.integers(2, 5)), elements=numbers)


@quick
@given(tables)
def test_the_front_is_moocores(losses):
    assert on_front(losses).tolist() == moocore.is_nondominated(losses, keep_weakly=True).tolist()


@quick
@given(tables)
def test_the_hypervolume_is_moocores(losses):
    corner = np.full(losses.shape[1], 3.5)
    expected = moocore.hypervolume(losses, ref=corner)
    assert hypervolume(losses, corner) == pytest.approx(expected, abs=1e-8)


def test_the_estimate_for_a_large_front_of_many_objectives_is_close():
    losses = np.abs(np.random.default_rng(0).normal(size=(80, 6)))
    losses /= np.linalg.norm(losses, axis=1)[:, None]
    corner = np.full(6, 1.1)
    assert hypervolume(losses, corner) == pytest.approx(
        moocore.hypervolume(losses, ref=corner), 0.04
    )


@settings(quick, max_examples=40)
@given(tables, st.integers(0, 31))
def test_an_optimizers_front_is_moocores_in_any_mix_of_directions(values, bits):
    highest = [bool(bits >> i & 1) for i in range(values.shape[1])]
    goals = {f"f{i}": "max" if high else "min" for i, high in enumerate(highest)}
    opt = ACRO([(0, 1)], objectives=goals, history=bits % 2 == 0)
    for i, row in enumerate(values):
        opt.add([i / 25], row)
    kept = moocore.is_nondominated(values, maximise=highest, keep_weakly=True)
    assert [result.id for result in opt.front] == np.flatnonzero(kept).tolist()


@pytest.mark.parametrize("size", [2, 3])
def test_the_expected_gain_is_the_mean_gain_of_samples(size):
    rng, corner = np.random.default_rng(size), np.full(size, 1.2)
    front, mean, deviation = rng.random((8, size)), rng.random(size) / 2, np.full(size, 0.3)
    before = moocore.hypervolume(front, ref=corner)
    samples = rng.normal(mean, deviation, (4000, size))
    gains = [moocore.hypervolume(np.vstack([front, y]), ref=corner) - before for y in samples]
    predictions = [Normal(m[None], d[None]) for m, d in zip(mean, deviation, strict=True)]
    assert np.exp(HypervolumeGain(front, corner, [np.array] * size)(predictions)) == pytest.approx(
        np.mean(gains), 0.06
    )


@settings(quick, max_examples=30)
@given(tables)
def test_a_front_that_is_told_row_by_row_is_the_front_of_all(losses):
    optimizer = ACRO([(0, 1)], objectives={f"f{i}": "min" for i in range(losses.shape[1])})
    for row in losses:
        optimizer.add([0.5], row)
    assert [result.id for result in optimizer.front] == np.flatnonzero(on_front(losses)).tolist()


def test_a_result_joins_a_large_front_without_a_copy_of_it():
    front = Front(Objectives({"a": "min", "b": "min"}, False), [])
    for i in range(5000):
        front.offer(None, Observation((i, -i)))
    tracemalloc.start()
    front.offer(None, Observation((0.5, -0.5)))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(front.entries) == 5001 and peak < 5000 * 2 * 8
