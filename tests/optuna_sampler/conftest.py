import optuna
import pytest
from threadpoolctl import threadpool_limits

from acro_asktell import ACRO


@pytest.fixture(autouse=True, scope="module")
def quiet_optuna():
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with threadpool_limits(1):
        yield
    optuna.logging.set_verbosity(before)


@pytest.fixture
def told(monkeypatch):
    """The candidates whose results reach the optimizer."""
    candidates, tell = [], ACRO.tell

    def spy(self, candidate, *args, **kwargs):
        candidates.append(candidate)
        tell(self, candidate, *args, **kwargs)

    monkeypatch.setattr(ACRO, "tell", spy)
    return candidates


@pytest.fixture
def results(monkeypatch):
    """What the latest optimizer has been told, by trial number."""
    optimizers, init = [], ACRO.__init__

    def keep_history(self, *args, **kwargs):
        init(self, *args, **kwargs | {"history": True})
        optimizers.append(self)

    class Results:
        def __getitem__(self, number):
            return optimizers[-1].get(number)

    monkeypatch.setattr(ACRO, "__init__", keep_history)
    return Results()
