import io
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, Categorical, Float, Int
from acro_asktell.cli.sheet.importing import import_sheet
from acro_asktell.cli.sheet.planning import Reading
from acro_asktell.cli.sheet.schema import Schema
from acro_asktell.cli.sheet.writing import results_sheet, write_xlsx

openpyxl = pytest.importorskip("openpyxl")

TELL = "tell run.acro --csv book.xlsx"
HEAD = ["time", "catalyst", "value"]
CHOICES = ["10%", "$5", "1.10", "=1+1", "1/2", "007", "a,b", "#N/A", "TRUE"]
SPACE = {"x": Float(0, 1), "c": Categorical(CHOICES), "n": Int(1, 2**62)}


def book(**tabs):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in tabs.items():
        tab = workbook.create_sheet(name)
        for row in rows:
            tab.append(row)
    workbook.save("book.xlsx")
    return workbook


def rewrite(pattern, new):
    """Change the first tab's XML to what another program writes."""
    with zipfile.ZipFile(io.BytesIO(Path("book.xlsx").read_bytes())) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    tab = "xl/worksheets/sheet1.xml"
    parts[tab], count = re.subn(pattern, new, parts[tab])
    assert count
    with zipfile.ZipFile("book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)


def test_a_workbook_to_fill_has_a_frozen_header_drop_downs_and_text_as_text(acro, lab):
    lab.start(SPACE)
    acro("ask run.acro -n 4 --out book.xlsx")
    workbook, asked = openpyxl.load_workbook("book.xlsx"), lab.optimizer.open
    tab = workbook.active
    assert tab.freeze_panes == "A2" and [c.value for c in tab[1]] == ["id", "x", "c", "n", "value"]
    [drop_down] = tab.data_validations.dataValidation
    name, cells = drop_down.formula1.split("!")
    listed = [(cell.value, cell.data_type) for [cell] in workbook[name][cells]]
    assert listed == [(choice, "s") for choice in CHOICES] and "C5" in drop_down.sqref
    for row, candidate in enumerate(asked, 2):
        assert tab.cell(row, 3).value == candidate.params["c"]
        tab.cell(row, 5, 1.234 * row)
    workbook.save("book.xlsx")
    assert acro(TELL) == "4 told\n" and acro(TELL) == "0 told, 4 already known\n"
    assert lab.rows == [(*c.params.values(), 1.234 * row) for row, c in enumerate(asked, 2)]


texts = st.text("=+-@'\";,\t\n 1a%#\0", max_size=4) | st.text(max_size=3)
others = st.sampled_from([None, True, 1, 1.0, -1, 0.1 + 0.2, 2**70, (1, 2), "None", "1", "-1"])


@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(texts, st.lists(texts | others, min_size=1, max_size=6, unique_by=repr))
@example("=cmd()", ["=1", "'=1", "a;=1", "", " a", *CHOICES])
@example("id", [1, 2.5, -3, 1.234])
def test_text_is_never_a_formula_and_survives_the_trip_back(name, choices):
    old, new = (ACRO({name: Categorical(choices)}, seed=0, variant="ACRO/BP") for _ in range(2))
    for value, choice in enumerate(choices):
        old.add({name: choice}, value)
    file = io.BytesIO()
    write_xlsx(file, results_sheet(old, Schema(old, verbatim=True)))
    cells = (cell for tab in openpyxl.load_workbook(file) for row in tab for cell in row)
    assert {cell.data_type for cell in cells} <= {"s", "n"}
    import_sheet(new, file.getvalue(), Reading(own_ids=True))
    assert repr([r.params for r in new.history]) == repr([r.params for r in old.history])


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_survives_libreoffice(acro, lab, tmp_path):
    lab.start(SPACE)
    optimizer = lab.optimizer
    asked = [optimizer.adopt({"x": 1 / 7, "c": choice, "n": 2**61 + 1}) for choice in CHOICES]
    optimizer.save("run.acro")
    acro("export run.acro --open --out book.xlsx")
    workbook = openpyxl.load_workbook("book.xlsx")
    for row in range(2, len(asked) + 2):
        workbook.active.cell(row, 5, f"=A{row}*2+0.5")
    workbook.save("book.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved"]
    subprocess.run([*convert, "book.xlsx"], check=True, capture_output=True)
    assert acro("tell run.acro --csv saved/book.xlsx") == "9 told\n"
    assert lab.rows == [(*c.params.values(), c.id * 2 + 0.5) for c in asked]


def test_the_tab_with_the_results_is_found_among_others(acro, lab):
    book(Notes=[["time", "who"], [3, "me"]], Template=[HEAD], Runs=[HEAD, [30, "Pd", 61]])
    assert "read the tab 'Runs', and not 'Notes', 'Template'" in acro(TELL)
    book(May=[HEAD, [40, "Pd", 1]], June=[HEAD, [50, "Ni", 2]])
    assert "'May' and 'June'" in acro.refuses(TELL)
    assert "did you mean 'June'" in acro.refuses(TELL, "--tab", "Jnue")
    acro(TELL, "--tab", "june")
    assert lab.rows == [(30, "Pd", 61), (50, "Ni", 2)]


def test_merged_titles_headings_and_cells_are_understood(acro, lab):
    rows = [["Week 3"], ["Conditions", None, "value"], HEAD[:2], [30, "Ni", 61], [45, None, 2]]
    workbook = book(Runs=rows)
    for cells in "A1:C1", "A2:B2", "C2:C3", "B4:B5":
        workbook.active.merge_cells(cells)
    workbook.save("book.xlsx")
    acro(TELL)
    assert lab.rows == [(30, "Ni", 61), (45, "Ni", 2)]


def test_a_formula_gives_its_stored_value_and_is_refused_without_one(acro, lab):
    book(Runs=[HEAD, [30, "Pd", "=60+1"], [45, "Ni", '=""']])
    assert "row 2: value is '=60+1'" in acro.refuses(TELL)
    rewrite(rb"(60\+1</f>)<v ?(/>|></v>)", rb"\1<v>61</v>")
    rewrite(rb'r="C3"', rb'r="C3" t="str"')
    assert "1 without a value (row 3)" in acro(TELL)
    assert lab.rows == [(30, "Pd", 61)]


def test_a_number_format_gives_the_unit_and_takes_no_digits(acro, lab):
    workbook = book(Runs=[HEAD, [30.125, "Pd", 0.61234]])
    workbook.active["A2"].number_format, workbook.active["C2"].number_format = '0" min"', "0%"
    workbook.save("book.xlsx")
    assert "units: time in min, value in %" in acro(TELL)
    assert lab.rows == [(30.125, "Pd", 61.234)]


def test_rows_beyond_the_size_that_a_tab_states_are_read(acro, lab):
    book(Runs=[HEAD, [30, "Pd", 1], [45, "Ni", 2]])
    rewrite(rb'dimension ref="A1:C3"', rb'dimension ref="A1"')
    assert "2 added" in acro(TELL)


@pytest.mark.parametrize(
    ("pattern", "new", "message"),
    [
        (rb"<sheetData>", b"<sheetData>" + b" " * 2**20, "unpacks to more than the limit of 1 MB"),
        (rb'<row r="2"', b'<row r="999999999"', "more than 1000 rows"),
        (rb"</sheetData>", b"", "cannot be read"),
    ],
    ids=["large", "long", "damaged"],
)
def test_a_workbook_past_a_limit_or_damaged_is_refused(
    pattern, new, message, acro, lab, monkeypatch
):
    monkeypatch.setattr("acro_asktell.cli.sheet.table.MAX_MEGABYTES", 1)
    monkeypatch.setattr("acro_asktell.cli.sheet.table.MAX_LINES", 1000)
    book(Runs=[HEAD, [30, "Pd", 1]])
    rewrite(pattern, new)
    assert message in acro.refuses(TELL)


def test_without_openpyxl_nothing_is_asked_and_the_cure_is_named(acro, lab, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    monkeypatch.delitem(sys.modules, "acro_asktell.cli.sheet.workbook", raising=False)
    assert "pip install openpyxl" in acro.refuses("ask run.acro --out book.xlsx")
