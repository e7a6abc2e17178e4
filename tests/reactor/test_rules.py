"""The paper's rules and figures, seen through the optimizer where it shows them."""

from collections import Counter

import pytest

from acro_asktell import ACRO
from acro_asktell.reactor.dice import throw
from acro_asktell.reactor.rules import decomposition_chance, loss_rate

BOX = [(-100, 100)] * 3


def tell(optimizer, values):
    for value in values:
        optimizer.tell(optimizer.ask(), value)
    return optimizer.snapshot()


def started(variant="ACRO/BP", budget=None, **settings):
    optimizer = ACRO(BOX, budget, 0, variant, settings=settings)
    tell(optimizer, range(settings.get("population", 20)))
    return optimizer


@pytest.mark.parametrize(
    ("size", "initial", "chance"),
    [(20, 20, 0.5), (1, 20, 1), (39, 20, 0), (99, 20, 0), (3, 5, 0.75), (1, 1, 1), (2, 1, 0)],
)
def test_feedback_pulls_the_population_towards_its_initial_size(size, initial, chance):
    assert decomposition_chance(size, initial) == chance


def test_loss_rates_are_a_folded_normal_cut_off_at_one():
    rates = [loss_rate(throw(0, id)) for id in range(10_000)]
    assert min(rates) >= 0 and max(rates) == 1
    assert sum(rates) / len(rates) == pytest.approx(0.3 * 0.7979, abs=0.01)


@pytest.mark.parametrize(
    ("variant", "kinetic", "buffer", "step"),
    [("ACRO/BP", 19 * 20, 0, 0.5), ("CRO/BP", 1e7, 1e5, 1 / 200), ("CRO/D", 1e7, 1e5, 1)],
)
def test_the_starting_energy_and_step(variant, kinetic, buffer, step):
    now = started(variant).snapshot()
    assert (now.population, now.kinetic / 20, now.buffer) == (20, kinetic, buffer)
    assert now.step == pytest.approx(step)


@pytest.mark.parametrize(
    ("budget", "settings", "period"),
    [(3000, {}, 30), (50, {}, 1), (None, {}, 100), (3000, {"period": 7}, 7)],
)
def test_the_success_rule_acts_once_a_period(budget, settings, period):
    optimizer = started(budget=budget, **settings)
    assert tell(optimizer, [5] * (period - 1)).step == 0.5
    assert tell(optimizer, [5]).step == 0.5 * 0.85


@pytest.mark.parametrize(("successes", "factor"), [(19, 0.85), (20, 1), (21, 1 / 0.85)])
def test_the_step_follows_one_success_in_five_over_the_last_ten_periods(successes, factor):
    optimizer = started(period=10)
    forgotten = [-1 - i for i in range(10)]
    window = [-100 - i for i in range(successes)] + [5] * (100 - successes)
    before = tell(optimizer, forgotten + window[:-1]).step
    assert tell(optimizer, window[-1:]).step == pytest.approx(before * factor)


def test_only_the_step_of_cro_d_decays():
    assert tell(started("CRO/D"), [5] * 299).step == pytest.approx(0.99**2)
    assert tell(started("CRO/BP"), [5] * 299).step == pytest.approx(1 / 200)


def test_reactions_are_drawn_at_their_rates():
    optimizer = started(change_rate=0.1)
    asked = (optimizer.ask() for _ in range(6000))
    counts = Counter(c.reaction for c in asked if c.ticket["group"] == c.id)
    shares = {reaction: count / counts.total() for reaction, count in counts.items()}
    expected = {"on-wall": 0.72, "inter-molecular": 0.18, "decomposition": 0.05, "synthesis": 0.05}
    assert shares == pytest.approx(expected, rel=0.2)


def test_a_lone_molecule_can_only_decompose():
    optimizer = started(population=1, change_rate=1)
    assert {optimizer.ask().reaction for _ in range(50)} == {"decomposition"}
