"""What version 3 added to each format opens whole in every later release."""

import json
import os
import pickle
import shutil

import numpy as np
import optuna
import pytest

from acro_asktell import ACRO, NarrowRange
from hydra_plugins.acro_sweeper._receipts import Receipts
from tests.fixtures import version_3
from tests.fixtures.features import HERE, acro, tune, two_losses

needs_numpy_2 = pytest.mark.skipif(np.__version__ < "2", reason="the pickles hold NumPy 2's arrays")


def load(name):
    path = HERE / f"checkpoint_v3_{name}.acro"
    return ACRO.load(path), json.loads(path.with_suffix(".json").read_text())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(HERE / "space_v3.toml", ".")


@pytest.mark.parametrize("name", version_3.RECIPES)
def test_a_checkpoint_opens_whole(name):
    optimizer, facts = load(name)
    assert version_3.facts(optimizer) == facts


def test_a_cost_budget_goes_on_being_spent():
    optimizer, facts = load("costed")
    new = version_3.go_on(optimizer, 10).history[-10:]
    assert optimizer.cost_left == pytest.approx(
        400 - facts["costs"][1] - sum(result.cost for result in new), rel=0.02
    )  # the one missing cost counts as the mean, which moves


def test_a_changed_space_tries_its_start_and_can_be_changed_back():
    optimizer, _ = load("changed")
    assert optimizer.ask().params["m"] == 4
    optimizer.change_space(version_3.SPACE)
    assert optimizer.best.params.items() >= {"x": 0.1, "n": 3, "model": "c"}.items()


@pytest.mark.skipif(os.name != "posix", reason="acro run needs process groups")
def test_the_same_line_resumes_a_programs_campaign(folder):
    shutil.copy(HERE / "checkpoint_v3_program.acro", "program.acro")
    acro(f"{version_3.RUN} 5 {version_3.PROGRAM}")
    *old, new = ACRO.load("program.acro").history
    assert list(map(version_3.result_facts, old)) == load("program")[1]["history"]
    assert (new.value, new.cost) == (new.params["heat"], new.params["runs"])


@pytest.mark.parametrize("sheet", ["sheet_v3.csv", "sheet_v3.xlsx"])
def test_a_space_file_and_a_sheet_rebuild_their_campaign(sheet, folder):
    shutil.copy(HERE / sheet, ".")
    acro(version_3.NEW)
    acro(f"tell run.acro --csv {sheet} --own-ids")
    ours, theirs = version_3.facts(ACRO.load("run.acro")), load("sheets")[1]
    for part in "history", "starts", "costs":
        assert ours[part] == theirs[part]


@needs_numpy_2
def test_pickled_objects_load_as_they_were():
    old = pickle.loads((HERE / "features_v3.pkl").read_bytes())
    assert version_3.facts(old["optimizer"]) == old["facts"]
    assert list(map(version_3.result_facts, old["history"])) == old["facts"]["history"]
    assert (old["narrow"], old["pruner"]._warmup_steps) == (NarrowRange("x", "high", 1.5), 7)
    study = optuna.create_study(sampler=old["sampler"], pruner=old["pruner"])
    study.optimize(tune, n_trials=5)
    with study.sampler._search(study) as search:
        assert search.tracker.learner().optimizer.cost_left == 99 - sum(range(4))
    assert sorted(study.sampler._options.related[0].costs) == list(range(10))


@needs_numpy_2
def test_a_nevergrad_dump_keeps_its_costs_front_and_suggestions():
    running, waiting, fresh = pickle.loads((HERE / "nevergrad_features_v3.pkl").read_bytes())
    assert [0.5, 0.5] in [candidate.value.tolist() for candidate in running.pareto_front()]
    running.tell(waiting, two_losses(waiting.value), cost=4)
    assert (running._core.told, running._core.cost_left) == (9, 30)
    assert fresh.ask().value.tolist() == [0.5, 0.5]
    fresh.ask()
    state = fresh._core.to_state()
    assert state["first_guesses"] == [[0.5, 0.5], [0, 0]]
    assert state["options"]["related"][0]["costs"].tolist() == [1, 2, 3, 4]


def test_the_receipts_of_hydras_jobs_are_read():
    receipts = Receipts(HERE / "hydra_receipts_v1")
    assert [receipts.read(number) for number in range(3)] == version_3.RECEIPTS
