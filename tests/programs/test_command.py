import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell import Categorical, Float
from acro_asktell.programs.command import Command
from acro_asktell.programs.placeholders import parse, spell

SPACE = {
    "x": Float(0, 1),
    "kind": Categorical(["a", "b"]),
    "m": Float(0, 1, when={"kind": ["b"]}),
}
POINT = {"x": 0.5, "kind": "a"}


@pytest.mark.parametrize(
    ("text", "filled"),
    [
        ("{x}-{x:.3f}", "0.5-0.500"),
        ("{{x}} {{{x}}} }}", "{x} {0.5} }"),
        ('{"a": {"b": {x}}}', '{"a": {"b": 0.5}}'),
        ('{{"a": {{"b": {x}}}}}', '{"a": {"b": 0.5}}'),
        ("{x: {x}} {a: 1} {} {print $1} ${HOME}", "{x: 0.5} {a: 1} {} {print $1} ${HOME}"),
    ],
)
def test_braces(text, filled):
    assert parse(text, ["x"]).fill(POINT) == filled


@pytest.mark.parametrize("text", ["{xx}", "{X}", "{ x }", "--a={xx:.3f}"])
def test_an_unknown_name_is_refused(text):
    with pytest.raises(ValueError, match=r"unknown placeholder.*literal braces"):
        parse(text, ["x"])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.floats(allow_nan=False), st.text("{}x $\n", max_size=12))
def test_numbers_are_exact_and_doubled_braces_are_literal(number, text):
    assert float(spell(number)) == number
    assert parse(text.replace("{", "{{").replace("}", "}}"), ["x"]).fill({}) == text


def test_values_are_spelled_for_other_languages():
    assert list(map(spell, [-1e-05, True, 3, 2.0])) == ["-0.00001", "true", "3", "2.0"]


@pytest.mark.parametrize(
    ("words", "left"),
    [
        ("--m {m} --x {x}", "--x 0.5"),
        ("-v --m={m} -m{m}", "-v"),
        ("--quiet opt.m={m} x={x}", "--quiet x=0.5"),
        ("--set m={m} -o x={x} -o m={m}", "-o x=0.5"),
        ("--pair {x} {m} -- {m}", "--pair 0.5 --"),
    ],
)
def test_an_inactive_parameter_is_left_out_with_its_flag(words, left):
    call = Command([sys.executable, *words.split()], SPACE).call(POINT, 0, 0, "d")
    assert call.arguments[1:] == left.split()
    assert "ACRO_PARAM_M" not in call.variables


def test_an_empty_choice_among_flags_is_no_argument():
    space = {"amp": Categorical(["--amp", ""]), "tag": Categorical(["a", ""])}
    command = Command([sys.executable, "-v", "{amp}", "--tag", "{tag}", ""], space)
    call = command.call({"amp": "", "tag": ""}, 0, 0, "d")
    assert call.arguments[1:] == ["-v", "--tag", "", ""]


def test_names_that_differ_only_in_case_get_their_own_variables():
    point = {"T": 1, "t": 2, "a.b": 3, "id": 4}
    call = Command([sys.executable, "{id}"], dict.fromkeys(point, Float(0, 9))).call(
        point, 7, 0, ""
    )
    names = "PARAM_T", "PARAM_t", "PARAM_A_B", "ID"
    assert [call.variables[f"ACRO_{name}"] for name in names] == ["1", "2", "3", "7"]
    assert call.arguments[1] == "4"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_template_keeps_its_bytes_and_loses_inactive_lines(encoding, end, tmp_path):
    lines = ["° {", "x = {x}", "m = {m} ;", "id = {id}", "}"]
    (path := tmp_path / "in.cfg.tpl").write_bytes(end.join(lines).encode(encoding))
    command = Command([sys.executable, "{template}", f"--in={path}"], SPACE, [str(path)])
    command.write_inputs(POINT, 7, 0, str(tmp_path))
    _, first, second = command.call(POINT, 7, 0, str(tmp_path)).arguments
    assert first == second.removeprefix("--in=") == str(tmp_path / "in.cfg")
    assert Path(first).read_bytes() == end.join(["° {", "x = 0.5", "id = 7", "}"]).encode(encoding)


@pytest.mark.parametrize(
    ("words", "template", "message"),
    [
        (["{x:d}"], "{x}", "cannot write 0"),
        (["-c", "run {m}"], "{x}", "read \\$ACRO_PARAM_M"),
        ([], "{x} {m}", "a line of its own"),
        ([], "nothing", "no placeholder"),
        ([], "{kin}", "in.cfg: .*did you mean 'kind'"),
    ],
)
def test_what_would_go_wrong_later_is_refused_now(words, template, message, tmp_path):
    (path := tmp_path / "in.cfg").write_text(template)
    with pytest.raises(ValueError, match=message):
        Command([sys.executable, *words], SPACE, [str(path)])
