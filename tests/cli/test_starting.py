"""What `acro new` takes besides a space."""

import json
from pathlib import Path

import numpy as np
import pytest

from acro_asktell import ACRO, Float
from acro_asktell.optimizer import campaign_of

NEW = "new run.acro --seed 0 --space space.toml"
SPACE = '[time]\nlow = 5.0\nhigh = 120.0\nunit = "min"\n[catalyst]\nchoices = ["Pd", "Ni"]'


@pytest.fixture(autouse=True)
def space(acro):
    Path("space.toml").write_text(SPACE)


def test_objectives_have_directions_and_limits(acro):
    said = acro(NEW, "--objective", "yield=max", "--objective", "cost (€)=Min:-0,5", "--noisy")
    assert "maximize yield and minimize 'cost (€)' (up to -0.5)" in said
    optimizer = ACRO.load("run.acro")
    assert optimizer.objectives == {"yield": "max", "cost (€)": ("min", -0.5)} and optimizer.noisy


def test_a_sheet_and_a_checkpoint_are_learned_from_and_never_count_as_results(acro):
    rows = [f"R{t},{t},{'Pd' if t % 20 else 'Cu'},{-abs(t - 90)}" for t in range(10, 160, 10)]
    Path("old.csv").write_text("\n".join(["ID,time [min],catalyst,Yield", *rows, "R0,9,Ni,tbd"]))
    earlier = ACRO({"time": Float(0, 200), "other": Float(0, 1)}, seed=0)
    for time in range(0, 200, 10):
        earlier.add({"time": time, "other": 0.5}, (time - 90) ** 2)
    earlier.save("old.acro")
    said = acro(f"{NEW} --maximize --related old.csv --related old.acro --value-column yield")
    assert "old.csv: 15 results" in said and "old.acro: 20 results" in said
    Path("old.csv").unlink(), Path("old.acro").unlink()
    assert abs(json.loads(acro("ask run.acro --json"))["time"] - 90) < 15
    status = json.loads(acro("status run.acro --json"))
    assert (status["told"], status["best"]) == (0, None)
    trust = ACRO.load("run.acro").trust
    assert status["related"] == [
        {"name": "old.csv", "trust": trust[0]},
        {"name": "old.acro", "trust": trust[1]},
    ]
    assert f"trust in old.acro: {trust[1]:.0%}" in acro("status run.acro")


def test_an_earlier_sheet_brings_its_costs(acro):
    Path("old.csv").write_text("time;value;cost\n10;1;2,5\n20;2;\n30;;7\n40;4;90")
    acro(f"{NEW} --cost-budget 500 --related old.csv")
    [source] = campaign_of(ACRO.load("run.acro")).options.related
    np.testing.assert_equal(source.costs, [2.5, np.nan, 90])


def test_a_campaign_in_other_units_is_not_related(acro):
    Path("hours.toml").write_text(SPACE.replace("min", "h"))
    acro("new old.acro --space hours.toml"), acro("ask old.acro"), acro("tell old.acro 0 1")
    assert "old.acro has time in h" in acro.refuses(f"{NEW} --related old.acro")


def test_only_the_rows_of_a_pool_are_proposed(acro):
    Path("pool.csv").write_text("In stock\nID;Time;Catalyst\n1;10,5;pd\n2;20 min;Ni\n3;30;Ni")
    assert "pool: 3 distinct points" in acro(f"{NEW} --pool pool.csv")
    acro("ask run.acro -n 3")
    asked = {tuple(candidate.params.values()) for candidate in ACRO.load("run.acro").open}
    assert asked == {(10.5, "Pd"), (20, "Ni"), (30, "Ni")}


@pytest.mark.parametrize(
    ("options", "sheet", "message"),
    [
        ("--objective yield", "", "such as yield=max"),
        ("--objective yield=high", "", "such as yield=max"),
        ("--objective cost=min:cheap", "", "the limit of cost is 'cheap'"),
        ("--objective a=min --objective a=max", "", "another objective is called a"),
        ("--objective time=min", "", "a parameter is called time"),
        ("--objective a=max --maximize", "", "leave out --maximize"),
        ("--noisy --variant ACRO/BP", "", 'needs variant="auto"'),
        ("--tab May", "", "need --related or --pool"),
        ("--related gone.acro", "", "gone.acro: No such file"),
        ("--related s.csv", "a,b,value\n1,2,3", "s.csv: row 1 has no parameter in common"),
        ("--related s.csv", "id,a,value\n1,2,3", "s.csv: it has no parameter in common"),
        ("--related s.csv", "time,value\n10,failed", "s.csv: it has no result"),
        ("--related s.csv", "time,value\n1O,3", "s.csv: row 2: time is '1O'"),
        ("--related s.csv", "time (h),value\n1,3", "this campaign has it in min"),
        ("--pool s.csv", "time,catalyst\n10,Pd\n200,Ni", "s.csv: row 3: time must be"),
        ("--pool s.csv", "time\n10", "s.csv: row 2: catalyst is missing"),
        ("--pool s.csv", "time,catalyst", "s.csv: it has no rows"),
    ],
)
def test_a_fault_is_named_and_nothing_is_created(options, sheet, message, acro):
    Path("s.csv").write_text(sheet)
    assert message in acro.refuses(f"{NEW} {options}")


def test_a_pool_past_the_limit_gets_advice_that_fits_a_pool(acro, monkeypatch):
    monkeypatch.setattr("acro_asktell.cli.sheet.table.MAX_ROWS", 2)
    Path("space.toml").write_text("[x]\nlow = 0\nhigh = 9")
    Path("pool.csv").write_text("x\n1\n2\n3")
    error = acro.refuses("new run.acro --space space.toml --pool pool.csv")
    assert "more than 2 rows; list fewer points" in error
