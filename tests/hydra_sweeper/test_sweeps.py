"""Real sweeps of `app/train.py`, on Hydra's own launchers."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from filelock import FileLock

from acro_asktell import ACRO
from hydra_plugins.acro_sweeper._receipts import Receipt, Receipts

APP = Path(__file__).parent / "app" / "train.py"
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the jobs die by SIGKILL")


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, fails_with=None, **settings):
        done = subprocess.run(
            [sys.executable, APP, "-m", "hydra/sweeper=acro", "hydra.sweep.dir=out", *arguments]
            + [f"hydra.sweeper.{name}={value}" for name, value in settings.items()],
            capture_output=True,
            text=True,
        )
        assert bool(done.returncode) == (fails_with is not None), done.stderr
        assert (fails_with or "") in done.stderr
        return done.stdout

    return run


def saved():
    return ACRO.load("out/sweep.acro")


def results():
    return yaml.safe_load(Path("out/optimization_results.yaml").read_text())


def starts():
    return Path("started").read_text().splitlines()


def test_a_config_of_the_optuna_sweeper_runs_with_groups_conditions_and_rules(sweep):
    sweep("+extra=[1,2]", "hydra.job.chdir=true", "--config-name=from_optuna")
    best = {"model": "tree", "model.depth": 2, "n": 2}
    assert results() == {"name": "acro", "best_params": best, "best_value": 4}
    assert saved().told == 5 and all(result.cost > 0 for result in saved().history)
    assert yaml.safe_load(Path("out/4/.hydra/config.yaml").read_text())["extra"] == [1, 2]


def test_a_failed_job_is_a_failed_trial(sweep):
    sweep("fate=raise,exit,'nan',ok")
    assert {result.params["fate"]: result.reason for result in saved().history} == {
        "raise": "MemoryError: too wide",
        "exit": "SystemExit: 1",
        "nan": "it returned nan",
        "ok": None,
    }
    assert any("Traceback" in log.read_text() for log in Path("out").glob("*/train.log"))


def test_the_failures_that_end_a_sweep(sweep):
    sweep("n=1,2", "fate=forget", fails_with="it returned None, and must return a number")
    assert (saved().told, len(saved().open)) == (0, 1)
    sweep("n=1,2", "fate=raise", max_failure_rate=0, fails_with="max_failure_rate=0.0")
    assert saved().told == 1
    sweep("n=1,2", "fate=raise", fails_with="all jobs failed, the last with MemoryError")


def test_a_killed_sweep_resumes_and_repeats_no_finished_job(sweep):
    space = "n=shuffle(range(1,9))", "fate=crash_once"
    sweep(*space, n_trials=3, fails_with="")
    assert saved().told == 1
    with FileLock("out/sweep.acro.running.lock"):
        sweep(*space, fails_with="another run is using")
    sweep("n=range(1,5)", fails_with="differs in 'n'")
    # As if a further job had ended on a cluster after the sweep was gone.
    optimizer = saved()
    orphan = optimizer.ask()
    optimizer.save("out/sweep.acro")
    Receipts(Path("out/sweep.acro.jobs"))._write(orphan.id, Receipt(1.0, [-5.0]))
    assert "Its last trial ran with" in sweep(*space, "x=0", n_trials=4)
    first, second, again, last = starts()
    assert second == again and len({first, second, last}) == 3
    assert (saved().told, saved().open, results()["best_value"]) == (4, [], -5)


def test_several_directions_give_a_front(sweep):
    sweep("n=1,2,3", "fate=pair", direction="[maximize,minimize]")
    assert sorted(solution["values"] for solution in results()["solutions"]) == [[2, 0], [3, 1]]


def test_a_time_limit_ends_the_sweep_and_is_its_cost_budget(sweep):
    sweep("x=interval(0,1)", "fate=slow", time_limit=1)
    assert saved().told == 1 and 0 < saved().cost_budget <= 1


@pytest.mark.parametrize(
    ("launcher", "fate"), [("joblib", "crash_last"), ("submitit_local", "crash")]
)
def test_a_job_that_dies_takes_no_other_with_it(sweep, launcher, fate):
    workers = ["hydra.launcher.n_jobs=2"] if launcher == "joblib" else []
    sweep(f"hydra/launcher={launcher}", *workers, f"fate={fate},ok")
    assert {r.params["fate"]: r.status for r in saved().history} == {fate: "failed", "ok": "ok"}
    assert len(starts()) == 2


def test_a_fault_of_the_launcher_is_no_failed_trial(sweep):
    sweep("hydra/launcher=joblib", "hydra.launcher.n_jobs=0", "n=1,2", fails_with="n_jobs == 0")
    assert (saved().told, len(saved().open)) == (0, 2)


def test_a_key_that_one_option_lacks_is_found_before_any_job(sweep):
    sweep("model=tree,linear", "model.depth=1,2", fails_with="model.depth")
    assert not Path("started").exists()


def test_hydra_finds_the_sweeper_without_importing_the_optimizer():
    program = (
        "import sys; from hydra.core.plugins import Plugins;"
        "assert 'ACROSweeper' in str(Plugins.instance().discover());"
        "assert not {'acro_asktell', 'numpy', 'filelock'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
