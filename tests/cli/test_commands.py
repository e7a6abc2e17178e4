import json
import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from acro_asktell import ACRO, Categorical, Float, minimize
from acro_asktell.cli import main

ACRO_COMMAND = [sys.executable, "-m", "acro_asktell.cli"]


@pytest.fixture
def started(acro, space_toml):
    acro("new run.acro --seed 3 --budget 40 --space", space_toml)
    acro("ask run.acro -n 3")


def load():
    return ACRO.load("run.acro")


def test_the_commands_are_the_python_loop(acro, space_toml):
    acro("new run.acro --seed 3 --budget 40 --maximize --space", space_toml)
    twin = ACRO(load().space, 40, 3, maximize=True)
    for step in range(12):
        asked, candidate = json.loads(acro("ask run.acro --json")), twin.ask()
        assert asked == {"id": candidate.id, **candidate.params}
        acro("tell run.acro", asked["id"], step % 5)
        twin.tell(candidate, step % 5)
    acro("ask run.acro")
    status = json.loads(acro("status run.acro --json"))
    assert (status["told"], status["open"], status["best"]["value"]) == (12, [12], 4)
    assert status["best"]["params"] == twin.best.params
    assert "told: 12 of 40 planned, 0 failed\nbest: 4.0 (highest)" in acro("status run.acro")
    exported = [json.loads(line) for line in acro("export run.acro --json").splitlines()]
    assert [(e["params"], e["value"]) for e in exported] == [
        (r.params, r.value) for r in twin.history
    ]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-3e-3", -0.003),
        ("-5", -5),
        ("-.5", -0.5),
        ("-1,5", -1.5),
        ("1.234", 1.234),
        ("\u22122", -2),
    ],
)
def test_a_negative_number_is_a_value(text, value, acro, started):
    acro("tell run.acro 1", text, "--constraint", "-1e-2")
    assert (load().best.value, load().best.constraints) == (value, (-0.01,))


@pytest.mark.parametrize("word", ["failed", "FAILED", "nan", "-inf"])
def test_a_failure_is_told_by_a_word(word, acro, started):
    acro("tell run.acro 1", word)
    status = json.loads(acro("status run.acro --json"), parse_constant=pytest.fail)
    assert (status["told"], status["failed"], status["best"]) == (1, 1, None)


def test_a_mistyped_result_can_be_corrected_but_not_by_accident(acro, started):
    acro("tell run.acro 0 -100"), acro("tell run.acro 1 2"), acro("tell run.acro 1 2")
    assert "acro correct" in acro.refuses("tell run.acro 0 100")
    assert "use acro tell" in acro.refuses("correct run.acro 2 1")
    acro("correct run.acro 0 100")
    assert (load().told, load().best.id, len(load().open)) == (2, 1, 1)


def test_a_point_is_learned_as_it_was_run(acro, started):
    acro("tell run.acro 0 1 --set temperature=-5 --set solvent=Water --set ph=7")
    assert load().best.params.items() >= {"temperature": -5, "solvent": "water", "ph": 7}.items()


def test_a_candidate_can_be_given_up_and_still_be_told(acro, started):
    acro("abandon run.acro 0 2")
    assert json.loads(acro("export run.acro --open --json"))["id"] == 1
    acro("tell run.acro 2 1")
    assert load().best.id == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("aks run.acro", "invalid choice"),
        ("ask gone.acro", "gone.acro: No such file"),
        ("ask .", "not an ACRO checkpoint"),
        ("ask run.acro -n 0", "from 1 to 10000"),
        ("ask run.acro -n 1000000000000", "from 1 to 10000"),
        ("ask run.acro --out run.acro", "File exists"),
        ("ask run.acro --out nowhere/sheet.csv", "No such file"),
        ("ask gone.acro --out sheet.csv", "No such file"),
        ("export run.acro --out run.acro", "File exists"),
        ("tell run.acro 0", "give an id and a value"),
        ("tell run.acro 9 1", "unknown candidate id 9"),
        ("tell run.acro -1 1", "got -1"),
        ("tell run.acro 0 fast", "not a number"),
        ("tell run.acro 0 1e999", "too large"),
        ("tell run.acro 0 1,234", "may mean 1.234 or 1234"),
        ("tell run.acro 0 1 --set dept=3", "did you mean 'depth'"),
        ("tell run.acro 0 1 --set depth=30", "from 1 to 12"),
        ("tell run.acro 0 1 --csv x.csv", "either"),
        ("tell run.acro 0 1 --as-run", "need --csv"),
        ("abandon run.acro 0 9", "unknown candidate id 9"),
        ("plot run.acro", "no results to plot"),
    ],
)
def test_an_error_is_one_line_and_changes_nothing(line, message, acro, started):
    assert message in acro.refuses(line)


def test_new_never_overwrites(acro, started, space_toml):
    Path("empty").touch()
    for name in "run.acro", "empty":
        assert "never overwrites" in acro.refuses(f"new {name} --space", space_toml)


@pytest.mark.parametrize("line", ["ask run.acro", "tell run.acro 0 1", "status run.acro"])
def test_a_damaged_file_is_left_as_it_is(line, acro, started):
    Path("run.acro").write_bytes(Path("run.acro").read_bytes()[:-1])
    assert "truncated" in acro.refuses(line)


def test_a_campaign_from_python_goes_on_in_the_shell(acro):
    space = {"id": Float(0, 1), "shape": Categorical([(1, math.inf)])}
    minimize(lambda p: p["id"], space, 3, checkpoint="run.acro")
    asked = json.loads(acro("ask run.acro --json"))
    assert asked == {"id": 3, "params.id": load().open[0].params["id"], "shape": [1, "inf"]}


def test_plot_writes_the_image_that_is_named(acro, started):
    acro("tell run.acro 0 1")
    acro("plot run.acro --kind best"), acro("plot run.acro --kind parameters --out p.svg")
    assert Path("run-best.png").read_bytes().startswith(b"\x89PNG")
    assert "learning_rate" in Path("p.svg").read_text()
    assert "must name an image" in acro.refuses("plot run.acro --kind best --out run.acro")


def test_sixteen_shells_get_distinct_candidates_and_lose_no_result(acro, space_toml):
    acro("new run.acro --space", space_toml)

    def shell(value):
        asked = json.loads(subprocess.check_output([*ACRO_COMMAND, "ask", "run.acro", "--json"]))
        subprocess.check_output([*ACRO_COMMAND, "tell", "run.acro", str(asked["id"]), str(value)])
        return asked.pop("id"), (asked, value)

    with ThreadPoolExecutor(16) as pool:
        seen = dict(pool.map(shell, range(16)))
    assert len({str(params) for params, _ in seen.values()}) == 16
    assert {result.id: (result.params, result.value) for result in load().history} == seen


def test_a_reader_that_leaves_early_causes_no_traceback(acro, started):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [*ACRO_COMMAND, "status", "run.acro"], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (
        done.returncode == 1 and b"Traceback" not in done.stderr and b"ignored" not in done.stderr
    )


@pytest.mark.parametrize(("name", "cure"), [("a.ods", "name a .csv"), ("a.json", "pass --json")])
def test_a_sheet_is_not_written_under_the_name_of_another_format(name, cure, acro, started):
    assert cure in acro.refuses("ask run.acro --out", name)


def test_ask_says_when_points_begin_to_repeat(acro, capsys):
    ACRO({"id": Categorical(["a", "b"])}).save("run.acro")
    assert main(["ask", "run.acro", "-n", "3"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("id=0 params.id=")
    assert "points repeat from id 2" in err


def test_tell_says_when_a_result_is_infeasible(acro, started):
    assert acro("tell run.acro 0 7 --constraint 1") == "Told 0: 7.0, infeasible.\n"
