import numpy as np
import pytest

from acro_asktell.reactor.ledger import Ledger, Molecule
from acro_asktell.storage.records import to_plain

OLD, NEW, OTHER = np.array([0.0]), np.array([1.0]), np.array([2.0])


def molecule(id, potential, kinetic=0.0):
    return Molecule(id, OLD, potential, loss_rate=0.2, kinetic=kinetic)


@pytest.fixture
def ledger():
    """Molecules of 10 + 4 and 6 + 2, and a buffer of 8. Whatever a test does, the books balance."""
    ledger = Ledger()
    ledger.admit(molecule(0, 10, 3))
    ledger.admit(molecule(1, 6, 1))
    ledger.heat(kinetic=1, buffer=8)
    assert ledger.imported == 30
    yield ledger
    held = sum(m.potential + m.kinetic for m in ledger.molecules.values())
    assert held + ledger.buffer == pytest.approx(ledger.imported)


def energies(ledger):
    return {id: (m.potential, m.kinetic) for id, m in ledger.molecules.items()}


def pair(ledger):
    return list(ledger.molecules.values())


@pytest.mark.parametrize(("share", "kinetic"), [(0, 1), (0.5, 3), (1, 5)])
def test_an_on_wall_collision_keeps_from_the_loss_rate_to_all_of_the_spare(ledger, share, kinetic):
    first = ledger.molecules[0]
    assert ledger.on_wall(first, NEW, 9, share)
    assert first.structure is NEW and first.potential == 9
    assert (first.kinetic, ledger.buffer) == pytest.approx((kinetic, 8 + 5 - kinetic))


def test_kinetic_energy_pays_for_a_worse_point_down_to_the_last_unit(ledger):
    assert ledger.on_wall(ledger.molecules[0], NEW, 14, 0.5)
    assert energies(ledger)[0] == (14, 0)


def test_a_collision_of_two_pools_their_energy_and_splits_the_spare(ledger):
    assert ledger.collide(pair(ledger), (NEW, OTHER), (17, 1), 0.25)
    assert energies(ledger) == {0: (17, 1), 1: (1, 3)}
    assert [m.structure[0] for m in pair(ledger)] == [1, 2]


def test_a_synthesis_gives_all_the_spare_to_its_product(ledger):
    assert ledger.synthesize(pair(ledger), molecule(2, 5))
    assert (energies(ledger), ledger.buffer) == ({2: (5, 17)}, 8)


@pytest.mark.parametrize(
    ("potential", "wanted", "kinetic", "buffer"),
    [
        (5, None, (1, 3), 8),  # the spare suffices, so nothing is borrowed
        (8, None, (0.5, 1.5), 4),  # borrows half of the buffer
        (5, 1, (1, 1), 10),  # ACRO: the surplus goes to the buffer
        (5, 5, (5, 5), 2),  # ACRO: the buffer makes up the rest
        (8, 99, (3, 3), 0),  # ACRO: as far as it can
    ],
)
def test_a_decomposition_shares_out_its_energy(ledger, potential, wanted, kinetic, buffer):
    halves = molecule(2, potential), molecule(3, potential)
    assert ledger.decompose(ledger.molecules[0], halves, 0.25, 0.5, wanted)
    assert energies(ledger) == {1: (6, 2), 2: (potential, kinetic[0]), 3: (potential, kinetic[1])}
    assert ledger.buffer == buffer


@pytest.mark.parametrize(
    "reaction",
    [
        lambda ledger: ledger.on_wall(ledger.molecules[0], NEW, 14.01, 0.5),
        lambda ledger: ledger.collide(pair(ledger), (NEW, OTHER), (1, 21.01), 0.5),
        lambda ledger: ledger.synthesize(pair(ledger), molecule(2, 22.01)),
        lambda ledger: ledger.decompose(
            ledger.molecules[0], (molecule(2, 9), molecule(3, 9.01)), 0.5, 0.5
        ),
    ],
)
def test_a_reaction_that_energy_does_not_allow_changes_nothing(ledger, reaction):
    before = to_plain(ledger)
    assert not reaction(ledger)
    np.testing.assert_equal(to_plain(ledger), before)


def test_a_newcomer_inherits_kinetic_energy_and_the_difference_is_booked(ledger):
    ledger.displace(molecule(2, 3))
    assert (energies(ledger), ledger.imported) == ({1: (6, 2), 2: (3, 4)}, 23)


def test_a_molecule_is_idle_until_it_beats_its_own_best(ledger):
    first = ledger.molecules[0]
    first.idle = 7
    for potential, expected in [(11, (10, 7)), (10, (10, 7)), (9, (9, 0))]:
        ledger.on_wall(first, NEW, potential, 1)
        assert (first.lowest, first.idle) == expected
