"""Generators are stopped early, wherever they run."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from acro_asktell import ACRO, minimize

BOX = [(-1, 1)] * 3
EPOCHS = 16


def train(x):
    for epoch in range(1, EPOCHS + 1):
        yield float(x @ x) + 1 / epoch


def processes():
    return ProcessPoolExecutor(2, multiprocessing.get_context("fork"))


def hidden(x):
    return train(x)


forks = [
    pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="forks"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]


@pytest.mark.parametrize(
    ("executor", "workers"),
    [
        (nullcontext, 1),
        (nullcontext, 2),
        (ThreadPoolExecutor, 2),
        pytest.param(processes, 2, marks=forks),
    ],
)
def test_hopeless_curves_are_stopped_and_all_are_kept(executor, workers, tmp_path):
    path = tmp_path / "run.acro"
    with executor() as pool:
        outcome = minimize(train, BOX, 24, 0, executor=pool, workers=workers, checkpoint=path)
    for result in ACRO.load(path).history:
        assert result.curve == list(enumerate(train(result.x), 1))[: len(result.curve)]
        assert result.status == ("ok" if len(result.curve) == EPOCHS else "stopped")
    assert any(result.status == "stopped" for result in outcome.history)
    assert (outcome.nfev, len(outcome.front[0].curve)) == (24, EPOCHS)


def test_a_stopped_generator_cleans_up_before_the_callback_sees_its_result():
    cleaned, seen = [], []

    def objective(x):
        try:
            yield from train(x)
        finally:
            cleaned.append(x)

    outcome = minimize(objective, BOX, 20, 0, callback=lambda r: seen.append((r, len(cleaned))))
    assert seen == list(zip(outcome.history, range(1, 21), strict=True))
    assert [r.curve for r, _ in seen] == [r.curve for r in outcome.history]
    assert any(result.status == "stopped" for result, _ in seen)


def test_a_caught_exception_midway_is_a_failure_that_keeps_its_curve():
    def objective(_):
        yield 3.0
        raise MemoryError

    [result] = minimize(objective, BOX, 1, catch=MemoryError).history
    assert (result.status, result.curve) == ("failed", [(1, 3)])


def test_a_training_that_was_broken_off_starts_its_curve_afresh(tmp_path):
    path = tmp_path / "run.acro"
    optimizer = ACRO(BOX)
    candidate = optimizer.ask()
    for step in range(40):
        optimizer.report(candidate, step / 2, math.pi)
    optimizer.save(path)
    [result] = minimize(train, BOX, 1, checkpoint=path).history
    assert result.curve == list(enumerate(train(result.x), 1))


@pytest.mark.parametrize("executor", [pytest.param(processes, marks=forks)])
def test_a_function_that_only_returns_a_generator_is_refused_on_processes(executor):
    assert len(minimize(hidden, BOX, 1).history[0].curve) == EPOCHS
    with executor() as pool, pytest.raises(TypeError, match="itself be a generator function"):
        minimize(hidden, BOX, 2, executor=pool)


def test_a_published_variant_refuses_a_generator_before_it_runs(tmp_path):
    with pytest.raises(ValueError, match="stopping a generator early"):
        minimize(train, BOX, 2, variant="ACRO/BP", checkpoint=tmp_path / "run.acro")
    assert not list(tmp_path.iterdir())
