import csv
import os
import re
import signal
import subprocess
import sys
import time

import pytest

from acro_asktell import cec
from acro_asktell.cli import main

ACRO = [sys.executable, "-c", "import sys; from acro_asktell.cli import main; sys.exit(main())"]
PATIENCE = 120  # Seconds; only a hang comes near it.


def rows(folder):
    with (folder / "runs.csv").open() as file:
        return list(csv.DictReader(file))


def status(arguments):
    try:
        return main(arguments)
    except SystemExit as stop:
        return stop.code


def test_a_race_says_first_how_long_it_will_take_and_writes_everything(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    options = "--functions 1,14-15 --variants ACRO/BP,auto --quick --budget 25 --runs 1"
    assert status(["bench", "paper", *options.split(), "--workers", "1"]) == 0

    assert re.match(r".*6 of 6 runs to do, which will take about \d+ ", capsys.readouterr().err)
    out = tmp_path / "results" / "paper-30d-quick"
    assert [row["function"] for row in rows(out)] == ["1", "1", "14", "14", "15", "15"]
    assert {"report.md", "convergence.png", "comparison.png", "checkpoints"} < set(os.listdir(out))

    (out / "report.md").unlink()
    assert status(["bench", "--report", str(out)]) == 0
    assert capsys.readouterr().out.strip() == str(out / "report.md")
    assert (out / "report.md").is_file()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "required"),
        ("papers", "did you mean 'paper'"),
        ("paper --functions 1,x", "'x' is not a number or a range"),
        ("paper --functions 5-2", "'5-2' is not a number or a range"),
        ("paper --functions 1-99999999999999999999999", "no function 25"),
        ("paper --runs -1", "runs must be at least 1"),
        ("paper --data nowhere", "shift_data.txt is missing"),
        ("--report nowhere", "holds no race"),
    ],
)
def test_bad_input_gets_a_message_and_leaves_nothing(
    options, message, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert status(["bench", *options.split()]) != 0
    assert message in capsys.readouterr().err
    assert not os.listdir(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="uses process groups")
@pytest.mark.parametrize("how", ["Ctrl-C", "kill"])
def test_a_stopped_race_leaves_no_worker_and_the_same_command_continues(tmp_path, how):
    options = "--functions 15 --variants ACRO/BP --runs 12 --budget 5000 --workers 2"
    arguments = ["bench", "paper", *options.split(), "--out", str(tmp_path)]
    journal, deadline = tmp_path / "journal.jsonl", time.monotonic() + PATIENCE
    with subprocess.Popen(
        [*ACRO, *arguments],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test runner in the background ignores Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as race:
        while not (journal.exists() and b"\n" in journal.read_bytes()):
            assert race.poll() is None and time.monotonic() < deadline
            time.sleep(0.005)
        os.killpg(race.pid, signal.SIGINT) if how == "Ctrl-C" else race.kill()
        # The workers share this pipe, so it closes only once all of them are gone.
        _, said = race.communicate(timeout=PATIENCE)
    assert "Traceback" not in said
    if how == "Ctrl-C":
        assert race.returncode == 130
        assert "the same command continues" in said
    saved = journal.read_bytes().rpartition(b"\n")[0]
    assert len(saved.splitlines()) < 12

    assert status(arguments) == 0
    assert journal.read_bytes().startswith(saved)
    assert len(journal.read_bytes().splitlines()) == len(rows(tmp_path)) == 12


def test_the_command_and_the_python_call_are_the_same_race(tmp_path):
    options = "--functions 2 --variants CRO/D --runs 1 --dimension 10 --budget 50 --seed 7 --quiet"
    assert status(["bench", "cec2022", *options.split(), "--out", str(tmp_path / "a")]) == 0
    (run,) = cec.bench(
        "cec2022", out=tmp_path / "b", functions=[2], variants=["CRO/D"], runs=1, budget=50, seed=7
    )
    assert float(rows(tmp_path / "a")[0]["error"]) == run.error


def test_other_commands_do_not_pay_for_importing_the_runner():
    code = "import sys, acro_asktell.cli.bench; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"acro_asktell.cec", "matplotlib", "scipy.stats"} & set(modules)
