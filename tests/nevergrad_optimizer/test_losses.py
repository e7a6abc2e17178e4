"""Several losses, and noisy ones."""

import math
import pickle

import nevergrad as ng
import numpy as np
import pytest

from acro_nevergrad import ParametrizedACRO

p = ng.p


def box():
    return p.Array(shape=(2,), lower=-5, upper=5)


def two(x):
    return [float(np.sum((x - 1) ** 2)), float(np.sum((x + 1) ** 2))]


def front_of(core):
    return {tuple(result.values.values()) for result in core.front}


def undominated(losses):
    return {a for a in map(tuple, losses) if not any(np.less(b, a).all() for b in losses)}


@pytest.mark.parametrize("workers", [1, 4])
def test_a_list_of_losses_reaches_the_core_as_several_objectives(workers, seeded):
    optimizer, losses = seeded(box(), 32, workers=workers), []
    for _ in range(32 // workers):
        for candidate in [optimizer.ask() for _ in range(workers)]:
            losses.append(two(candidate.value))
            optimizer.tell(candidate, losses[-1])
            optimizer = pickle.loads(pickle.dumps(optimizer)) if len(losses) < 3 else optimizer
    core = optimizer._core
    assert (core.told, core.open, len(set(map(tuple, losses)))) == (32, [], 32)
    assert front_of(core) == undominated(losses)
    assert sum(sum(map(math.sqrt, pair)) < 1.15 * math.sqrt(8) for pair in losses) >= 8


def test_several_losses_may_be_told_before_the_first_ask(seeded):
    optimizer = seeded(box())
    optimizer.tell(optimizer.parametrization.spawn_child([1.0, 1.0]), [0, 8, 1])
    optimizer.ask()
    assert front_of(optimizer._core) == {(0, 8, 1)}


def test_a_reference_point_gives_the_limits(seeded):
    optimizer = seeded(box())
    candidate = optimizer.ask()
    optimizer.tell(p.MultiobjectiveReference(), [20, math.inf])
    optimizer.tell(candidate, two(candidate.value))
    assert list(optimizer._core.objectives.values()) == [("min", 20), "min"]


def right_half(x):
    return float(x[0] - 0.5)


def test_failures_and_cheap_constraints_go_with_several_losses(seeded, drive):
    optimizer = seeded(box(), 20)
    optimizer.parametrization.register_cheap_constraint(right_half)
    drive(optimizer, lambda x: [1e30, -1.0] if x[1] > 2 else two(x), 20)
    front = optimizer._core.front
    assert front and all(r.x[0] >= 0.5 and r.x[1] <= 2 for r in front)
    assert not optimizer._core.open


def test_a_published_variant_gets_the_hypervolume_score(seeded, drive):
    optimizer = seeded(box(), name="ACROBP")
    drive(optimizer, two, 30)
    assert optimizer._core.objectives is None and len(optimizer.pareto_front()) > 1


@pytest.mark.parametrize("asked", [False, True])
def test_a_noisy_recommendation_is_no_fluke(asked):
    def told(noisy):
        optimizer = ParametrizedACRO(noisy=noisy)(p.Choice(["a", "b"]))
        assert optimizer.recommend().value in ("a", "b")
        if asked:
            optimizer.ask()
        for option, losses in {"a": [39, 1, 80, 60, 45], "b": [20, 18, 22, 19, 21]}.items():
            for loss in losses:
                optimizer.tell(optimizer.parametrization.spawn_child(new_value=option), loss)
        return optimizer.recommend()

    assert told(noisy=False).value == "a"
    assert told(noisy=True).value == "b" and 10 < told(noisy=True).loss < 35


def test_a_noisy_run_recommends_a_point_that_was_tried(drive):
    rng, optimizer = np.random.default_rng(0), ParametrizedACRO(noisy=True)(box(), 30)
    optimizer.parametrization.random_state.seed(0)
    tried = drive(optimizer, lambda x: two(x)[0] + rng.normal(), 30)
    best = pickle.loads(pickle.dumps(optimizer)).recommend().value
    assert any(np.allclose(best, x) for x in tried) and two(best)[0] < 2
