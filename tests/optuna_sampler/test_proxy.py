"""Through the gRPC proxy, a trial's parameters come back in another order than it asked."""

import socket
from itertools import permutations

import optuna
import pytest
from optuna.storages import GrpcStorageProxy, InMemoryStorage
from optuna.storages._grpc.server import make_server
from optuna.trial import create_trial

from acro_optuna import ACROSampler
from tests.optuna_sampler.studies import all_distinct, points, run
from tests.optuna_sampler.test_repeats import both_switches, grid, stairs, tree

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


@pytest.fixture(scope="module")
def proxy():
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    server = make_server(InMemoryStorage(), "127.0.0.1", port)
    server.start()
    storage = GrpcStorageProxy(host="127.0.0.1", port=port)
    storage.wait_server_ready(30)
    yield storage
    storage.close()
    server.stop(None).wait()


@pytest.mark.parametrize(("outer", "inner"), [("outer", "inner"), ("inner", "outer"), ("a", "b")])
def test_a_range_that_depends_on_a_parameter_is_used_up_without_a_repeat(proxy, outer, inner):
    def objective(trial):
        return trial.suggest_int(inner, 1, trial.suggest_int(outer, 1, 4))

    for seed in range(3):
        assert all_distinct(points(run(objective, 10, seed, storage=proxy)))


@pytest.mark.parametrize("objective", [tree, both_switches])
def test_a_conditional_grid_is_used_up_without_a_repeat(proxy, objective):
    assert all_distinct(points(run(objective, 12, storage=proxy)))


def invalid_diagonal(trial):
    if trial.suggest_int("n", 1, 3) == trial.suggest_int("m", 1, 3):
        raise optuna.TrialPruned
    return trial.suggest_int("inner", 1, 2)


def reordered(trial, turn):
    orders = list(permutations(trial.params))
    names = orders[turn % len(orders)]
    return create_trial(
        state=trial.state,
        value=trial.value,
        params={name: trial.params[name] for name in names},
        distributions={name: trial.distributions[name] for name in names},
    )


@pytest.mark.parametrize("order", [lambda number: -1, lambda number: number], ids=["back", "any"])
@pytest.mark.parametrize(
    ("objective", "size"),
    [(grid, 12), (tree, 12), (stairs, 12), (both_switches, 12), (invalid_diagonal, 15)],
)
def test_the_order_of_stored_parameters_causes_no_repeat(objective, size, order):
    for seed in range(3):
        trials = []
        for _ in range(size):
            study = optuna.create_study(sampler=ACROSampler(seed=seed))
            study.add_trials([reordered(trial, order(trial.number)) for trial in trials])
            study.optimize(objective, n_trials=1)
            trials = study.trials
        assert all_distinct(points(study))
