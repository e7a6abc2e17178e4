import nevergrad
import numpy as np
import pytest

from acro_asktell import ACRO, cec
from acro_asktell.cec import run as run_module
from acro_asktell.cec.plan import Protocol, Task
from acro_asktell.cec.run import perform


@pytest.mark.parametrize("variant", ["ACRO/BP", "auto"])
def test_a_run_is_the_plain_ask_tell_loop_with_its_seed(variant):
    run = perform(Protocol("cec2013", 2, 60, 0), Task(12, variant, 1), None)

    problem = cec.problem("cec2013", 12, 2)
    optimizer = ACRO(problem.bounds, budget=60, seed=run.seed, variant=variant)
    errors = []
    for _ in range(60):
        candidate = optimizer.ask()
        optimizer.tell(candidate, problem(candidate.x))
        errors.append(optimizer.best.value - problem.optimum)
    assert (run.evaluations, run.error) == (60, errors[-1])
    assert all(error == errors[evaluations - 1] for evaluations, error in run.trace)


def test_a_solved_run_counts_as_zero_and_ends_early():
    run = perform(Protocol("paper", 2, 20_000, 0), Task(1, "CRO/D", 1), None)
    solved = perform(Protocol("paper", 2, 40_000, 0), Task(1, "ACRO/BP", 1), None)
    assert run.error > 1e-8
    assert run.evaluations == 20_000
    assert solved.error == 0
    assert solved.evaluations < 40_000
    assert solved.trace[-1] == (40_000, 0)


def test_an_error_below_the_nominal_optimum_is_not_clipped(monkeypatch):
    sphere = cec.problem("paper", 1, 2)
    sphere.optimum = 1e6
    monkeypatch.setattr(run_module, "Problem", lambda *arguments: sphere)
    run = perform(Protocol("paper", 2, 100, 0), Task(1, "ACRO/BP", 1), None)
    assert run.error < -9e5
    assert run.evaluations == 100


@pytest.mark.parametrize("peer", ["TwoPointsDE", "CMA", "DiscreteOnePlusOne"])
def test_a_nevergrad_peer_depends_on_its_seed_alone(peer):
    assert peer in nevergrad.optimizers.registry
    protocol = Protocol("paper", 5, 120, 0)
    runs = []
    for noise, number in enumerate((1, 1, 2)):
        np.random.seed(noise)  # noqa: NPY002
        runs.append(perform(protocol, Task(1, peer, number), None))
        assert np.random.random() == np.random.RandomState(noise).random()  # noqa: NPY002
    assert runs[0] == runs[1]
    assert runs[0].error != runs[2].error
    assert runs[0].error < runs[0].trace[0][1]
