"""Sheets as they come back, through `acro tell --csv`."""

import csv
import io
import sys
from pathlib import Path

import pytest

from acro_asktell import ACRO, Categorical, Float, Int
from acro_asktell.cli.sheet import table
from acro_asktell.cli.space_file import read_space

CLEAN = (Path(__file__).parents[2] / "fixtures" / "sheet_v1.csv").read_text("utf-8")
ROWS = list(csv.reader(io.StringIO(CLEAN)))
ASKED = [
    [0.0123456789012345, 1234.56789012345, 3, "water", 7.5],
    [0.000314159265358979, -12.3456789012345, 12, "éther"],
    [0.718281828459045, 618.033988749895, 1, "=SUM(A1)"],
    [0.14142135623731, 2236.06797749979, 7, "water", 5.0],
]
EXPECTED = [
    (0, ASKED[0], "0.25"),
    (1, ASKED[1], "-1234.5"),
    (2, ASKED[2], "nan"),
    (4, [0.01, 1500.5, 4, "éther"], "2.5"),
]
TELL = "tell run.acro --csv sheet.csv"


def start(space, points):
    optimizer = ACRO(space, seed=0, variant="ACRO/BP")
    for point in points:
        optimizer.adopt(dict(zip(space, point, strict=False)))
    optimizer.save("run.acro")


@pytest.fixture
def asked(acro, space_toml):
    start(read_space(str(space_toml)).parameters, ASKED)


def write(content):
    Path("sheet.csv").write_bytes(content if isinstance(content, bytes) else content.encode())


def history():
    return [(r.id, list(r.params.values()), str(r.value)) for r in ACRO.load("run.acro").history]


def saved(rows=ROWS, cell=str, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([cell(c) for c in row] for row in rows)
    return text.getvalue()


def comma(cell):
    return cell.replace(".", ",")


def formatted(spec):
    """The asked rows' real parameters in a number format."""
    rows = [[r[0], *(format(float(c), spec) for c in r[1:3]), *r[3:]] for r in ROWS[1:5]]
    return saved([ROWS[0], *rows, ROWS[5]])


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Unicode text": saved(delimiter="\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "German Excel": saved(cell=comma, delimiter=";").encode("cp1252"),
    "Mac code page": CLEAN.replace("\n", "\r").encode("mac-roman"),
    "misread as a code page": CLEAN.encode().decode("cp1252"),
    "accent stored apart": CLEAN.replace("é", "e\u0301"),
    "quoted decimal commas": saved(cell=comma),
    "all quoted": saved(quoting=csv.QUOTE_ALL),
    "thousands": CLEAN.replace("-1234.5", '"-1,234.5"'),
    "titles": 'sep=,\n"Week 3" results; value\n\nid,run 7\n,,,\n' + CLEAN,
    "capitals": CLEAN.upper(),
    "retyped headings": CLEAN.replace(
        "learning_rate,temperature", "Learning Rate ,temperature (K)"
    ),
    "reversed columns": saved([row[::-1] for row in ROWS]),
    "added columns": saved([["", *row, "one, two\nthree", ""] for row in ROWS]),
    "empty rows": CLEAN.replace("\n", "\n,,,,,,\n  \n"),
    "joined sheets": saved([*ROWS[:3], ROWS[0], *ROWS[2:], ["Measured on Monday"]]),
    "ids as floats": CLEAN.replace("\n1,", "\n1.0,").replace(",12,", ",12.00,"),
    "full stop after a choice": CLEAN.replace("water", "Water."),
    "apostrophe dropped": CLEAN.replace("'=", "="),
    "unused parameter filled": CLEAN.replace("éther,,-", "éther,n/a,-").replace("),,", "),7,"),
    "parameters left blank": CLEAN.replace("0.0123456789012345,1234.56789012345,3,water", ",,,"),
    **{
        f"rounded to {spec}": formatted(spec) for spec in (".9g", ".3g", ".2E", ".4f", ".2f", ".0f")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result_and_a_second_import_changes_nothing(form, acro, asked):
    write(FORMS[form])
    assert acro(TELL).startswith("3 told, ")
    assert history() == EXPECTED
    assert [candidate.id for candidate in ACRO.load("run.acro").open] == [3]
    before = Path("run.acro").read_bytes()
    for again in FORMS[form], CLEAN:
        write(again)
        assert acro(TELL).startswith("0 told, ")
        assert Path("run.acro").read_bytes() == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-1234.5", "#DIV/0!", "row 3: value is '#DIV/0!', which is not a number"),
        ("-1234.5", "(12.5)", "may mean 12.5 or -12.5"),
        ("-1234.5", "12.5-", "may mean 12.5 or -12.5"),
        ("-1234.5", "85%", "row 3: value is '85%'"),
        ("-1234.5", '"1,234"', "row 3: value is '1,234', which may mean 1.234 or 1234"),
        ("-1234.5", "12,5", "row 3: '5' is in a column without a heading"),
        ("-1234.5", '"1', "row 3: unexpected end of data"),
        ("\n2,", "\n9,", "row 4: the id 9 was never asked for"),
        ("\n3,", "\n9,", "row 5: the id 9 was never asked for"),
        ("\n2,", "\nTotal,", "row 4: the id 'Total' is not a candidate's"),
        ("\n2,", "\n0,", "row 4: row 2 has another result for id 0"),
        ("\n2,", "\n3,", "row 4: the id is 3, but the parameters are those of candidate 2"),
        (",12,", ",13,", "row 3: depth must be a whole number from 1 to 12"),
        (",12,éther", ",12,water", "row 3: ph is missing"),
        ("4,éther", "4,ethanol", "row 6: solvent has the unknown choice 'ethanol'"),
        ("1500.5", "", "row 6: temperature is missing"),
        ("1500.5", "9000", "row 6: temperature must be a number from -20.0 to 2500.0"),
        (",value", ",yield", "row 1: no column is headed 'value'"),
        (",ph,", ",value,", "row 1: two columns are headed 'value'"),
        (CLEAN, "", "found no header"),
        (CLEAN, "PK\x03\x04", "is a workbook"),
    ],
    ids=lambda text: repr(text[:12]),
)
def test_a_bad_row_is_named_and_nothing_is_imported(old, new, message, acro, asked):
    write(CLEAN.replace(old, new))
    assert message in acro.refuses(TELL)


def test_a_sheet_may_be_filled_over_several_days(acro, asked):
    write(CLEAN)
    assert acro(TELL) == "3 told, 1 added as earlier experiments, 1 without a value (row 5)\n"
    write(CLEAN.replace("5.0,\n", "5.0,7\n"))
    assert acro(TELL) == "1 told, 4 already known\n"


def test_a_changed_value_needs_correct(acro, asked):
    write(CLEAN), acro(TELL), write(CLEAN.replace("0.25", "0.52"))
    assert "row 2: id 0 already has another result, 0.25" in acro.refuses(TELL)
    assert "1 corrected (row 2)" in acro("correct run.acro --csv sheet.csv")
    assert history() == [(0, ASKED[0], "0.52"), *EXPECTED[1:]]


@pytest.mark.parametrize(
    ("old", "new", "run"),
    [
        ("1234.56789012345", "1200", [ASKED[0][0], 1200, 3, "water", 7.5]),
        ("0.0123456789012345", "0.01", [0.01, *ASKED[0][1:]]),
        ("3,water,7.5", "4,water,8", [*ASKED[0][:2], 4, "water", 8]),
        ("3,water", "3,éther", [*ASKED[0][:3], "éther"]),
    ],
)
def test_a_changed_row_is_learned_as_it_was_run(old, new, run, acro, asked):
    write(CLEAN.replace(old, new))
    assert "1 told with changed parameters (row 2)" in acro(TELL)
    assert "4 already known" in acro(TELL)
    assert history() == [(0, run, "0.25"), *EXPECTED[1:]]


def test_a_change_among_rounded_cells_touches_only_its_own_parameter(acro, asked):
    write(formatted(".2f").replace("1234.57", "1100.00"))
    acro(TELL)
    assert history() == [(0, [ASKED[0][0], 1100, *ASKED[0][2:]], "0.25"), *EXPECTED[1:]]


@pytest.mark.parametrize(("option", "x"), [("--as-asked", 0.7), ("--as-run", 1.0)])
def test_a_coarse_number_that_may_be_either_is_asked_about(option, x, acro):
    start({"x": Float(0, 1)}, [[0.7]])
    write("id,x,value\n0,1,5")
    assert "row 2: x is 1, which may be the asked 0.7 rounded, or a change" in acro.refuses(TELL)
    acro(TELL, option)
    assert history() == [(0, [x], "5.0")]


@pytest.mark.parametrize(
    ("sheet", "option", "value"),
    [
        ("id,value\n0,1.234", "", 1.234),
        ("id;value\n0;1.234", "", None),
        ("id;value\n0;1.234", "--decimal comma", 1234),
        ("id;value\n0;1,234", "--decimal comma", 1.234),
        ("id;value\n0;1,234\n1;0,5", "", 1.234),
        ("id;value\n0;1.234\n1;0,5", "", None),
        ("id;value\n0;1.234\n1;2.000,5", "", 1234),
        ("id;x;value\n0;0,25;1,234", "", 1.234),
        ("id;x;value\n0;0.25;1,234", "", None),
        ("id\tYield (%)\n0\t3", "--value-column yield", 3),
    ],
)
def test_a_decimal_mark_is_proved_by_the_sheet_or_asked_for(sheet, option, value, acro):
    start({"x": Float(0, 1)}, [[0.25], [0.75]])
    write(sheet)
    if value is None:
        assert "row 2: value is '1" in acro.refuses(TELL)
    else:
        acro(f"{TELL} {option}")
        assert ACRO.load("run.acro").get(0).value == value


@pytest.mark.parametrize(
    ("page", "name", "choice"),
    [("cp1251", "среда", "вода"), ("cp932", "溶媒", "表示"), ("cp1252", "溶媒", "Ω")],
)
def test_a_code_page_is_known_by_the_campaigns_own_words(page, name, choice, acro):
    start({name: Categorical(["air", choice])}, [["air"]])
    write(f"id;{name};value\n0;{choice};1".encode(page, "replace"))
    acro(TELL)
    assert history() == [(0, [choice], "1.0")]


def test_two_code_pages_that_both_fit_are_asked_about(acro):
    start({"c": Categorical(["é", "й"])}, [])
    write("c,value\nй,1".encode("cp1251"))
    assert "--encoding" in acro.refuses(TELL)
    acro(TELL, "--encoding", "cp1251")
    assert history() == [(0, ["й"], "1.0")]


def test_repeats_of_an_earlier_experiment_all_count_but_only_once(acro):
    start({"x": Float(0, 1), "n": Int(1, 2**62)}, [])
    write(f"x,n,value\n0.123456789123,{2**60 + 1},1\n0.5,2,failed\n0.5,2,failed\n")
    assert "3 added" in acro(TELL)
    write("x,n,value\n0.123457,1.15292E+18,1\n" + "0.5,2,failed\n" * 3)
    assert "3 already known, 1 added" in acro(TELL)
    assert history()[0] == (0, [0.123456789123, 2**60 + 1], "1.0")


def test_an_experiment_outside_the_space_guides_on_request_but_is_never_the_best(acro):
    start({"x": Float(0, 1)}, [])
    write("x,value\n1.5,-9\n0.5,1")
    acro(TELL, "--outside")
    assert "2 already known" in acro(TELL)
    assert history()[0] == (0, [1.5], "-9.0") and ACRO.load("run.acro").best.value == 1


def test_a_sheet_may_come_through_a_pipe(acro, asked, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    acro("tell run.acro --csv -")
    assert history() == EXPECTED


@pytest.mark.parametrize(
    ("limit", "size", "message"),
    [
        ("MAX_MEGABYTES", 0, "larger than the limit"),
        ("MAX_ROWS", 4, "more than 4 rows"),
        ("MAX_LINES", 4, "more than 4 lines"),
        ("MAX_COLUMNS", 6, "more than 6 columns"),
    ],
)
def test_a_sheet_past_a_limit_is_refused(limit, size, message, acro, asked, monkeypatch):
    monkeypatch.setattr(table, limit, size)
    write(CLEAN)
    assert message in acro.refuses(TELL)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("id,value,status\n0,0,Failed", "row 2: the status is failed, but the value is 0"),
        ("id,value,status\n0,0,infeasible", "row 2: the status is infeasible"),
        ("id,value,constraint 1\n0,5,-1\n1,0,", "row 3: constraint 1 is blank"),
        ("id,x,y,value\n0,.9,.8,1\n1,.7,.9,1\n2,.6,.8,1", "may be another campaign's"),
    ],
)
def test_a_row_that_could_become_a_false_best_is_refused(sheet, message, acro):
    start({"x": Float(0, 1), "y": Float(0, 1)}, [[0.1, 0.2], [0.2, 0.3], [0.3, 0.4]])
    write(sheet)
    assert message in acro.refuses(TELL)


def test_a_failure_is_corrected_in_an_export_without_touching_the_other_rows(acro):
    start({"x": Float(0, 1)}, [[0.25], [0.75]])
    acro("tell run.acro 0 failed"), acro("tell run.acro 1 1.23456e-05")
    write("id,x,value,status\n0,0.25,7,failed\n1,0.75,1.23E-05,ok")
    assert "1 corrected (row 2), 1 already known" in acro("correct run.acro --csv sheet.csv")
    assert history() == [(0, [0.25], "7.0"), (1, [0.75], "1.23456e-05")]


def test_an_earlier_experiment_with_another_value_is_a_repeat_and_never_a_correction(acro):
    start({"x": Float(0, 1)}, [])
    write("x,value\n0.5,1")
    acro(TELL)
    write("x,value\n0.5,10")
    assert "row 2: it has no id" in acro.refuses("correct run.acro --csv sheet.csv")
    assert "1 added as repeats of known points (row 2)" in acro(TELL)
