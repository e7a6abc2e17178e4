import math
from pathlib import Path

import pytest

from acro_asktell import ACRO, Categorical, Float, Int

EXPECTED = {
    "learning_rate": Float(1e-4, 1, log=True),
    "temperature": Float(-20, 2500),
    "depth": Int(1, 12),
    "solvent": Categorical(["water", "éther", "=SUM(A1)"]),
    "ph": Float(5, 9, step=0.5, when={"solvent": ["water"]}),
}
NEW = "new run.acro --space space.toml"


def write(content):
    Path("space.toml").write_bytes(content if isinstance(content, bytes) else content.encode())


SPELLINGS = {
    "as it is": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "old line ends": lambda text: text.replace("\n", "\r"),
    "a comment in a code page": lambda text: text.encode() + "# größer".encode("cp1252"),
    "capitals": lambda text: text.replace("low", "Low").replace("true", "True"),
    "no-break spaces": lambda text: text.replace(" = ", "\xa0=\xa0"),
    "curly quotes": lambda text: text.replace('"water"', "\u201cwater\u201d"),
    "typographic minus": lambda text: text.replace("-20", "\u221220"),
    "decimal comma": lambda text: text.replace("0.5", "0,5  # half"),
    "bare point": lambda text: text.replace("0.5", ".5").replace("2500.0", "2500."),
    "quoted values": lambda text: text.replace("12", '"12"').replace("true", '"true"'),
    "code fence": lambda text: f"```toml\n{text}```\n",
    "version": lambda text: "version = 1\n" + text,
    "version in quotes": lambda text: 'version = "3"\n' + text,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_same_space(spelling, acro, space_toml):
    write(SPELLINGS[spelling](space_toml.read_text("utf-8")))
    acro(NEW)
    assert ACRO.load("run.acro").space == EXPECTED


def test_a_code_page_is_not_guessed(acro, space_toml):
    write(space_toml.read_text("utf-8").encode("cp1252"))
    assert "line 15 is not UTF-8" in acro.refuses(NEW)
    acro(NEW, "--encoding", "cp1252")
    assert ACRO.load("run.acro").space == EXPECTED


def test_rules_stand_on_top_and_every_candidate_obeys_them(acro):
    write('version = 2\nrules = ["a + b == 10"]\n[a]\nlow = 0\nhigh = 9\n[b]\nlow = 0\nhigh = 9')
    assert "rule: a + b == 10" in acro(NEW)
    acro("ask run.acro -n 5")
    assert [sum(c.params.values()) for c in ACRO.load("run.acro").open] == [10] * 5


def test_a_table_named_rules_is_a_parameter(acro):
    write("[rules]\nlow = 1\nhigh = 9")
    acro(NEW)
    assert ACRO.load("run.acro").space == {"rules": Int(1, 9)}


def test_repairs_leave_strings_alone(acro):
    write('[Größe in cm]\nchoices = [TRUE, "= True", "a\xa0\u2212b", "# \u201cq\u201d"]')
    acro(NEW)
    choices = (True, "= True", "a\xa0\u2212b", "# \u201cq\u201d")
    assert ACRO.load("run.acro").space == {"Größe in cm": Categorical(choices)}


@pytest.mark.parametrize(
    ("table", "parameter", "said"),
    [
        (
            "low = 0\nhigh = 1",
            Int(0, 1),
            "whole numbers from 0 to 1 (for fractions, write high = 1.0)",
        ),
        ("low = 0\nhigh = 1.0", Float(0, 1), "real numbers"),
        ("low = 0\nhigh = 1\ntype = 'float'", Float(0, 1), "real numbers"),
        ("low = 1\nhigh = 1e3\ntype = 'int'", Int(1, 1000), "whole numbers"),
        ("low = 0\nhigh = inf\nstart = 1\nscale = 2", Float(0, math.inf, start=1, scale=2), "inf"),
    ],
)
def test_new_says_whether_numbers_are_whole(table, parameter, said, acro):
    write("[x]\n" + table)
    assert said in acro(NEW)
    assert ACRO.load("run.acro").space == {"x": parameter}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[x]\nlow = 0\nhihg = 1", "[x]: unknown key 'hihg'; did you mean 'high'?"),
        ("[x]\nmin = 0\nmax = 1", "unknown key 'min'; did you mean 'low'?"),
        ("[x]\nlow = 0", "[x]: high is missing"),
        ("[x]\nlow = 0\nLOW = 1", "low is given twice"),
        ("[x]\nlow = 2\nhigh = 1", "[x]: low must not exceed high"),
        ("[x]\nlow = 0\nhigh = 1,000", "two meanings"),
        ("[x]\nlow = true\nhigh = 3", "low must be a number"),
        ("[x]\nlow = 0\nhigh = 5 mm", "high is '5 mm', which is not a number"),
        ("[x]\nchoices = [a, b]", "line 2"),
        ("[x]\nchoices = 'a, b'", "choices must be a list"),
        ("[x]\nchoices = [1]\nlog = true", "log does not go with choices"),
        ("[x]\nchoices = [2024-01-01]", "x: a checkpoint cannot hold"),
        ("[x]\nchoices = [1]\nwhen = { y = 1 }", "unknown parameter 'y'"),
        ("[model.lr]\nlow = 0\nhigh = 1", '["model.lr"]'),
        ("maximize = true", "pass --maximize"),
        ("x = [0, 1]", "x is not a table"),
        ("version = 4", "version 4"),
        ("", "no parameter"),
        ("[x]\nchoices = [1]\nrules = ['x > 0']", "rules belong at the top"),
        ("rules = [1]\n[x]\nchoices = [1]", "rules must be a list of text"),
        ("rules = ['y > 0']\n[x]\nchoices = [1]", "'y'"),
        ("[x]\nlow = 0\nhigh = 1\nunit = 5", "[x]: unit must be a short text"),
        ("[x]\nlow = 0\nhigh = 1\nunit = 'a)'", "[x]: unit must be a short text"),
        pytest.param("x = " + "[" * 5000, "nested", id="deep"),
        pytest.param("#" * 2**21, "limit of 1 MB", id="large"),
        pytest.param("".join(f"[x{i}]\nchoices=[1]\n" for i in range(10_001)), "10000", id="wide"),
    ],
)
def test_a_fault_is_named(text, message, acro):
    write(text)
    assert message in acro.refuses(NEW)
