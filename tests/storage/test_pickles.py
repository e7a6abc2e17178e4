"""Users pickle what they hold. A class that moves must stay reachable by its old path."""

import pickle
from pathlib import Path

import optuna
import pytest

from acro_asktell.campaign import candidate
from acro_optuna import sampler
from tests.fixtures.pickles import objects


@pytest.fixture(params=["objects_v1.pkl", "objects_v2.pkl", "objects_v3.pkl"])
def old(request):
    return pickle.loads((Path(__file__).parents[1] / "fixtures" / request.param).read_bytes())


def test_released_objects_load_as_they_were(old):
    new = objects()
    for name in ("candidate", "history", "snapshot", "space"):
        assert old[name] == new[name]
    assert old["outcome"].history == new["history"]


def test_a_released_candidate_can_still_be_told(old):
    old["outcome"].optimizer.tell(old["candidate"], -1.0)
    assert old["outcome"].params == old["candidate"].params


def test_a_released_sampler_keeps_its_options(old):
    def points(chosen):
        study = optuna.create_study(sampler=chosen)
        study.optimize(lambda trial: trial.suggest_float("x", 0, 1), n_trials=12)
        return [trial.params for trial in study.trials]

    assert points(old["sampler"]) == points(objects()["sampler"])


@pytest.mark.parametrize(("name", "module"), [("candidate", candidate), ("sampler", sampler)])
def test_a_newer_pickle_is_refused(name, module, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(module, "PICKLE_VERSION", 99)
        newer = pickle.dumps(objects()[name])
    with pytest.raises(ValueError, match=r"version 99.*upgrade"):
        pickle.loads(newer)
