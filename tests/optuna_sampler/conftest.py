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
