import math
import pickle
from itertools import count

import numpy as np
import pytest

from acro_asktell import ACRO
from acro_asktell.optimizer import campaign_of
from acro_nevergrad import ParametrizedACRO, costs
from tests.nevergrad_optimizer.test_losses import box, right_half, two


@pytest.fixture(autouse=True)
def every_reading_of_the_clock_is_a_second_later(monkeypatch):
    monkeypatch.setattr(costs, "perf_counter", count().__next__)


def total(x):
    return float(x.sum())


@pytest.mark.parametrize("objective", [total, two])
def test_an_evaluation_costs_its_seconds_and_a_rejected_candidate_nothing(objective):
    optimizer = ParametrizedACRO(cost_budget=100)(box(), 8)
    optimizer.parametrization.register_cheap_constraint(right_half)
    optimizer.minimize(objective)
    assert (optimizer._core.cost_spent, optimizer._core.cost_left) == (8, 92)


def test_told_costs_count_before_the_first_ask_and_across_a_dump():
    optimizer = ParametrizedACRO(cost_budget=100)(box())
    optimizer.tell(optimizer.parametrization.spawn_child([1.0, 1.0]), 1.0, cost=5)
    optimizer = pickle.loads(pickle.dumps(optimizer))
    candidate = optimizer.ask()
    optimizer = pickle.loads(pickle.dumps(optimizer))
    optimizer.tell(candidate, 2.0, cost=20)
    assert optimizer._core.cost_left == 75


def test_related_studies_bring_their_costs():
    earlier, core = ParametrizedACRO()(box()), ACRO([(-1, 1)] * 2)
    earlier.tell(earlier.ask(), 1.0, cost=5)
    core.tell(core.ask(), 1.0, cost=6)
    listed = [([0, 1], 1.0, 7), ([1, 1], 2.0)]
    configured = ParametrizedACRO(related=[earlier, core, listed], cost_budget=100)
    optimizer = pickle.loads(pickle.dumps(configured(box())))
    optimizer.ask()
    sources = campaign_of(optimizer._core).options.related
    np.testing.assert_equal([source.costs for source in sources], [[5], [6], [7, math.nan]])


def test_without_a_cost_budget_nothing_is_timed(seeded):
    optimizer = seeded(box(), 3)
    optimizer.minimize(total)
    assert optimizer._core.cost_spent == 0


@pytest.mark.parametrize("cost", [-1, math.nan, math.inf, "3"])
def test_a_bad_cost_is_refused_and_the_result_can_be_told_again(cost):
    optimizer = ParametrizedACRO(cost_budget=100)(box())
    candidate = optimizer.ask()
    with pytest.raises((TypeError, ValueError), match="cost must be"):
        optimizer.tell(candidate, 1.0, cost=cost)
    optimizer.tell(candidate, 1.0, cost=3)
    assert (optimizer.num_tell, optimizer._core.cost_spent) == (1, 3)


def test_a_bad_cost_budget_is_refused():
    with pytest.raises(ValueError, match="cost_budget"):
        ParametrizedACRO(cost_budget=0)
