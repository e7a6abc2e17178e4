"""Cost, metrics, reason and times: in flags, sheets, JSON and the status."""

import csv
import io
import json
import math
import time
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, Float
from acro_asktell.cli import main
from acro_asktell.cli.numerals import readings
from acro_asktell.cli.sheet.importing import import_sheet
from acro_asktell.cli.sheet.planning import Reading
from acro_asktell.cli.sheet.schema import Schema
from acro_asktell.cli.sheet.writing import results_sheet, write_csv, write_xlsx

SPACE = {"x": Float(0, 1)}


def start(acro, options="", asked=4):
    Path("space.toml").write_text("[x]\nlow = 0.0\nhigh = 1.0")
    acro(f"new run.acro --space space.toml {options}")
    return acro(f"ask run.acro --csv -n {asked}")


def tell(acro, sheet, *options, command="tell"):
    Path("sheet.csv").write_text(sheet, "utf-8")
    return acro(f"{command} run.acro --csv sheet.csv", *options)


def records(optimizer=None):
    return [(r.cost, r.metrics, r.reason) for r in (optimizer or ACRO.load("run.acro")).history]


def test_flags_fill_the_record_and_json_shows_it(acro):
    start(acro)
    line = "tell run.acro 0 5 --cost 1,5 --metric acc=0.9 --metric host=007 --metric ok=true"
    acro(line), acro(line)
    acro("tell run.acro 1 failed --told-at 2100-01-01T00:00Z --reason", "out of memory")
    metrics = {"acc": 0.9, "host": "007", "ok": True}
    assert records() == [(1.5, metrics, None), (None, {}, "out of memory")]
    first, second = map(json.loads, acro("export run.acro --json").splitlines())
    assert (first["cost"], first["metrics"], second["reason"]) == (1.5, metrics, "out of memory")
    assert first["asked_at"] <= first["told_at"] <= time.time() and second["told_at"] == 4102444800
    assert "different cost, metric or reason; acro" in acro.refuses("tell run.acro 0 5 --cost 2")
    acro("correct run.acro 0 --cost 2 --metric acc=0.8")
    assert records()[0] == (2, metrics | {"acc": 0.8}, None)
    assert ACRO.load("run.acro").best.value == 5


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tell run.acro 0 5 --cost -1", "at least 0"),
        ("tell run.acro 0 5 --cost nan", "not a number"),
        ("tell run.acro 0 5 --metric acc", "NAME=VALUE"),
        ("tell run.acro 0 5 --metric a=1 --metric a=2", "twice"),
        ("tell run.acro 0 5 --told-at 1/2/2025", "write a time as"),
        ("tell run.acro 0 --cost 1", "give an id and a value"),
        ("tell run.acro --csv a.csv --cost 1", "either"),
        ("new b --space space.toml --cost-budget 0", "--cost-budget must be above 0"),
        ("new b --space space.toml --warmup-steps -1", "--warmup-steps must be at least 0"),
    ],
)
def test_a_bad_record_changes_nothing(line, message, acro):
    start(acro, asked=1)
    assert message in acro.refuses(line)


@pytest.mark.parametrize(
    "moment",
    [
        "2025-03-04T14:05Z",
        "2025-03-04 15:05:00.0+0100",
        "4.3.2025 14:05 UTC",
        "2025/3/4 9:05-05:00",
    ],
)
def test_a_time_may_have_any_form_with_one_meaning(moment, acro):
    start(acro, asked=1)
    tell(acro, f"ID,VALUE,METRICS.A,TOLD AT\n0,1,2,{moment}")
    result = ACRO.load("run.acro").best
    assert (result.told_at, result.metrics) == (1741097100, {"A": 2})


def test_status_shows_the_cost_the_reasons_and_the_age(acro, capsys, monkeypatch):
    assert start(acro, "--cost-budget 100 --warmup-steps 500", 6).startswith("id,x,value,cost\n")
    sheet = "id,value,Cost (h),reason\n0,1,10,\n1,failed,20,dry\n2,failed,,dry\n3,failed,30,"
    assert tell(acro, sheet) == "4 told; units: cost in h\n"
    acro("abandon run.acro 4 --cost 5")
    later = time.time() + 3 * 3600
    monkeypatch.setattr(time, "time", lambda: later)
    text, now = acro("status run.acro"), json.loads(acro("status run.acro --json"))
    assert "cost: 85 h spent of 100 h, 15 h left; 1 told without a cost" in text
    assert "  2: dry (ids 1, 2)\n  1: no reason given (id 3)\n" in text
    assert text.endswith(" (asked 3 h ago)\n") and now["open_seconds"][0] >= 3 * 3600
    assert (now["cost_spent"], now["cost_left"], now["warmup_steps"]) == (85, 15, 500)
    assert now["failures"][0] == {"reason": "dry", "ids": [1, 2]}
    for cost, message in ("-1", "at least 0"), ("5 min", "has it in h"), ("dear", "not a number"):
        Path("sheet.csv").write_text(f"id,value,cost\n5,1,{cost}")
        assert message in acro.refuses("tell run.acro --csv sheet.csv")
    acro("tell run.acro 5 1 --cost 99")
    assert main(["ask", "run.acro"]) == 0 and "budget is spent" in capsys.readouterr().err


def test_a_sheets_own_column_of_such_a_name_stops_nothing(acro):
    start(acro)
    report = tell(acro, "id,value,cost,told at\n0,1,cheap,Monday\n1,2,5,")
    assert report.startswith("2 told; left out the column 'cost' (row 2: the cost is 'cheap'")
    sheet = "id,value,cost\n0,1,1:30:00\n1,2,"
    assert "1 already known, but with another cost" in tell(acro, sheet)
    assert "1 corrected" in tell(acro, sheet, command="correct")
    assert records() == [(5400, {}, None), (None, {}, None)]


@pytest.mark.parametrize("name", ["cost", "cost (USD)", None])
def test_an_objective_or_a_heading_called_cost_is_not_the_cost(name, acro):
    ACRO(SPACE, objectives=name and {name: "min"}).save("run.acro")
    tell(acro, "x,cost\n0.5,7", *([] if name else ["--value-column", "cost"]))
    tell(acro, "x,cost,acro.cost\n0.25,8,3")
    assert [(r.value, r.cost) for r in ACRO.load("run.acro").history] == [(7, None), (8, 3)]
    assert tell(acro, acro("export run.acro")).startswith("0 told, 2 already known")


def test_optunas_durations_attributes_and_times_are_kept(acro, quiet_optuna):
    def objective(trial):
        trial.set_user_attr("accuracy", 0.25), trial.set_user_attr("host", "a, b")
        return trial.suggest_float("x", 0, 1)

    study = quiet_optuna.create_study()
    study.optimize(objective, 2)
    ACRO(SPACE).save("run.acro")
    report = tell(acro, study.trials_dataframe().to_csv())
    assert report == "0 told, 2 added as earlier experiments; units: cost in s\n"
    for result, trial in zip(ACRO.load("run.acro").history, study.trials, strict=True):
        assert (result.cost, result.metrics) == (trial.duration.total_seconds(), trial.user_attrs)
        assert result.asked_at == pytest.approx(trial.datetime_start.timestamp(), abs=1e-5, rel=0)


texts = st.text("=+-@'\";, \n1a.\\\0", min_size=1, max_size=5) | st.text(min_size=1, max_size=3)
metrics = texts | st.sampled_from([True, "True", "nan", "", math.inf, -math.inf, 2**70, -1.5, "1"])


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(texts, st.dictionaries(texts, metrics, max_size=3), st.sampled_from([".", ",", "xlsx"]))
@example("KeyError: ['-a','-b']", {"=x": "=1+1", "a (b)": "1,5", "n": 1.234}, ",")
@example("=cmd()", {"_x000D_": '"a"', "n": 1.234, "s": "007", "t": "1/2"}, "xlsx")
def test_the_record_survives_an_export_and_stays_text(reason, metrics, form):
    old, new = (ACRO(SPACE, seed=0, variant="ACRO/BP") for _ in range(2))
    old.tell(old.ask(), math.nan, cost=1.234, metrics=metrics, reason=reason)
    old.add({"x": 0.5}, 1)
    sheet = results_sheet(old, Schema(old, verbatim=form == "xlsx"))
    if form == "xlsx":
        pytest.importorskip("openpyxl")
        write_xlsx(file := io.BytesIO(), sheet)
        data = file.getvalue()
    else:
        write_csv(text := io.StringIO(), sheet, form)
        data = text.getvalue().encode()
        for row in csv.reader(io.StringIO(text.getvalue()), delimiter=";" if form == "," else ","):
            assert all(cell[:1] not in [*"=+-@"] or readings(cell) for cell in row)
    assert import_sheet(old, data, Reading()) == "0 told, 2 already known"
    import_sheet(new, data, Reading(own_ids=True))
    assert repr(records(new)) == repr(records(old))
    for before, after in zip(old.history, new.history, strict=True):
        assert abs(after.told_at - before.told_at) < 2e-3
        assert abs((after.asked_at or 0) - (before.asked_at or 0)) < 2e-3


def test_status_says_when_nothing_meets_a_limit(acro):
    start(acro, "--objective yield=max:60 --objective price=min:50")
    acro("tell run.acro 0 70 80")
    text = acro("status run.acro")
    assert "no result meets the limit price <= 50 (the nearest is 80)" in text
    acro("tell run.acro 1 40 30")
    assert "no result meets all the limits at once" in acro("status run.acro")
    assert json.loads(acro("status run.acro --json"))["limits_met"] is False
    acro("tell run.acro 2 60 50")
    assert "limit" not in acro("status run.acro")


def test_status_names_what_matters_once_it_can_tell(acro):
    optimizer = ACRO({"idle": Float(0, 1), "heat": Float(0, 1)}, seed=0)
    for i in range(30):
        if i == 2:
            optimizer.save("run.acro")
            assert "matters" not in acro("status run.acro")
        optimizer.add({"idle": i * 7 % 30 / 30, "heat": i / 30}, (i - 10) ** 2)
    optimizer.save("run.acro")
    [line] = [line for line in acro("status run.acro").splitlines() if "matters" in line]
    assert line.startswith("what matters: heat ") and "idle" not in line
