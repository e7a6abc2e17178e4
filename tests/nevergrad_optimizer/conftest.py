import pytest

import acro_nevergrad


@pytest.fixture
def seeded():
    """Make an optimizer from a registry name, and seed it afterwards as users do."""

    def make(parametrization, budget=None, *, name="ACRO", seed=0, workers=1):
        optimizer = getattr(acro_nevergrad, name)(parametrization, budget, workers)
        optimizer.parametrization.random_state.seed(seed)
        return optimizer

    return make


@pytest.fixture
def drive():
    """Ask and tell in turn, and return the values that were evaluated."""

    def run(optimizer, objective, evaluations):
        values = []
        for _ in range(evaluations):
            candidate = optimizer.ask()
            values.append(candidate.value)
            optimizer.tell(candidate, objective(candidate.value))
        return values

    return run
