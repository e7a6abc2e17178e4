"""The sampler's options, and how it lives among studies, threads and pickles."""

import ast
import copy
import gc
import pickle
import random
import subprocess
import sys
import weakref
from pathlib import Path

import numpy as np
import optuna
import pytest

import acro_optuna
from acro_asktell import ACRO, VARIANTS
from acro_optuna import ACROSampler
from tests.optuna_sampler.studies import GOOD, all_distinct, bowl, new_study, points, run


def test_importing_without_optuna_says_what_to_install():
    code = "import sys; sys.modules['optuna'] = None; import acro_optuna"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install "optuna>=4.8"' in result.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"variant": "ACRO/XX"}, "variant"),
        ({"seed": -1}, "seed"),
        ({"seed": "one"}, "seed"),
        ({"budget": 0}, "budget"),
        ({"variant": "ACRO/BP", "settings": {"size": 3}}, "size"),
        ({"noisy": "yes"}, "noisy"),
        ({"noisy": True, "variant": "ACRO/BP"}, "noisy"),
        ({"constraints_func": [0.0]}, "constraints_func"),
    ],
)
def test_a_bad_option_is_refused_before_any_trial(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        ACROSampler(**options)


def test_a_published_variant_refuses_several_objectives_at_the_first_suggestion():
    trial = new_study(variant="ACRO/BP", directions=["minimize", "maximize"]).ask()
    with pytest.raises(ValueError, match=r"ACRO/BP.*one energy.*2 objectives.*leave variant= out"):
        trial.suggest_float("x", 0, 1)


@pytest.mark.parametrize("variant", VARIANTS[1:])
def test_a_published_variant_runs_its_reactions_and_improves(variant):
    sampler = ACROSampler(seed=0, variant=variant, settings={"population": 4})
    study = optuna.create_study(sampler=sampler)
    study.optimize(bowl, n_trials=300)
    reactions = [trial.system_attrs["acro"]["ticket"]["reaction"] for trial in study.trials[1:]]
    assert reactions[:3] == ["initial"] * 3
    assert "initial" not in reactions[3:]
    assert "on-wall" in reactions
    assert study.best_value < min(trial.value for trial in study.trials[:4])


def test_the_seed_decides_the_study():
    assert points(run(bowl, 15, seed=1)) == points(run(bowl, 15, seed=1))
    assert set(points(run(bowl, 5, seed=1))).isdisjoint(points(run(bowl, 5, seed=2)))


def test_without_a_seed_each_study_differs():
    sampler = ACROSampler()
    studies = [optuna.create_study(sampler=sampler) for _ in range(2)]
    for study in studies:
        study.optimize(bowl, n_trials=3)
    assert set(points(studies[0])).isdisjoint(points(studies[1]))


def test_the_global_random_state_is_untouched():
    before = random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002
    run(bowl, 15, seed=None)
    assert (random.getstate(), pickle.dumps(np.random.get_state())) == before  # noqa: NPY002


def test_one_sampler_keeps_studies_of_the_same_name_apart():
    sampler = ACROSampler(seed=0)
    low, high = (
        optuna.create_study(study_name="same", sampler=sampler, direction=direction)
        for direction in ("minimize", "maximize")
    )
    for _ in range(15):
        low.optimize(bowl, n_trials=1)
        high.optimize(bowl, n_trials=1)
    assert points(low) == points(run(bowl, 15))
    assert points(high) == points(run(bowl, 15, direction="maximize"))


def test_the_sampler_does_not_keep_a_study_alive():
    study = run(bowl, 5)
    sampler, reference = study.sampler, weakref.ref(study)
    del study
    gc.collect()
    assert reference() is None
    assert not sampler._searches


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_of_a_used_sampler_or_its_study_carries_on(clone):
    study = run(bowl, 15)
    assert pickle.dumps(study.sampler) == pickle.dumps(ACROSampler(seed=0))
    study.sampler = clone(study.sampler)
    study.optimize(bowl, n_trials=15)
    study = clone(study)
    study.optimize(bowl, n_trials=15)
    assert all_distinct(points(study))
    assert study.best_value < GOOD


def test_threads_share_a_sampler():
    study = new_study()
    study.optimize(bowl, n_trials=60, n_jobs=4)
    assert all_distinct(points(study))
    assert study.best_value < GOOD


def test_an_interrupt_inside_the_sampler_loses_no_trial(monkeypatch):
    study, told, tell = run(bowl, 10), [], ACRO.tell

    def interrupt(*args, **kwargs):
        raise KeyboardInterrupt

    def spy(self, candidate, *args, **kwargs):
        told.append(candidate.id)
        tell(self, candidate, *args, **kwargs)

    monkeypatch.setattr(ACRO, "tell", interrupt)
    with pytest.raises(KeyboardInterrupt):
        study.optimize(bowl, n_trials=1)
    monkeypatch.setattr(ACRO, "tell", spy)
    study.optimize(bowl, n_trials=1)
    assert told == list(range(10))


def test_nothing_private_is_imported_from_optuna():
    imported = [
        f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".")
        for path in Path(acro_optuna.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    ]
    assert "optuna.samplers.BaseSampler" in imported
    assert not [name for name in imported if name.startswith("optuna") and "._" in name]
