"""What version 2 added to each format opens whole in every later release."""

import json
import pickle
import shutil

import numpy as np
import optuna
import pytest

from acro_asktell import ACRO
from tests.fixtures import features
from tests.fixtures.features import HERE

needs_numpy_2 = pytest.mark.skipif(np.__version__ < "2", reason="the pickles hold NumPy 2's arrays")


def load(name):
    path = HERE / f"checkpoint_v2_{name}.acro"
    return ACRO.load(path), json.loads(path.with_suffix(".json").read_text())


@pytest.mark.parametrize("name", features.RECIPES)
def test_a_checkpoint_opens_whole(name):
    optimizer, facts = load(name)
    assert features.facts(optimizer) == facts


def test_rules_and_an_open_curve_still_hold():
    optimizer, _ = load("everything")
    [waiting] = optimizer.open
    optimizer.stop(waiting)
    assert optimizer.get(waiting.id).curve == [(1, {"loss": 3.5})]
    assert all(r.x[0] + r.x[1] / 10 <= 1.2 for r in features.go_on(optimizer, 20).history)


def test_a_pool_is_used_up_without_a_repeat():
    optimizer = features.go_on(load("pool")[0], len(features.POOL) - 12)
    assert all([r.params for r in optimizer.history].count(row) == 1 for row in features.POOL)


@pytest.mark.parametrize("sheet", ["sheet_v2.csv", "sheet_v2.xlsx"])
def test_a_space_file_and_a_sheet_rebuild_their_campaign(sheet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(HERE / sheet, "."), shutil.copy(HERE / "space_v2.toml", ".")
    features.acro(features.NEW)
    features.acro(f"tell run.acro --csv {sheet} --own-ids")
    ours, theirs = features.facts(ACRO.load("run.acro")), load("sheets")[1]
    assert (ours["history"], ours["options"]) == (theirs["history"], theirs["options"])


@needs_numpy_2
def test_pickled_objects_load_as_they_were():
    old, facts = pickle.loads((HERE / "features_v2.pkl").read_bytes()), load("everything")[1]
    assert features.facts(old["optimizer"]) == facts
    assert list(map(features.result_facts, old["history"])) == facts["history"]
    assert list(map(features.vars_of, old["answers"])) == old["shown"]
    study = optuna.create_study(sampler=old["sampler"], pruner=old["pruner"])
    study.optimize(features.tune, n_trials=12)
    assert study.trials[0].params == pytest.approx(old["best"])
    assert all(t.params["x"] + t.params["n"] / 10 <= 1.2 for t in study.trials if t.value)


@needs_numpy_2
def test_a_nevergrad_dump_keeps_its_losses_limits_and_earlier_study():
    optimizer, waiting = pickle.loads((HERE / "nevergrad_features_v2.pkl").read_bytes())
    for candidate in waiting, optimizer.ask():
        optimizer.tell(candidate, features.two_losses(candidate.value))
    core = optimizer._core
    assert (core.told, core.noisy, len(core.trust)) == (12, True, 1)
    assert list(core.objectives.values()) == [("min", 20), ("min", 20)]
