import math

import numpy as np
import pytest

from acro_asktell import ACRO, VARIANTS
from tests.reactor.sequential import Sequential

PUBLISHED = [variant for variant in VARIANTS if variant != "auto"]
BOX = [(-4, 6)] * 5


def objective(x):
    """Smooth, so that another platform's rounding changes no decision."""
    return float(np.sum(np.arange(1, 6) * (x - 1.5) ** 2))


def lively(variant):
    """Settings under which a short run meets all four reactions."""
    if variant.startswith("ACRO"):
        return {"population": 4, "change_rate": 0.1}
    thresholds = {"decomposition_threshold": 8, "synthesis_threshold": 20}
    return {"population": 6, "initial_kinetic": 200, "buffer": 500, **thresholds}


def run(variant, settings, evaluations, budget=1000):
    optimizer = ACRO(BOX, budget, 7, variant, settings=settings)
    for _ in range(evaluations):
        candidate = optimizer.ask()
        optimizer.tell(candidate, objective(candidate.x))
    return optimizer


@pytest.mark.parametrize("variant", PUBLISHED)
@pytest.mark.parametrize("overridden", [False, True])
def test_told_in_turn_a_variant_is_the_sequential_algorithm(variant, overridden):
    settings = lively(variant) if overridden else {}
    plain = Sequential(objective, -4, 6, 5, 1000, 7, variant, settings).run()
    optimizer = run(variant, settings, len(plain.points))
    np.testing.assert_allclose([r.x for r in optimizer.history], plain.points, atol=1e-9)
    now = optimizer.snapshot()
    assert now.population == len(plain.molecules)
    assert now.buffer == pytest.approx(plain.buffer)
    assert now.kinetic == pytest.approx(sum(molecule.ke for molecule in plain.molecules))
    assert len({r.reaction for r in optimizer.history}) >= (5 if overridden else 3)


# The sum of 500 values with the paper's settings, and with lively ones. A user's seed must give
# the same run in every release, so these figures are never to be updated.
PINNED = {
    "ACRO/BP": (63594.128735, 44410.050962),
    "ACRO/HP": (71027.14663, 49451.498704),
    "ACRO/BB": (63594.128735, 35647.866098),
    "CRO/BP": (59685.198024, 24957.064139),
    "CRO/HP": (62914.014004, 26947.493492),
    "CRO/BB": (59685.198024, 33964.977195),
    "CRO/D": (58303.886584, 47120.673814),
}


@pytest.mark.parametrize("variant", PUBLISHED)
def test_a_published_variant_never_changes(variant):
    runs = [run(variant, settings, 500) for settings in ({}, lively(variant))]
    sums = [math.fsum(result.value for result in each.history) for each in runs]
    assert sums == pytest.approx(PINNED[variant], rel=1e-8)


def started(**settings):
    """Two molecules, 0 and 1, with potential energies of 10 and 20 and 20 kinetic each."""
    optimizer = ACRO(BOX, seed=0, variant="ACRO/BP", settings={"population": 2, **settings})
    for value in (10, 20):
        optimizer.tell(optimizer.ask(), value)
    return optimizer


def test_the_first_population_is_the_first_results_that_do_not_fail():
    optimizer = ACRO(BOX, seed=0, variant="ACRO/BP", settings={"population": 2})
    asked = [optimizer.ask() for _ in range(30)]
    assert {candidate.reaction for candidate in asked} == {"initial"}
    for id, value in [(29, math.nan), (5, 1), (3, -math.inf), (17, 2)]:
        assert optimizer.ask().reaction == "initial"
        optimizer.tell(id, value)
    assert optimizer.ask().reaction != "initial"
    assert optimizer.snapshot().potential == 3


def test_a_reaction_with_two_products_settles_when_the_last_is_told_in_either_order():
    outcomes = []
    for order in (1, -1):
        optimizer = started(collision_rate=1)
        first, last = [(optimizer.ask(), 3), (optimizer.ask(), 4)][::order]
        optimizer.tell(*first)
        assert (optimizer.snapshot().potential, optimizer.best.value) == (30, first[1])
        optimizer.tell(*last)
        assert optimizer.snapshot().potential == 7
        outcomes.append(optimizer.ask())
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda optimizer, candidate: optimizer.tell(candidate, math.nan),
        lambda optimizer, candidate: optimizer.tell(candidate, -math.inf),
        lambda optimizer, candidate: optimizer.tell(candidate, 0, constraints=[1]),
        lambda optimizer, candidate: optimizer.tell(candidate, 0, estimate=True),
        ACRO.abandon,
    ],
)
@pytest.mark.parametrize("spoiled_first", [True, False])
def test_a_product_without_an_energy_rejects_its_reaction(spoil, spoiled_first):
    optimizer = started(collision_rate=1)
    before, bad, good = optimizer.snapshot(), optimizer.ask(), optimizer.ask()
    steps = [lambda: spoil(optimizer, bad), lambda: optimizer.tell(good, 3)]
    for step in steps if spoiled_first else steps[::-1]:
        step()
    assert optimizer.snapshot() == before
    assert optimizer.best.value == 3


def test_a_reaction_settles_against_its_reactant_as_it_is_then():
    optimizer = started(collision_rate=0)
    asked = [optimizer.ask() for _ in range(20)]
    early, late = [c for c in asked if c.ticket["parents"] == [0]][:2]
    optimizer.tell(late, 30)  # spends all of its kinetic energy
    optimizer.tell(early, 29)
    now = optimizer.snapshot()
    assert (now.potential, now.kinetic + now.buffer) == (29 + 20, pytest.approx(1 + 20))


def test_a_result_whose_reactant_is_gone_enters_as_a_foreign_one():
    optimizer = started(collision_rate=0)
    orphan = next(c for c in iter(optimizer.ask, None) if c.ticket["parents"] == [1])
    optimizer.add([0] * 5, 5)  # displaces molecule 1
    optimizer.tell(orphan, 7)  # displaces molecule 0
    assert optimizer.snapshot().potential == 12


@pytest.mark.parametrize(("value", "potential"), [(1, 11), (15, 25), (20, 30), (99, 30)])
def test_a_foreign_result_displaces_the_worst_molecule_if_it_is_better(value, potential):
    optimizer = started()
    optimizer.add([0] * 5, value)
    now = optimizer.snapshot()
    assert (now.population, now.potential, now.kinetic) == (2, potential, 40)
