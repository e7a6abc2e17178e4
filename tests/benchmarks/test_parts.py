"""The measure of what a part is worth."""

import importlib
from pathlib import Path

import numpy as np
import pytest

from acro_asktell.auto.constants import Constants


@pytest.fixture
def parts(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module("parts")


def test_taking_a_part_out_changes_real_constants(parts):
    for suite, some, _ in parts.PLAN:
        assert suite in parts.SUITES
        assert all(Constants(**changes) != Constants() for changes in some.values())


def test_a_part_that_helps_is_told_from_one_that_does_nothing(parts):
    rng, runs = np.random.default_rng(0), []
    for task, pair in np.ndindex(20, 10):
        out = rng.integers(2, size=2)
        for twin in 0, 1:
            loss = 100 * task + 2 * (out ^ twin)[0] + rng.normal()
            runs.append({"job": [0, str(task), pair, twin], "out": out ^ twin, "loss": loss})
    (helps, idle), halves = parts.worth(runs)
    assert helps == pytest.approx(0.44, abs=0.06)  # (Φ(√2) - 1/2) * 20 / 19
    assert abs(idle) < 2 * halves[1] < 0.1
