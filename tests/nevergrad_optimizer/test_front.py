"""`pareto_front()`, and dumps with several losses."""

import logging
import math
import pickle

import nevergrad as ng
import numpy as np
import pytest
from nevergrad.optimization.multiobjective.hypervolume import HypervolumeIndicator

import acro_nevergrad
from tests.nevergrad_optimizer.test_losses import box, right_half, two

p = ng.p
both = pytest.mark.parametrize("name", ["ACRO", "ACROBP"])


def tell(optimizer, losses, x=1.0, violation=None):
    optimizer.tell(optimizer.parametrization.spawn_child([x, 0.0]), losses, violation)


def front(optimizer, *options):
    return sorted(candidate.losses.tolist() for candidate in optimizer.pareto_front(*options))


@both
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, 1e30])
def test_one_bad_loss_makes_a_failure_and_leaves_the_front_alone(name, bad, seeded):
    optimizer = seeded(box(), name=name)
    logger = ng.callbacks.OptimizationLogger(logger=logging.getLogger("quiet"))
    optimizer.register_callback("tell", logger)
    tell(optimizer, [bad, -9])
    assert optimizer.pareto_front() == []
    for i in range(20):
        tell(optimizer, [i, -i] if i % 2 else [-9, bad], x=i / 10)
    assert front(optimizer) == [[i, -i] for i in range(1, 20, 2)]
    optimizer.ask()
    assert optimizer._core.told == 21


@both
@pytest.mark.parametrize("budget", [None, 10])
def test_the_front_holds_only_feasible_points(name, budget, seeded):
    optimizer = seeded(box(), budget, name=name)
    optimizer.parametrization.register_cheap_constraint(right_half)
    tell(optimizer, [0, 0], violation=[-1, 0.1])
    tell(optimizer, [1, 1], x=0.0)
    assert optimizer.pareto_front() == []
    tell(optimizer, [2, 3], x=2.0, violation=[0])
    tell(optimizer, [3, 2], x=3.0)
    assert front(optimizer) == front(pickle.loads(pickle.dumps(optimizer))) == [[2, 3], [3, 2]]


def test_with_one_loss_and_no_budget_an_infeasible_point_is_not_the_best_either(seeded):
    optimizer = seeded(box())
    optimizer.parametrization.register_cheap_constraint(right_half)
    tell(optimizer, 0.0, x=0.0)
    tell(optimizer, 1.0)
    assert [candidate.loss for candidate in optimizer.pareto_front()] == [1]


@both
def test_a_reference_cuts_the_front_once_a_point_lies_within_it(name, seeded):
    optimizer = seeded(box(), name=name)
    optimizer.tell(p.MultiobjectiveReference(), [5, 5])
    assert optimizer.pareto_front() == []
    tell(optimizer, [0, 9])
    assert front(optimizer) == [[0, 9]]
    tell(optimizer, [4, 4], x=2.0)
    assert front(optimizer) == [[4, 4]]


@pytest.mark.parametrize("subset", ["random", "loss-covering", "domain-covering", "hypervolume"])
def test_a_subset_of_the_front(subset, seeded):
    optimizer = seeded(box())
    for i in range(6):
        tell(optimizer, [i, -i], x=i / 2)
    chosen = front(optimizer, 2, subset)
    assert len(chosen) == 2 and all(losses in front(optimizer) for losses in chosen)


@both
def test_a_large_front_is_dumped_and_loaded(name, seeded, tmp_path):
    optimizer = seeded(box(), name=name)
    for i in [0, 239, *range(1, 239)]:
        tell(optimizer, [i, -i], x=i / 100)
    optimizer.dump(tmp_path / "run.pkl")
    loaded = acro_nevergrad.ACRO.load(tmp_path / "run.pkl")
    tell(loaded, [0.5, -0.5])
    assert len(front(loaded)) == 241


def test_our_variant_computes_no_hypervolume_and_keeps_its_archive(seeded, drive, monkeypatch):
    monkeypatch.delattr(HypervolumeIndicator, "compute")
    optimizer = seeded(box())
    values = drive(optimizer, two, 20)
    assert len(optimizer.archive) == len(np.unique(values, axis=0)) == 20


def test_a_dump_that_fails_leaves_the_earlier_one(seeded, tmp_path):
    optimizer, path = seeded(box()), tmp_path / "run.pkl"
    optimizer.dump(path)
    before = path.read_bytes()
    optimizer.register_callback("ask", lambda _: None)
    with pytest.raises((pickle.PicklingError, AttributeError)):
        optimizer.dump(path)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]
