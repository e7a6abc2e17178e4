import csv
import json
from pathlib import Path

import pytest

HEAT = '[heat]\nlow = 20.0\nhigh = {}\nunit = "°C"\n'
SALT = '[salt]\nchoices = ["a", "b", "c"]\n'
TIME = "[time]\nlow = 1\nhigh = 9\n"


def write(text, name="space.toml"):
    Path(name).write_text(text, "utf-8")


def lines(text):
    return [json.loads(line) for line in text.splitlines()]


@pytest.fixture
def oven(acro):
    write(HEAT.format(80.0) + SALT + TIME)
    acro("new run.acro --space space.toml --seed 0")
    return acro


def test_starts_and_enqueued_points_come_first(acro):
    write(HEAT.format(80.0) + "start = 37,5\n" + SALT + 'start = "b"\n' + TIME + "start = 3\n")
    assert "in °C, starting at 37.5" in acro("new run.acro --space space.toml")
    assert lines(acro("ask run.acro --json")) == [{"id": 0, "heat": 37.5, "salt": "b", "time": 3}]
    assert "the search chooses the rest" in acro("enqueue run.acro heat=60,5 salt=C")
    assert "heat=60.5 salt=c" in acro("ask run.acro")
    assert "heat must be a number from 20.0 to 80.0" in acro.refuses("enqueue run.acro heat=99")
    assert "twice" in acro.refuses("enqueue run.acro heat=30 heat=40")
    assert "NAME=VALUE" in acro.refuses("enqueue run.acro 30")


def test_change_prints_what_differs(oven):
    oven("enqueue run.acro heat=70 salt=c time=2")
    oven("ask run.acro")
    oven("tell run.acro 0 1.5")
    assert oven("change run.acro --space space.toml").startswith("Nothing differs")
    write('rules = ["heat <= 99"]\n' + HEAT.format(60.0) + SALT + "[stir]\nlow = 0.0\nhigh = 5.0")
    assert oven("change run.acro --space space.toml --earlier stir=2").splitlines()[1:] == [
        "  heat: real numbers from 20.0 to 60.0, in °C; was real numbers from 20.0 to 80.0, in °C",
        "  added stir: real numbers from 0.0 to 5.0",
        "  dropped time",
        "  added the rule heat <= 99",
        "  earlier points had stir=2.0",
        "  results: 1 kept, of which 1 lie outside the space and are never the best",
    ]
    [result] = lines(oven("export run.acro --json"))
    assert result["outside"] and result["params"] == {"heat": 70, "salt": "c", "stir": 2, "time": 2}
    assert "better, but outside the space: 1.5" in oven("status run.acro")


def test_a_change_of_unit_or_kind_is_refused(oven):
    write(HEAT.format(80.0).replace("°C", "K"))
    assert "keep the unit" in oven.refuses("change run.acro --space space.toml")
    write('[heat]\nchoices = ["hot", "cold"]')
    assert "another name" in oven.refuses("change run.acro --space space.toml")


def test_the_pool_can_be_given_and_dropped(oven):
    write("heat,salt,time\n30,a,1\n40,b,2\n", "pool.csv")
    assert "was none, now 2 points" in oven("change run.acro --space space.toml --pool pool.csv")
    assert "was 2 points, now none" in oven("change run.acro --space space.toml --no-pool")


@pytest.mark.parametrize("export", ["all.csv", "all.xlsx"])
def test_a_sheet_from_before_the_change_can_be_told_and_the_export_holds_it_all(oven, export):
    for point in "heat=70 salt=a time=1", "heat=30 salt=c time=2", "heat=40 salt=b time=3":
        oven(f"enqueue run.acro {point}")
    header, *rows = oven("ask run.acro -n 3 --csv").splitlines()
    write("\n".join([header, *(f"{row}{i}" for i, row in enumerate(rows))]), "plate.csv")
    write(HEAT.format(60.0) + SALT.replace(', "c"', "") + "[stir]\nlow = 0.0\nhigh = 5.0")
    assert "not points of the new space: 0, 1, 2" in oven("change run.acro --space space.toml")
    assert oven("tell run.acro --csv plate.csv").startswith("3 told")
    table = list(csv.DictReader(oven("export run.acro").splitlines()))
    shown = [(row["salt"], row["outside"], row["dropped.time"], row["stir"]) for row in table]
    assert shown == [("a", "yes", "1", ""), ("c", "yes", "2", ""), ("b", "", "3", "")]
    oven(f"export run.acro -o {export}")
    assert "3 already known" in oven(f"tell run.acro --csv {export}")
    write(HEAT.format(80.0) + SALT + TIME)
    oven("change run.acro --space space.toml")
    assert "best: 0.0 (lowest) at id=0 heat=70.0 salt=a time=1" in oven("status run.acro")
