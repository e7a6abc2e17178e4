"""Units in headings, under them and beside numbers."""

from pathlib import Path

import pytest

from acro_asktell import Categorical, Float

HEAD = "time,catalyst,value\n"
CLEAN = [(30, "Pd", 61), (45, "Ni", 48.5)]


@pytest.mark.parametrize(
    "sheet",
    [
        *(
            f"{heading},catalyst,value\n30,Pd,61\n45,Ni,48.5"
            for heading in (
                *("time (min)", "Time [Minutes]", "time (set) [min]", "time (min) (oven)"),
                *("time / min", "time in min", "time_min", '"time (set, min)"'),
            )
        ),
        HEAD + "min,,%\n30,Pd,61\n45,Ni,48.5",
        HEAD + "[min],[-],(%)\n30,Pd,61\n45,Ni,48.5",
        HEAD + "30 min,Pd,61.00%\n45 mins,Ni,48.50%",
        "time;catalyst;value\n30min;Pd;61,0 %\n45min;Ni;48,5 %",
        "time (min),catalyst,value (%)\n30 min,Pd,61\n45,Ni,48.5%",
        "time,catalyst,value\nmin,,\n30,Pd,61\ntime,catalyst,value\nmin,,\n45,Ni,48.5",
    ],
)
def test_a_unit_is_read_and_remembered_and_another_is_refused(sheet, lab):
    assert "units: time in " in lab.tell(sheet)
    assert "2 already known" in lab.tell(sheet)
    assert lab.rows == CLEAN
    error = lab.refuses("time (h),catalyst,value\n6,Pd,70")
    assert "'time (h)' is in h, but this campaign has it in min" in error.lower()
    assert "1 added" in lab.tell("time (min),catalyst,value\n6,Pd,70")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("30 min,Pd,1\n6 h,Ni,2", "row 3: time is '6 h', but row 2 has it in min"),
        ("30 min,Pd,1\n6,Ni,2", "row 2: time is '30 min', but row 3 has a plain 6"),
        (
            "min,,\n30,Pd,1\nh,,\n6,Ni,2",
            "row 4: the column 'time' is in h, but row 2 has it in min",
        ),
        ("min,,%\n30,Pd,61%\n45,Ni,0.58", "row 3: value is '61%', but row 4 has a plain 0.58"),
        ("min,,\n3O min,Pd,1", "row 3: time is '3O min', which is not a number in min"),
        *(
            (f"30,Pd,{slip}", f"row 2: value is '{slip}', which is not a number")
            for slip in ("6l", "6O", "5g", "6..1", "6 1", "61 ?", "-61-", "~61", "<5", "n.d.")
        ),
        ("30,Pd,5x\n45,Ni,6x", "row 2: value is '5x', which is not a number"),
        ("3O,Pd,6l", "row 2: value is '6l'"),
        ("l5,,O.5\n30,Pd,1", "row 2: value is 'O.5'"),
        ("(30),,(5)\n30,Pd,1", "row 2: value is '(5)'"),
    ],
)
def test_a_column_at_odds_with_itself_and_a_typing_mistake_are_errors(rows, message, lab):
    assert message in lab.refuses(HEAD + rows)


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("°C", "degC", True),
        ("℃", "Â°C", True),
        ("µL", "ul", True),
        ("mL/min", "ML/MIN", True),
        ("°C", "K", False),
        ("mPa", "MPa", False),
        ("mm", "mM", False),
        ("widgets", "gadgets", False),
    ],
)
def test_spellings_of_one_unit_agree(first, second, alike, lab):
    lab.tell(f"time ({first}),catalyst,value\n30,Pd,1")
    (lab.tell if alike else lab.refuses)(f"time ({second}),catalyst,value\n45,Pd,2")
    assert len(lab.rows) == 1 + alike


def test_a_unit_from_the_space_file_is_written_and_enforced(acro, lab):
    Path("run.acro").unlink()
    Path("space.toml").write_text('[time]\nlow = 5.0\nhigh = 120\nunit = "min"')
    assert "to 120.0, in min" in acro("new run.acro --space space.toml")
    sheet = acro("ask run.acro --csv")
    assert sheet.startswith("id,time (min),value\n")
    assert "has it in min" in lab.refuses("time,value\n6 h,1")
    assert lab.tell(sheet.rstrip() + "7") == "1 told\n"


def test_brackets_in_a_name_are_part_of_it(lab):
    lab.start({"time (min)": Float(5, 120), "dose (a)": Float(0, 9), "dose (b)": Float(0, 9)})
    assert "'time (h)', where 'time (min)'" in lab.refuses("time (h),dose (a),dose (b),value")
    assert "has it in min" in lab.refuses("time,dose (a),dose (b),value\n6 h,1,2,3")
    lab.tell("time,dose (b) [mg],dose (a) [mg],value\n30 min,2,1,3")
    assert lab.rows == [(30, 1, 2, 3)]


@pytest.mark.parametrize("other", ["yield (std)", "yield (median)", "yield (sd) [%]"])
def test_another_statistic_never_passes_for_the_result(other, lab):
    sheet = f"time,catalyst,{other}\n30,Pd,2"
    error = lab.refuses(sheet, "--value-column", "yield (mean)")
    assert other in error and "yield (mean)" in error
    lab.tell("time,catalyst,yield (mean)\n45,Ni,61", "--value-column", "yield (mean)")
    assert other in lab.refuses(sheet)


@pytest.mark.parametrize("spread", ["std", "st. dev.", "95% CI", "± 1 sd", "SEM, n=3", "error"])
def test_a_spread_is_never_taken_for_a_unit(spread, lab):
    assert "no column is headed 'value'" in lab.refuses(
        f'time,catalyst,"value ({spread})"\n30,Pd,2'
    )


def test_the_heading_of_the_results_is_remembered(lab):
    lab.tell("time,catalyst,yield (std),yield (mean)\n30,Pd,2,61", "--value-column", "yield")
    lab.tell("time,catalyst,value,Yield (mean)\n45,Ni,,48.5")
    lab.tell("time,catalyst,value,yield (mean)\n50,Ni,3,")
    assert lab.rows == [*CLEAN, (50, "Ni", 3)]


@pytest.mark.parametrize(
    ("parameter", "expected"),
    [(Float(0, 1), 0.25), (Float(0, 100), 25), (Categorical([0.25, 0.5]), 0.25)],
)
def test_a_percentage_is_on_the_scale_of_its_parameter(parameter, expected, lab):
    lab.start({"share": parameter})
    lab.tell("share,value\n25%,1")
    assert lab.rows == [(expected, 1)]


def test_percentages_and_fractions_are_never_mixed(lab):
    lab.tell(HEAD + "30,Pd,0.61")
    assert "may be fractions or percentages" in lab.refuses(HEAD + "45,Ni,48%")
    lab.tell("id," + HEAD + "0,30,Pd,61%\n,45,Ni,48%")
    assert [row[-1] for row in lab.rows] == [0.61, 0.48]
    lab.start()
    lab.tell(HEAD + "30,Pd,61%")
    assert "may be a fraction" in lab.refuses(HEAD + "45,Ni,0.48\n50,Ni,0.52")
    assert "2 added" in lab.tell("time,catalyst,value (%)\n45,Ni,0.48\n50,Ni,0.52")


def test_choices_and_results_may_be_reformatted_as_percentages_or_money(lab):
    lab.start({"c": Categorical(["10%", "$5", "1.10", "none"])})
    lab.tell('c,value\n10.00%,"$1,200.50"\n0.1,-$2\n$5.00,$3\n1.1,$4')
    assert lab.rows == [("10%", 1200.5), ("10%", -2), ("$5", 3), ("1.10", 4)]


@pytest.mark.parametrize("error", ["2", "2%"])
def test_a_standard_error_is_on_the_scale_of_its_result(error, lab):
    head = "id,time,catalyst,value,standard error\n"
    lab.tell(f"{head},30,Pd,61%,{error}")
    assert (lab.optimizer.best.value, lab.optimizer.best.standard_error) == (61, 2)
    assert "may be a fraction or a percentage" in lab.refuses(f"{head},45,Ni,48%,0.02")
    lab.start()
    lab.tell(HEAD + "45,Ni,0.48")
    assert "write both on one scale" in lab.refuses(f"{head},30,Pd,0.61,2%")
    lab.tell(f"{head}0,45,Ni,48%,\n,30,Pd,61%,{error}")
    assert (lab.optimizer.best.value, lab.optimizer.best.standard_error) == (0.61, 0.02)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("value", ["value (%)", "value (mean) (%)"])
def test_units_learned_from_a_sheet_are_in_later_headings(value, suffix, acro, lab):
    lab.start(noisy=True)
    lab.tell(f"time [min],catalyst,{value}\n30,Pd,61")
    assert acro("ask run.acro --csv").startswith(
        f"id,time (min),catalyst,{value},standard error (%)"
    )
    acro(f"export run.acro --out all.{suffix}")
    assert acro(f"tell run.acro --csv all.{suffix}") == "0 told, 1 already known\n"
