import csv
import io
import math
import re
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, Categorical, Float
from acro_asktell.cli.numerals import readings
from acro_asktell.cli.sheet.importing import import_sheet
from acro_asktell.cli.sheet.planning import Reading
from acro_asktell.cli.sheet.schema import Schema
from acro_asktell.cli.sheet.writing import results_sheet, write_csv
from tests.fixtures import checkpoints as recipe


def test_a_sheet_to_fill_has_the_id_first_and_the_empty_value_last(acro, space_toml):
    acro("new run.acro --space", space_toml)
    header, *rows = csv.reader(io.StringIO(acro("ask run.acro -n 8 --csv")))
    assert header == ["id", "learning_rate", "temperature", "depth", "solvent", "ph", "value"]
    asked = [(str(c.id), c.params["temperature"], "") for c in ACRO.load("run.acro").open]
    assert [(row[0], float(row[2]), row[-1]) for row in rows] == asked and len(rows) == 8


def test_a_file_for_excel_has_a_byte_order_mark_and_may_have_decimal_commas(acro):
    ACRO({"é": Float(0.5, 0.5)}).save("run.acro")
    acro("ask run.acro --out sheet.csv --decimal comma")
    assert Path("sheet.csv").read_text("utf-8") == "\ufeffid;é;value\n0;0,5;\n"


@pytest.mark.parametrize("decimal", ["point", "comma"])
def test_an_export_is_known_to_its_campaign_and_rebuilds_it_without_ids(decimal, acro):
    old = recipe.campaign("ACRO/BP", None)
    old.save("old.acro"), ACRO(old.space, variant="ACRO/BP").save("new.acro")
    acro("export old.acro --out all.csv --decimal", decimal)
    assert acro("tell old.acro --csv all.csv") == "0 told, 31 already known\n"
    Path("all.csv").write_text(re.sub(r"(?m)^\d+", "", Path("all.csv").read_text("utf-8")), "utf-8")
    acro("tell new.acro --csv all.csv")

    def facts(optimizer):
        return repr([(r.params, r.value, r.constraints, r.status) for r in optimizer.history])

    assert facts(ACRO.load("new.acro")) == facts(old)


texts = st.text("=+-@'\";,\t\r\n 1aAé\uff1d\0#", max_size=4) | st.text(max_size=4)
others = st.sampled_from([None, True, 1, 1.0, -1, -math.inf, (1, 2), "None", "True", "1", "-1"])
names = texts | st.sampled_from(["id", "ID", "value", "status", "Reaction", "constraint 1"])


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    st.lists(names, min_size=1, max_size=3, unique=True),
    st.lists(texts | others, min_size=1, max_size=6, unique_by=repr),
    st.sampled_from(".,"),
)
@example(["=cmd()"], ["=1+1", "'=1+1", "a;=1", "@x", "+1", "1/2", "", " a"], ".")
def test_text_is_never_a_formula_and_survives_the_trip_back(names, choices, mark):
    space = dict.fromkeys(names, Categorical(choices))
    old, new = (ACRO(space, seed=0, variant="ACRO/BP") for _ in range(2))
    for value, choice in enumerate(choices):
        old.add(dict.fromkeys(names, choice), value)
    sheet = io.StringIO()
    write_csv(sheet, results_sheet(old, Schema(old)), mark)
    for separator in ",;\t":  # whichever one the spreadsheet expects
        for row in csv.reader(io.StringIO(sheet.getvalue()), delimiter=separator):
            for cell in row:
                first = re.split("[,;]", cell)[0]
                assert not re.match(r"\s*[-=+@\uff1d]", cell) or readings(first)
    import_sheet(new, re.sub(r"(?m)^\d+", "", sheet.getvalue()).encode(), Reading())
    assert repr([r.params for r in new.history]) == repr([r.params for r in old.history])


def test_choices_that_a_spreadsheet_rewrites_are_still_known(acro):
    choices = ["007", "1e3", 0.5, True, "1:2"]
    ACRO({"c": Categorical(choices)}, variant="ACRO/BP").save("run.acro")
    Path("sheet.csv").write_text("c;value\n7;1\n1,00E+03;2\n0,50;3\nTRUE;4\n1:2;5")
    acro("tell run.acro --csv sheet.csv")
    assert [result.params["c"] for result in ACRO.load("run.acro").history] == choices
