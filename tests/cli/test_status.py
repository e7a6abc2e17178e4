"""Several objectives, noise and stopped results, as the commands tell and show them."""

import csv
import io
import json
import math
import re
from pathlib import Path

import pytest

from acro_asktell import ACRO, Float

SPACE = {"x": Float(0, 1)}
TWO = {"yield": "max", "cost": "min"}


def start(asked=0, name="run.acro", **options):
    optimizer = ACRO(SPACE, seed=0, **options)
    for _ in range(asked):
        optimizer.ask()
    optimizer.save(name)
    return optimizer


def tell(acro, sheet, *options):
    Path("sheet.csv").write_text(sheet)
    return acro("tell run.acro --csv sheet.csv", *options)


def status(acro):
    return json.loads(acro("status run.acro --json"), parse_constant=pytest.fail)


def facts():
    history = ACRO.load("run.acro").history
    return repr([(r.params, r.values, r.status, r.standard_error) for r in history])


def test_several_values_are_told_in_order_by_name_or_in_columns(acro):
    start(7, objectives=TWO)
    assert "yield=61.0 cost=3.0. On the front" in acro("tell run.acro 0 61 3")
    assert "Not on the front" in acro("tell run.acro 1 cost=4 yield=-5")
    acro("tell run.acro 2 failed")
    assert acro("export run.acro --open").startswith("id,x,yield,cost\n3,")
    sheet = "id,Cost,Y (mean)\n3,-1,20\n4,0,failed\n5,2,\n6,tbd,70"
    report = tell(acro, sheet, "--value-column", "yield=Y")
    assert report == "2 told, 1 with only some values (row 4), 1 in progress (row 5)\n"
    now = status(acro)
    assert (now["best"], now["failed"], now["open"]) == (None, 2, [5, 6])
    front = [{"yield": 61, "cost": 3}, {"yield": 20, "cost": -1}]
    assert [result["values"] for result in now["front"]] == front
    assert "front: 2\n  yield=61.0 cost=3.0 at id=0 " in acro("status run.acro")
    rows = csv.DictReader(io.StringIO(acro("export run.acro")))
    assert [row["id"] for row in rows if row["front"]] == ["0", "3"]
    lines = map(json.loads, acro("export run.acro --json").splitlines())
    assert [line["id"] for line in lines if line["front"]] == [0, 3]
    acro("correct run.acro 1 99 -9")
    assert [result["id"] for result in status(acro)["front"]] == [1]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ("1", "a value for each of yield, cost; got 1"),
        ("1 2 3", "got 3"),
        ("yield=1", "'cost' is missing"),
        ("yield=1 cots=2", "did you mean 'cost'"),
        ("yield=1 2", "NAME=VALUE"),
        ("yield=1 yield=2", "given twice"),
        ("1 2 --standard-error cost=-1", "at least 0"),
    ],
)
def test_the_wrong_count_or_name_changes_nothing(values, message, acro):
    start(1, objectives=TWO)
    assert message in acro.refuses(f"tell run.acro 0 {values}")


@pytest.mark.parametrize("objectives", [None, TWO])
def test_stopped_results_and_standard_errors_survive_an_export(objectives, acro):
    optimizer = start(objectives=objectives)

    def each(number):
        return [number, number] if objectives else number

    optimizer.tell(optimizer.ask(), each(5), standard_error=each(0.25))
    for value in -9, math.nan:
        candidate = optimizer.ask()
        optimizer.report(candidate, 1, each(7)), optimizer.report(candidate, 3, each(value))
        optimizer.stop(candidate)
    optimizer.save("run.acro")
    before, exported = facts(), acro("export run.acro")
    assert "told: 3, 0 failed, 2 stopped early" in acro("status run.acro")
    lines = acro("export run.acro --json").splitlines()
    assert json.loads(lines[2], parse_constant=pytest.fail)["status"] == "stopped"
    assert tell(acro, exported) == "0 told, 3 already known\n"
    Path("sheet.csv").write_text(exported.replace("-9.0", "-8.0"))
    acro("correct run.acro --csv sheet.csv")
    assert [result["id"] for result in status(acro)["front"]] == [0]
    start(objectives=objectives)
    tell(acro, re.sub(r"(?m)^\d+", "", exported))
    assert facts() == before and ACRO.load("run.acro").get(1).curve[-1][0] == 3


def test_a_standard_error_comes_by_option_or_column(acro):
    start(3, noisy=True)
    assert acro("export run.acro --open").startswith("id,x,value,standard error\n")
    acro("tell run.acro 0 5 --standard-error 0.5")
    tell(acro, "id,value,Standard Error\n0,5,\n1,6,0.25\n2,7,-")
    assert [r.standard_error for r in ACRO.load("run.acro").history] == [0.5, 0.25, None]
    Path("sheet.csv").write_text("id,value,standard error\n1,6,0.3")
    assert "already has another standard error" in acro.refuses("tell run.acro --csv sheet.csv")


def test_status_recommends_the_steady_point_over_the_lucky_one(acro):
    start(noisy=True, maximize=True)
    tell(acro, "x,value\n0.2,61\n0.2,99\n0.2,20\n0.8,80\n0.8,82")
    lines, optimizer = acro("status run.acro").splitlines(), ACRO.load("run.acro")
    assert lines[1].startswith("best: 99.0") and re.match("recommended: .* x=0.8$", lines[2])
    assert lines[3] == f"expected gain from the next result: {optimizer.expected_gain():.2g}"
    [advice] = status(acro)["recommended"]
    assert advice["params"] == {"x": 0.8} and advice["low"] < 81 < advice["high"]


@pytest.mark.parametrize("options", [{}, {"noisy": True}, {"variant": "ACRO/BP"}])
def test_status_works_before_the_model_does(options, acro):
    start(2, **options)
    assert (status(acro)["front"], status(acro)["recommended"]) == ([], [])
    acro("tell run.acro 0 1")
    now = status(acro)
    assert now["front"] == [now["best"]] and now["expected_gain"] is None
    assert "recommended" not in acro("status run.acro")


@pytest.mark.parametrize("kind", ["front", "hypervolume", "curves", "importance", "effects"])
def test_each_kind_of_picture_is_drawn(kind, acro):
    optimizer = start(objectives=TWO)
    for x in range(8):
        candidate = optimizer.adopt({"x": x / 8})
        optimizer.report(candidate, 1, [0, 99]), optimizer.tell(candidate, [x, x * x])
    optimizer.save("run.acro")
    one = ["--objective", "cost"] if kind in ("importance", "effects") else []
    acro("plot run.acro --kind", kind, *one)
    assert Path(f"run-{kind}.png").read_bytes().startswith(b"\x89PNG")
