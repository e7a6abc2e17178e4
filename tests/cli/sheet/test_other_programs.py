"""Files as Optuna and XlsxWriter really write them."""

import io
import zipfile
from pathlib import Path

import pytest

from acro_asktell import Categorical, Float

optuna = pytest.importorskip("optuna")
xlsxwriter = pytest.importorskip("xlsxwriter")
pytestmark = pytest.mark.usefixtures("quiet_optuna")

TELL = "tell run.acro --csv book.xlsx"
HEAD = ["time", "catalyst", "value"]


def book(*rows, formats=None):
    """`formats` has a number format by column."""
    with xlsxwriter.Workbook("book.xlsx") as workbook:
        tab = workbook.add_worksheet()
        styles = {c: workbook.add_format({"num_format": f}) for c, f in (formats or {}).items()}
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                if isinstance(cell, tuple):
                    tab.write_formula(number, place, cell[0], None, cell[1])
                else:
                    tab.write(number, place, cell, styles.get(place))


def study_of(outcomes, names=("time",), metric_names=None, **options):
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0), **options)
    if metric_names:
        with pytest.warns(optuna.exceptions.ExperimentalWarning):
            study.set_metric_names(metric_names)
    for state, value in outcomes:
        trial = study.ask()
        for name in names:
            trial.suggest_float(name, 5, 120)
        trial.suggest_categorical("catalyst", ["Pd", "Ni"])
        if state == "PRUNED" and value is not None:
            trial.report(value, 3)
        if state != "RUNNING":
            told = value if state == "COMPLETE" else None
            study.tell(trial, told, optuna.trial.TrialState[state])
    return study


STATES = [("COMPLETE", 61), ("PRUNED", 99), ("FAIL", None), ("PRUNED", None), ("RUNNING", None)]


@pytest.mark.parametrize(
    "form", ["plain", "no index", "two rows", "renamed", "retyped", "named", "workbook"]
)
def test_optunas_table_is_read_with_each_rows_state(form, acro, lab):
    study = study_of(STATES, metric_names=["yield"] if form == "named" else None)
    study.enqueue_trial({"time": 50})
    frame = study.trials_dataframe(multi_index=form == "two rows")
    if form == "renamed":
        frame.columns = [column.removeprefix("params_") for column in frame.columns]
    if form == "retyped":
        frame.columns = [column.replace("_", " ").title() for column in frame.columns]
    if form == "workbook":
        frame.to_excel("book.xlsx")
    else:
        frame.to_csv("book.xlsx", index=form != "no index")
    assert "pruned without a value" in acro(TELL)
    history = lab.optimizer.history
    assert [result.status for result in history] == ["ok", "stopped", "failed"]
    assert [r.params for r in history] == [pytest.approx(t.params) for t in study.trials[:3]]
    assert lab.optimizer.best.value == 61
    assert "3 already known" in acro(TELL)
    Path("space.toml").write_text("[time]\nlow = 5.0\nhigh = 120")
    assert "2 results to learn" in acro("new next.acro --space space.toml --related book.xlsx")


def test_a_parameter_may_have_the_name_of_one_of_optunas_columns(lab):
    names = ["duration", "state", "value", "number", "params_number"]
    lab.start(dict.fromkeys(names, Float(5, 120)) | {"catalyst": Categorical(["Pd", "Ni"])})
    study = study_of(STATES[:2], names)
    lab.tell(study.trials_dataframe().to_csv())
    assert [r.params for r in lab.optimizer.history] == [t.params for t in study.trials]
    assert lab.optimizer.best.value == 61


@pytest.mark.parametrize(("names", "told"), [(None, (1, 2)), (["cost", "yield"], (2, 1))])
def test_optunas_objectives_go_by_name_or_else_in_order(names, told, lab):
    lab.start(objectives={"yield": "max", "cost": "min"})
    study = study_of([("COMPLETE", [1, 2])], metric_names=names, directions=["minimize"] * 2)
    lab.tell(study.trials_dataframe().to_csv())
    assert lab.rows[0][2:] == told


@pytest.mark.parametrize(
    "attributes", [lambda c: {"constraints": (-1.0, c)}, lambda c: {"constraints:a": c}]
)
def test_an_infeasible_trial_of_optunas_is_not_the_best(attributes, acro, lab):
    study = optuna.create_study()
    for trial, limit in zip(
        study_of([("COMPLETE", 1), ("COMPLETE", 9)]).trials, [-0.125, 0.125], strict=True
    ):
        trial.system_attrs = attributes(limit)
        study.add_trial(trial)
    lab.tell(study.trials_dataframe().to_csv())
    assert [result.status for result in lab.optimizer.history] == ["ok", "infeasible"]
    Path("space.toml").write_text("[time]\nlow = 5.0\nhigh = 120")
    assert "1 results to learn" in acro("new next.acro --space space.toml --related sheet.csv")


def test_a_formula_that_was_never_calculated_is_refused(acro, lab):
    for row in [30, "Pd", "=60+1"], ["=5*6", "Pd", 61], [30, '="Pd"', 61]:
        book(HEAD, row)
        assert "never calculated; open the file in a spreadsheet" in acro.refuses(TELL)
    with xlsxwriter.Workbook("book.xlsx") as workbook:
        workbook.set_calc_mode("manual")
        tab = workbook.add_worksheet()
        tab.write_row(0, 0, ["time", "catalyst", "note", "value"])
        tab.write_row(1, 0, [30, "Pd"])
        tab.write_array_formula("C2:D2", "{=F2:G2*2}")
    assert "row 2: value is '=F2:G2*2'" in acro.refuses(TELL)
    book([*HEAD, "note"], [30, "Pd", ("=60+1", 61), "=1"], [45, "Ni", 0], ["Total", "", "=C2"])
    acro(TELL)
    assert lab.rows == [(30, "Pd", 61), (45, "Ni", 0)]


@pytest.mark.parametrize(
    ("code", "stored", "value", "unit"),
    [
        ("#,##0.00 [$€-407]", 5.5, 5.5, "€"),
        ("[$CHF-807] 0", 5, 5, "CHF"),
        ('0 "CHF"', 5, 5, "CHF"),
        ('0" weeks"', 5, 5, "weeks"),
        ("$#,##0_);[Red]($#,##0)", -5, -5, "$"),
        ('_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"??_);_(@_)', 5, 5, "$"),
        ('0.0," kg"', 1500, 1.5, "kg"),
        ('$0.0,,"M"', 2500000, 2500000, "$"),
        ('[>=1000]0.0," kg";0" g"', 500, 500, "g"),
        ('[>=1000]0.0," kg";0" g"', 1500, 1.5, "kg"),
        ('[<1]0.0%;0" a;b"', 0.5, 50, "%"),
        ('General" mm"', 1.234, 1.234, "mm"),
        ("0.00%", 0.12345, 12.345, "%"),
    ],
)
def test_the_unit_of_a_cells_format_is_checked_like_any_other(code, stored, value, unit, acro, lab):
    book(HEAD, [30, "Pd", stored], formats={2: code})
    assert f"units: value in {unit}" in acro(TELL)
    assert lab.rows == [(30, "Pd", value)]
    lab.start()
    lab.tell("time,catalyst,value (h)\n40,Ni,1")
    assert "but this campaign has it in h" in acro.refuses(TELL)


@pytest.mark.parametrize("code", ["[$-409]0.0", '0.0,"k"', "#,##0,", "▲0;▼0", "0.0E+00", "# ?/?"])
def test_a_format_without_a_unit_changes_nothing(code, acro, lab):
    book(HEAD, [30, "Pd", 1500], formats={2: code})
    assert "units" not in acro(TELL) and lab.rows == [(30, "Pd", 1500)]


def test_a_format_that_leaves_the_scale_in_doubt_is_refused(acro, lab):
    book([*HEAD[:2], "value (kg)"], [30, "Pd", 1500], formats={2: "0.0,"})
    assert "shows it in thousands" in acro.refuses(TELL)
    book(HEAD, [30, "Pd", 1500], [45, "Pd", 500], formats={2: '[>=1000]0.0," kg";0" g"'})
    assert "row 3: value is '500 g', but row 2 has it in kg" in acro.refuses(TELL)


def test_a_format_is_decoration_on_an_id_or_a_constraint(acro, lab):
    lab.start(asked=1)
    book(["id", "value", "constraint"], [0, 61, -2], formats={0: '"Run "0', 2: "0 [$€-407]"})
    assert acro(TELL) == "1 told\n" and lab.optimizer.best.constraints == (-2,)


@pytest.mark.parametrize("stored", [0.12345, 0.5, 0.00001, 0.999999])
def test_a_fraction_shown_as_a_percentage_keeps_its_digits(stored, acro, lab):
    lab.start({"share": Float(0, 1)})
    book(["share", "value"], [stored, 1], [0.75, 2], formats={0: "0%"})
    acro(TELL)
    assert lab.rows == [(stored, 1), (0.75, 2)]


def test_escaped_characters_are_read_and_text_that_looks_like_one_survives(acro, lab):
    lab.start({"time": Float(5, 120), "catalyst": Categorical(["Pd", "a_x000D_b"])})
    book(["time\r\n(min)", "catalyst\r", "value"], [30, "Pd\r\n", 1], [40, "a_x000D_b", 2])
    assert "units: time in min" in acro(TELL)
    lab.tell('"time_x000D_\n(min)",catalyst,value\n50,Pd,3')
    assert lab.rows == [(30, "Pd", 1), (40, "a_x000D_b", 2), (50, "Pd", 3)]
    acro("export run.acro --out all.xlsx")
    assert "3 already known" in acro("tell run.acro --csv all.xlsx")


def test_a_strict_workbook_is_read(acro, lab):
    book(HEAD, [30, "Pd", 61])
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    old = zipfile.ZipFile(io.BytesIO(Path("book.xlsx").read_bytes()))
    with zipfile.ZipFile("book.xlsx", "w") as new:
        for name in old.namelist():
            xml = old.read(name).replace(b"<workbook ", b'<workbook conformance="strict" ')
            for part in b"spreadsheetml", b"officeDocument", b"drawingml":
                xml = xml.replace(usual + part + b"/2006", strict + part)
            new.writestr(name, xml)
    acro(TELL)
    assert lab.rows == [(30, "Pd", 61)]


def test_a_tab_with_a_filter_is_read(acro, lab):
    with xlsxwriter.Workbook("book.xlsx") as workbook:
        tab = workbook.add_worksheet()
        tab.write_row(0, 0, HEAD), tab.write_row(1, 0, [30, "Pd", 61])
        tab.autofilter("A1:C2"), tab.filter_column("B", "x != Ni")
    acro(TELL)
    assert lab.rows == [(30, "Pd", 61)]
