import json
import multiprocessing
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from acro_asktell import cec
from acro_asktell.cec import runner
from acro_asktell.cec.folder import Folder

pytestmark = pytest.mark.usefixtures("no_plots")

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "bench_v1"
SMALL = {"functions": [1, 15], "variants": ["ACRO/BP", "CRO/D"], "runs": 2}


def race(out, suite="paper", **changes):
    options = {**SMALL, "dimension": 10, "budget": 100, "workers": 1, "progress": False}
    return cec.bench(suite, out=out, **{**options, **changes})


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def performed(monkeypatch):
    """The tasks that are carried out, in order."""
    tasks, perform = [], runner.perform

    def spy(protocol, task, data):
        tasks.append(task)
        return perform(protocol, task, data)

    monkeypatch.setattr(runner, "perform", spy)
    return tasks


def test_results_are_the_same_with_any_number_of_workers(tmp_path):
    assert race(tmp_path / "one") == race(tmp_path / "three", workers=3)
    assert (tmp_path / "one/runs.csv").read_bytes() == (tmp_path / "three/runs.csv").read_bytes()
    assert not multiprocessing.active_children()


def test_a_run_does_not_depend_on_what_else_is_raced(tmp_path):
    alone = race(tmp_path / "alone", functions=[15], variants=["CRO/D"], runs=1)
    assert alone[0] in race(tmp_path / "all")


@pytest.mark.parametrize("suite", ["cec2013", "cec2017", "cec2022"])
def test_threads_give_the_same_results_and_their_executor_is_left_running(tmp_path, suite):
    with ThreadPoolExecutor(3) as executor:
        runs = race(tmp_path / "a", suite, functions=[1, 12], workers=None, executor=executor)
        assert executor.submit(abs, -1).result() == 1
    assert runs == race(tmp_path / "b", suite, functions=[1, 12])


def test_freshly_spawned_processes_give_the_same_results(tmp_path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert race(tmp_path / "a", workers=None, executor=executor) == race(tmp_path / "b")


def test_dask_gives_the_same_results(tmp_path):
    from distributed import Client

    expected = race(tmp_path / "here")
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        assert race(tmp_path / "a", workers=None, executor=client.get_executor()) == expected
        assert race(tmp_path / "b", workers=None, executor=client) == expected


@settings(
    max_examples=10,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(share=st.floats(0, 1))
def test_a_journal_cut_at_any_byte_costs_only_the_runs_after_the_cut(tmp_path, performed, share):
    expected = race(tmp_path)
    whole = (tmp_path / "journal.jsonl").read_bytes()
    kept = whole[: int(share * len(whole))]
    (tmp_path / "journal.jsonl").write_bytes(kept)
    performed.clear()

    assert race(tmp_path) == expected
    assert len(performed) == 8 - kept.count(b"\n")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"budget": 200}, "budget 100, not 200"),
        ({"budget": 200, "add": True}, "budget 100, not 200"),
        ({"dimension": 2}, "dimension 10, not 2"),
        ({"seed": 1}, "seed 0, not 1"),
        ({"suite": "cec2013"}, "suite paper, not cec2013"),
        ({"runs": 3}, "runs 2, not 3.*--add"),
        ({"functions": [1]}, "functions 1,15, not 1.*--add"),
        ({"variants": ["CRO/BP"]}, "variants ACRO/BP,CRO/D, not CRO/BP.*--add"),
    ],
)
def test_a_folder_made_with_other_settings_is_refused_and_untouched(tmp_path, change, message):
    race(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=message):
        race(tmp_path, **change)
    assert contents(tmp_path) == before


def test_the_order_of_functions_and_variants_is_not_a_setting(tmp_path):
    assert race(tmp_path) == race(tmp_path, functions=[15, 1, 1], variants=["CRO/D", "ACRO/BP"])


def test_adding_runs_only_what_is_new_and_reports_everything(tmp_path, performed):
    first = race(tmp_path)
    race(tmp_path, runs=3, add=True)
    everything = race(tmp_path, functions=[1], variants=["CRO/BP"], runs=1, add=True)

    assert len(performed) == len(set(performed)) == len(everything) == 13
    assert set(first) < set(everything)
    assert race(tmp_path) == everything
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 1 + 13


def test_a_folder_of_other_files_is_refused_and_untouched(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(ValueError, match="new or empty folder"):
        race(tmp_path)
    with pytest.raises(NotADirectoryError, match="is a file"):
        race(tmp_path / "runs.csv")
    assert contents(tmp_path) == {tmp_path / "runs.csv": b"mine"}


def test_a_folder_in_use_is_refused_but_can_be_reported(tmp_path):
    race(tmp_path)
    with Folder(tmp_path).locked():
        with pytest.raises(OSError, match="another race is using"):
            race(tmp_path)
        assert cec.write_report(tmp_path).is_file()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("settings.json", "[]", "damaged"),
        ("settings.json", '{"format": 2}', "upgrade"),
        ("journal.jsonl", "{}\n", "line 1 of .* is damaged"),
    ],
)
def test_an_unreadable_record_is_refused_and_untouched(tmp_path, name, content, message):
    race(tmp_path)
    (tmp_path / name).write_text(content)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=message):
        race(tmp_path)
    assert contents(tmp_path) == before


def test_a_folder_of_format_1_is_continued_with_the_same_seeds(tmp_path, performed):
    shutil.copytree(FORMAT_1, tmp_path / "old")
    stored = json.loads((FORMAT_1 / "journal.jsonl").read_text().splitlines()[0])
    continued = race(tmp_path / "old")

    assert len(performed) == 6
    assert continued[0].error == stored["error"]
    assert [run.seed for run in continued] == [run.seed for run in race(tmp_path / "new")]


def test_a_failing_run_costs_the_others_nothing_and_is_tried_again(tmp_path, monkeypatch):
    perform = runner.perform

    def flaky(protocol, task, data):
        if task == (1, "CRO/D", 1):
            raise MemoryError("full")
        return perform(protocol, task, data)

    with monkeypatch.context() as patch:
        patch.setattr(runner, "perform", flaky)
        with pytest.raises(RuntimeError, match=r"1 of the runs failed.*CRO/D on f1.*full"):
            race(tmp_path)
    assert "Unfinished: 7 of the 8" in (tmp_path / "report.md").read_text("utf-8")
    assert len(race(tmp_path)) == 8


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"runs": 0}, "runs must be at least 1"),
        ({"runs": 10**9}, "runs must be at most 1,000"),
        ({"budget": 0}, "budget must be at least 1"),
        ({"workers": 0}, "workers must be at least 1"),
        ({"functions": range(1, 10**12)}, "no function 25"),
        ({"functions": []}, "nothing to run"),
        ({"variants": "ACRO/BP"}, r"must be a list, such as \['ACRO/BP'\]"),
        ({"variants": ["ACRO/PB"]}, "unknown variant 'ACRO/PB'"),
        ({"variants": ["TwoPointDE"]}, "did you mean TwoPointsDE"),
        ({"executor": "dask", "workers": None}, "must be a concurrent.futures.Executor"),
        ({"executor": ThreadPoolExecutor()}, "pass only one"),
        ({"suite": "cec2022", "functions": [1], "data": "."}, "minionpy's own data"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_written(tmp_path, change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        race(tmp_path / "out", **change)
    assert not (tmp_path / "out").exists()


def test_a_peer_without_nevergrad_gets_the_cure(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "nevergrad", None)
    with pytest.raises(ValueError, match=r'pip install "\.\[nevergrad\]"'):
        race(tmp_path, variants=["CMA"])


def test_a_peer_that_cannot_run_is_refused_and_leaves_the_folder_free(tmp_path, monkeypatch):
    import nevergrad

    def broken(*arguments, **options):
        raise ImportError("no such solver")

    monkeypatch.setitem(nevergrad.optimizers.registry.data, "Broken", broken)
    with pytest.raises(ValueError, match=r"Broken does not run here.*no such solver"):
        race(tmp_path, variants=["ACRO/BP", "Broken"])
    assert len(race(tmp_path)) == 8
