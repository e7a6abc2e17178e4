"""Summaries, work in progress, a laboratory's own ids, and rows that have lost ours."""

import json

import pytest

from acro_asktell import Categorical, Float

HEAD = "time,catalyst,value\n"


@pytest.mark.parametrize("word", ["PENDING", "tbd", "-", "\u2014", "?", "In progress", "n/a"])
def test_work_in_progress_stays_open_and_is_named(word, lab):
    lab.start(asked=2)
    report = lab.tell(f"id,{HEAD}0,,,{word}\n1,,,5\n,30,Pd,{word}")
    assert report == "1 told, 2 in progress (rows 2, 4)\n"
    assert [candidate.id for candidate in lab.optimizer.open] == [0]


@pytest.mark.parametrize(
    ("sheet", "named"),
    [
        (HEAD + "30,Pd,62\nAverage,,62", "row 3 (Average)"),
        (HEAD + "30,Pd,62\nTotal:,,62\nMax,,62\nChecked on Monday", "row 4 (Max)"),
        (f"id,{HEAD},30,Pd,62\nTotal,30,,62", "row 3 (Total)"),
        (f"run,{HEAD}a,30,Pd,62\nMean,30,-,62", "row 3 (Mean)"),
    ],
)
def test_a_summary_is_skipped_and_named(sheet, named, lab):
    assert named in lab.tell(sheet)
    assert lab.rows == [(30, "Pd", 62)]


def test_an_experiment_is_not_taken_for_a_summary(lab):
    lab.start({"pool": Categorical(["mean", "max"]), "x": Float(0, 9)})
    lab.tell("pool,x,value,note\nmean,1,2,\nmax,2,3,best\nmean,3,4,average")
    assert len(lab.rows) == 3
    assert "x is 'max'" in lab.refuses("pool,x,value\nmean,max,2")
    lab.start({"x": Float(0, 9)})
    assert "2 added" in lab.tell("by,x,value\nAda,1,2\nMax,2,3")


def test_a_first_row_that_is_only_planned_gives_no_units(lab):
    assert lab.tell(HEAD + "tbd,,tbd\n30,Pd,62").endswith("1 in progress (row 2)\n")


def test_an_experiment_that_breaks_a_rule_counts_and_is_named(lab):
    lab.start(rules=["time <= 60"], asked=1)
    report = lab.tell(f"id,{HEAD}0,,,1\n,70,Pd,2\n,30,Ni,3")
    assert "1 counted, though against the rules or the pool (row 3)" in report
    assert len(lab.rows) == 3


def test_a_header_may_take_two_rows(lab):
    lab.tell("Conditions,,value\ntime,catalyst,\n30,Pd,62")
    assert lab.rows == [(30, "Pd", 62)]


def test_a_laboratorys_own_ids_are_kept_as_labels(acro, lab):
    assert "'ID' is read as labels" in lab.tell(f"ID,{HEAD}EXP-014,30,Pd,62\n=B1,45,Ni,3")
    exported = acro("export run.acro")
    assert [line.split(",")[-2] for line in exported.splitlines()] == ["label", "EXP-014", "'=B1"]
    assert lab.tell(exported) == "0 told, 2 already known\n"
    assert json.loads(acro("export run.acro --json").splitlines()[1])["label"] == "=B1"


@pytest.mark.parametrize("asked", [0, 3])
def test_numbers_that_may_be_our_ids_are_asked_about(asked, lab):
    lab.start({"x": Float(0, 1), "y": Float(0, 1)}, asked)
    sheet = "ID,x,y,value\n1,0.015,0.985,62\n2,0.975,0.025,3"
    assert "--own-ids" in lab.refuses(sheet)
    assert "2 added" in lab.tell(sheet, "--own-ids")
    assert len(lab.optimizer.open) == asked


@pytest.mark.parametrize("spec", ["", ".6g", ".2f", ".0f"])
def test_asked_rows_without_their_ids_close_their_candidates(spec, lab):
    asked = lab.start({"time": Float(5, 60), "dose": Float(0.01, 50, log=True)}, asked=5)
    rows = [f"{c.params['time']:{spec}},{c.params['dose']:{spec}},{c.id}" for c in asked[1:]]
    sheet = "\n".join(["time,dose,value", *reversed(rows), "5,50,9"])
    assert "4 told to the open candidates with their parameters (rows 2, 3, 4, 5)" in lab.tell(
        sheet
    )
    assert lab.tell(sheet) == "0 told, 5 already known\n"
    assert lab.optimizer.open == asked[:1]
    for candidate in asked[1:]:
        result = lab.optimizer.get(candidate.id)
        assert (result.params, result.value) == (candidate.params, candidate.id)


def test_an_earlier_experiment_that_only_comes_near_a_candidate_is_its_own(lab):
    lab.start({"x": Float(0, 20)})
    optimizer = lab.optimizer
    optimizer.adopt({"x": 7.412345678901})
    optimizer.save("run.acro")
    lab.tell("x,value\n7,1\n3.1,0")
    lab.tell("x,value\n3,0")
    assert lab.rows == [(7, 1), (3.1, 0), (3, 0)] and len(lab.optimizer.open) == 1


@pytest.mark.parametrize("id", ["", "0"])
def test_a_row_just_past_a_bound_counts_and_may_be_the_best(id, acro, lab):
    lab.start(asked=1)
    sheet = f"id,{HEAD},30,Pd,61\n{id},120.4,Ni,99"
    assert "just past a bound and counted as inside (row 3), among them the best" in lab.tell(sheet)
    assert lab.optimizer.best.params["time"] == 120.4
    assert "time=120.4" in acro("status run.acro").splitlines()[1]
    assert "2 already known" in lab.tell(sheet)
    assert "2 already known" in lab.tell(acro("export run.acro"))
    optimizer = lab.optimizer
    assert all(5 <= optimizer.ask().params["time"] <= 120 for _ in range(5))


def test_a_better_row_further_outside_is_named_by_the_report_and_by_status(acro, lab):
    sheet = HEAD + "30,Pd,61\n122,Ni,99\n130,Ni,5"
    assert "pass --outside" in lab.refuses(sheet)
    assert "never the best (rows 3, 4), though 1 would be (row 3)" in lab.tell(sheet, "--outside")
    status = acro("status run.acro")
    assert "best: 61.0" in status and "better, but outside the space: 99.0 at id=1" in status
    assert "id=2" not in status


def test_a_corrected_estimate_stays_one_until_its_status_says_otherwise(lab):
    lab.start(asked=1)
    lab.tell("id,value,status\n0,5,estimate")
    lab.tell("id,value,status\n0,6,estimate", command="correct")
    assert (lab.optimizer.get(0).value, lab.optimizer.best) == (6, None)
    assert "1 corrected" in lab.tell("id,value,status\n0,6,ok", command="correct")
    assert lab.optimizer.best.value == 6
