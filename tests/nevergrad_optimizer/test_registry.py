import importlib
import subprocess
import sys

import nevergrad as ng
import numpy as np
import pytest

import acro_nevergrad
from acro_asktell import ACRO, VARIANTS
from acro_nevergrad import ParametrizedACRO


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_has_a_name_and_runs_exactly_as_in_the_core(variant, seeded, drive):
    name = "ACRO" if variant == "auto" else variant.replace("/", "")
    assert ng.optimizers.registry[name] is getattr(acro_nevergrad, name)
    optimizer = seeded(ng.p.Array(shape=(3,), lower=-4, upper=6), 40, name=name)
    assert optimizer.name == name
    values = drive(optimizer, lambda x: float(x @ x), 40)

    core = ACRO([(-4, 6)] * 3, 40, optimizer._core.seed, variant)
    core.enqueue([1, 1, 1])
    for value in values:
        candidate = core.ask()
        np.testing.assert_array_equal(candidate.x, value)
        core.tell(candidate, float(value @ value))


def test_options_reach_the_reactor(drive):
    configured = ParametrizedACRO(variant="ACRO/BB", settings={"population": 4})
    assert repr(configured) == "ParametrizedACRO(settings={'population': 4}, variant='ACRO/BB')"
    assert ParametrizedACRO(**configured.config()) == configured != ParametrizedACRO()
    optimizer = configured(2)
    drive(optimizer, lambda x: float(x @ x), 6)
    assert optimizer._core.snapshot().population <= 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variant": "ACROBP"}, "did you mean 'ACRO/BP'"),
        ({"variant": "CRO/D", "settings": {"popsize": 4}}, "popsize"),
        ({"variant": "CRO/D", "settings": {"population": 0}}, "population must be at least 1"),
        ({"settings": 4}, "settings must be a dict"),
    ],
)
def test_bad_options_are_refused_when_they_are_given(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ParametrizedACRO(**options)


def test_a_reload_keeps_the_names():
    importlib.reload(acro_nevergrad)
    assert ng.optimizers.registry["ACRO"] is acro_nevergrad.ACRO


def test_importing_without_nevergrad_says_what_to_install():
    code = "import sys; sys.modules['nevergrad'] = None; import acro_asktell, acro_nevergrad"
    process = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert process.stderr.strip().endswith("needs Nevergrad: pip install nevergrad")
