"""What a release stored opens whole in every later one."""

import copy
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from acro_asktell import ACRO
from acro_asktell.storage import checkpoint
from acro_asktell.storage.records import from_plain, stored, to_plain
from tests.fixtures import campaigns, shape

FIXTURES = Path(__file__).parents[1] / "fixtures"


def load(name, version=1):
    return ACRO.load(FIXTURES / f"checkpoint_v{version}_{name}.acro")


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("name", campaigns.RECIPES)
def test_a_stored_campaign_opens_whole_and_goes_on(name, version, tmp_path):
    facts = json.loads((FIXTURES / f"checkpoint_v{version}_{name}.json").read_text())
    load(name, version).save(tmp_path / "again.acro")
    for optimizer in load(name, version), ACRO.load(tmp_path / "again.acro"):
        assert campaigns.facts(optimizer) == facts
    before = campaigns.loss(optimizer.best)
    campaigns.go_on(optimizer, 60, constrained="constrained" in name)
    assert optimizer.told == facts["told"] + 60
    assert campaigns.loss(optimizer.best) <= before


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize(("name", "goal"), [("forgetful_long", 1e-8), ("constrained_long", 0.491)])
def test_a_stored_long_run_converges(name, goal, version):
    optimizer = campaigns.go_on(load(name, version), 330, constrained="constrained" in name)
    assert campaigns.loss(optimizer.best) < goal


def test_abandoned_and_enqueued_points_of_version_1_are_kept():
    optimizer = load("loose_ends")
    assert [optimizer.ask().params["rate"] for _ in range(2)] == [0.5, 0.125]
    optimizer.tell(14, -1.0)  # the abandoned one
    assert optimizer.best.id == 14


def test_a_canonical_run_of_version_1_goes_on_by_the_same_points():
    loaded, unbroken = load("canonical"), campaigns.RECIPES["canonical"]()
    assert campaigns.facts(campaigns.go_on(loaded, 40)) == campaigns.facts(
        campaigns.go_on(unbroken, 40)
    )


def test_a_migration_leaves_the_callers_state_as_it_was():
    state = checkpoint.read(FIXTURES / "checkpoint_v1_constrained_long.acro")
    before = repr(copy.deepcopy(state))
    campaigns.go_on(ACRO.from_state(state), 5)
    assert repr(state) == before


def test_the_stored_shape_is_that_of_its_version():
    """If this fails for a released version, add a migration, and a new file beside the old."""
    assert shape.describe() == json.loads(shape.PATH.read_text())


def test_a_field_without_a_stored_name_is_refused():
    with pytest.raises(TypeError, match="differ in \\['added'\\]"):

        @stored("old")
        @dataclass
        class Record:
            old: int
            added: int


def test_a_renamed_field_keeps_its_stored_name():
    @stored("", new="old")
    @dataclass
    class Record:
        new: int

    assert to_plain(Record(3)) == {"old": 3}
    assert from_plain(Record, {"old": 3}) == Record(3)
