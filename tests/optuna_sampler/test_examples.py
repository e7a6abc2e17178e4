"""The examples, with the real databases, processes and libraries that they use."""

import ast
import io
import json
import re
import runpy
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from wsgiref.util import setup_testing_defaults

import optuna
import pytest

from acro_optuna import ACROSampler
from examples.optuna_workers import open_study
from tests.optuna_sampler import postgresql
from tests.optuna_sampler.studies import all_distinct, points

ROOT = Path(__file__).parents[2]
SHARED_GOAL = 0.4  # a quarter of the trials, which is what one worker has, does not get there

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPTUNAHUB_NO_ANALYTICS", "1")


def launch(script, *arguments):
    command = [sys.executable, str(ROOT / "examples" / script), *arguments]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)
    assert result.returncode == 0, result.stderr
    return result


def best(output):
    return float(re.search(r"best ([\d.]+)", output)[1])


@pytest.mark.parametrize("where", ["sqlite:///{}/study.db", "{}/study.journal"])
def test_four_processes_with_one_seed_share_a_study(where, tmp_path):
    where = where.format(tmp_path)
    launch("optuna_workers.py", where)
    study = open_study(where)
    assert len(study.get_trials(states=[optuna.trial.TrialState.COMPLETE])) == 48
    assert all_distinct(points(study))
    assert study.best_value < SHARED_GOAL


@pytest.mark.skipif(not postgresql.PG_CTL, reason="install PostgreSQL, and put pg_ctl on PATH")
@pytest.mark.parametrize("kind", ["plain", "front", "prune"])
def test_workers_on_postgresql_go_on_when_one_is_killed(kind):
    with postgresql.server() as url:
        output = launch("optuna_postgres.py", url, "--kind", kind).stdout
    states = ast.literal_eval(output.splitlines()[0])
    assert states.pop("RUNNING") == 1
    assert set(states) == ({"COMPLETE", "PRUNED"} if kind == "prune" else {"COMPLETE"})
    assert sum(states.values()) >= 45
    assert best(output) < SHARED_GOAL * (1 if kind == "plain" else 3)
    assert (output.count("best") > 2) == (kind == "front")


def test_optuna_search_cv_tunes_a_pipeline():
    search = runpy.run_path(str(ROOT / "examples" / "optuna_search_cv.py"))["search"]
    assert search.best_score_ > 0.95
    assert "acro" in search.trials_[-1].system_attrs


def dashboard(path, study):
    """What the dashboard's server says of a study in an SQLite file."""
    import optuna_dashboard

    app = optuna_dashboard.wsgi(f"sqlite:///{path}")
    request, statuses = {"PATH_INFO": f"/api/studies/{study._study_id}"}, []
    setup_testing_defaults(request)
    request["wsgi.errors"] = io.StringIO()
    body = b"".join(app(request, lambda status, *rest: statuses.append(status)))
    assert statuses == ["200 OK"]
    return json.loads(body)


def test_plots_importances_and_the_dashboard_open_a_study(tmp_path):
    study = runpy.run_path(str(ROOT / "examples" / "optuna_plots.py"))["study"]
    assert len(list(tmp_path.glob("plot_*.html"))) == 9
    assert set(optuna.importance.get_param_importances(study)) == {"strong", "weak", "kind"}
    assert len(dashboard(tmp_path / "plots.db", study)["trials"]) == 25


def test_error_is_traded_against_time_and_the_plot_and_the_dashboard_show_it(tmp_path):
    study = runpy.run_path(str(ROOT / "examples" / "optuna_front.py"))["main"](12)
    front = sorted(trial.number for trial in study.best_trials)
    assert len(front) > 1
    assert len(optuna.visualization.plot_pareto_front(study).data[-1].x) == len(front)
    assert (tmp_path / "front.html").exists()
    shown = dashboard(tmp_path / "front.db", study)
    assert sorted(trial["number"] for trial in shown["best_trials"]) == front


def test_optunahub_loads_the_registry_package():
    example = ROOT / "integrations" / "optuna_hub" / "samplers" / "acro" / "example.py"
    names = runpy.run_path(str(example), run_name="__main__")
    assert names["module"].ACROSampler is ACROSampler
    assert names["study"].best_value < 0.5


@pytest.mark.skipif(not find_spec("ray"), reason="Ray is large, so it has a make target of its own")
@pytest.mark.parametrize("options", [[], ["--front"]])
def test_ray_tune_searches_with_the_sampler(options):
    output = launch("optuna_ray.py", *options).stdout
    assert "30 trials, 0 errors" in output
    assert best(output) < (1 if options else 0.5)
    assert not options or float(re.search(r"fastest (\S+)", output)[1]) > 4
