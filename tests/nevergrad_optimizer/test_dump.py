import copy
import io
import pickle
import subprocess
import sys
from pathlib import Path

import nevergrad as ng
import numpy as np
import pytest

import acro_nevergrad
from tests.fixtures.nevergrad_dump import go_on, interrupted, loss

FIXTURES = sorted((Path(__file__).parents[1] / "fixtures").glob("nevergrad_v*.pkl"))
NAMES = [name for name in acro_nevergrad.__all__ if name.isupper()]

RESUME = """
import pickle, sys
import nevergrad as ng

assert "acro_nevergrad" not in sys.modules
for name in sys.argv[1:]:
    optimizer = ng.optimizers.base.Optimizer.load(name + ".pkl")
    with open(name + ".results", "rb") as file:
        waiting, losses = pickle.load(file)
    for candidate, loss in waiting:
        optimizer.tell(candidate, loss)
    values = []
    for loss in losses:
        candidate = optimizer.ask()
        values.append(candidate.value)
        optimizer.tell(candidate, loss)
    print(values, optimizer.recommend().value, optimizer.num_tell_not_asked)
"""


def test_a_process_that_never_imported_us_continues_exactly(tmp_path):
    expected = []
    for name in NAMES:
        optimizer, waiting = interrupted(name)
        optimizer.dump(tmp_path / f"{name}.pkl")
        told = [(candidate, loss(candidate.value)) for candidate in reversed(waiting)]
        values = go_on(optimizer, waiting, 20)
        (tmp_path / f"{name}.results").write_bytes(pickle.dumps((told, list(map(loss, values)))))
        expected.append(f"{values} {optimizer.recommend().value} 0")
    command = [sys.executable, "-c", RESUME, *NAMES]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).splitlines() == expected


@pytest.mark.parametrize("name", NAMES)
def test_a_dump_names_only_our_two_public_classes(name):
    found = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            found.add(f"{module}.{name}")
            return super().find_class(module, name)

    Spy(io.BytesIO(pickle.dumps(interrupted(name)))).load()
    assert {name for name in found if name.startswith("acro")} == {
        "acro_nevergrad.ACROOptimizer",
        "acro_nevergrad.ParametrizedACRO",
    }


def test_a_copy_made_before_the_first_ask_keeps_earlier_results(seeded, drive):
    optimizer = seeded(2)
    optimizer.tell(optimizer.parametrization.spawn_child([1.0, 2.0]), 5.0)
    twin = copy.deepcopy(optimizer)
    runs = [drive(each, lambda x: float(x @ x), 15) for each in (optimizer, twin)]
    np.testing.assert_array_equal(*runs)
    assert twin._core.told == 16


def test_the_dump_callback_saves_a_run_that_minimize_resumes(seeded, tmp_path):
    def crashing(x):
        if optimizer.num_tell == 12:
            raise KeyboardInterrupt
        return np.linalg.norm(x)

    start = [3.0, -2.0]
    optimizer = seeded(ng.p.Array(init=start), 25)
    optimizer.register_callback("ask", ng.callbacks.OptimizerDump(tmp_path / "run.pkl"))
    with pytest.raises(KeyboardInterrupt):
        optimizer.minimize(crashing)
    resumed = acro_nevergrad.ACRO.load(tmp_path / "run.pkl").minimize(np.linalg.norm)
    assert resumed.loss == seeded(ng.p.Array(init=start), 25).minimize(np.linalg.norm).loss


def test_a_dump_from_a_later_release_says_to_upgrade(seeded):
    state = seeded(2).__getstate__()
    state["acro"]["version"] += 1
    with pytest.raises(ValueError, match="upgrade acro-asktell"):
        object.__new__(acro_nevergrad.ACROOptimizer).__setstate__(state)


@pytest.mark.skipif(np.__version__ < "2", reason="the fixtures hold NumPy 2's random state")
def test_stored_dumps_still_load_and_continue():
    assert FIXTURES
    for path in FIXTURES:
        optimizer, waiting, following = pickle.loads(path.read_bytes())
        values = go_on(optimizer, waiting, len(following))
        assert (optimizer.num_tell, optimizer.num_tell_not_asked) == (43, 0)
        if optimizer.name != "ACRO":  # a later `auto` may choose other points
            assert values == [pytest.approx(value) for value in following]


@pytest.mark.skipif(np.__version__ < "2", reason="the fixture holds NumPy 2's random state")
def test_a_first_release_dump_with_several_losses_goes_on_with_those_and_not_their_score():
    """One optimizer has 8 results and 2 open asks. The other has 2 results, and has not asked."""
    dumps = pickle.loads(FIXTURES[0].with_name("nevergrad_losses_v1.pkl").read_bytes())
    for (optimizer, waiting), told in zip(dumps, (11, 3), strict=True):
        assert optimizer._configured_optimizer == acro_nevergrad.ACRO
        known = {tuple(candidate.losses) for candidate in optimizer.pareto_front()}
        for candidate in [*waiting, optimizer.ask()]:
            optimizer.tell(candidate, [99.0, 99.0])
        core = optimizer._core
        assert {tuple(result.values.values()) for result in core.front} == known
        assert (core.told, core.open) == (told, [])
