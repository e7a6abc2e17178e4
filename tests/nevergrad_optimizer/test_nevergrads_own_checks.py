"""Nevergrad's tests of its own optimizers, run on ours.

They skip or return early by a hash of the optimizer's name, and the suggest tests by its letters.
So ours runs under an alias that passes each filter, and we count the results that it was told.
"""

import warnings

import nevergrad as ng
import numpy as np
import pytest

import acro_nevergrad

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    from nevergrad.optimization import test_optimizerlib as checks
    from nevergrad.optimization import test_suggest as suggest_checks

NAMES = [name for name in acro_nevergrad.__all__ if name.isupper()]
ALIAS = "acroab"


@pytest.fixture
def run(monkeypatch):
    """Run a check on a name of ours, and return how many results were told. A skip fails."""
    told, tell = [], acro_nevergrad.ACROOptimizer.tell
    monkeypatch.setattr(
        acro_nevergrad.ACROOptimizer, "tell", lambda *args: told.append(tell(*args))
    )
    monkeypatch.setattr(checks, "SkipTest", AssertionError)
    monkeypatch.setattr(suggest_checks, "SkipTest", AssertionError)
    monkeypatch.setattr(checks, "long_name", lambda name: False)  # this one throws a die
    monkeypatch.setattr(np.random, "randint", np.random.RandomState(0).randint)  # seeds each run

    def call(check, name):
        monkeypatch.setitem(ng.optimizers.registry.data, ALIAS, ng.optimizers.registry[name])
        check(ALIAS)
        return len(told)

    return call


@pytest.mark.parametrize("name", NAMES)
def test_check_optimizer(name, run):
    def check(alias):
        # The published variants are built for far more than 300 evaluations.
        checks.check_optimizer(ng.optimizers.registry[alias], verify_value=name == "ACRO")

    assert run(check, name) > 300


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("check", "evaluations"),
    [
        (checks.test_infnan, 70),
        (checks.test_parametrization_offset, 10),
        (suggest_checks.test_suggest_optimizers, 7),
        (suggest_checks.test_optimizers_suggest, 1),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_every_variant_passes(check, evaluations, name, run):
    assert run(check, name) == evaluations


def test_optimizers_minimal(run):
    assert run(checks.test_optimizers_minimal, "ACRO") >= 400
