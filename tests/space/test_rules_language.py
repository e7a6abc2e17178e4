"""What a rule may say, and that it means what it would in Python."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, Categorical, Float, Int
from acro_asktell.space import Space
from acro_asktell.space.region import load_region, make_region, rule_names

SPACE = {
    "a": Int(-3, 3),
    "b": Float(0, 0.5, step=0.1),
    "n": Categorical([1, 2, 8]),
    "kind": Categorical(["x", "y", None]),
    "on": Categorical([True, False]),
}
GRID = [
    dict(zip(SPACE, values, strict=True))
    for values in itertools.product(
        range(-3, 4), [0, 0.1, 0.2, 0.3, 0.4, 0.5], [1, 2, 8], ["x", "y", None], [True, False]
    )
]


def allowed(declared, rules, points):
    space = Space(declared)
    values = [space.read(point, partial=False, outside=False)[0] for point in points]
    structures = space.canonical(np.array([space.structure(row) for row in values]))
    return load_region(space, rules, None).allows(structures).tolist()


def python_says(rule, points):
    code, verdicts = compile(rule, "rule", "eval"), []
    for point in points:
        try:
            verdicts.append(bool(eval(code, {}, point)))
        except (ArithmeticError, TypeError):
            verdicts.append(False)
    return verdicts


@pytest.mark.parametrize(
    "rule",
    [
        "a * n <= 4",
        "-2 < a <= n < 8",
        "not -2 < a <= n",
        "a % n == 1",
        "a // n != -1",
        "b + 0.1 <= 0.3",  # not at 0.2, as in Python
        "kind != 'x' or b <= 0.2",
        "'y' == kind",
        "kind in ('x', None) and a not in [0, -1]",
        "not (on or kind == None)",
        "a in {n, -n}",
        "b in (0.1, 0.3)",
        "n in (1, 8.0)",
        "on == n",
        "(a > 0) + (b > 0) + on <= 1",
        "a == 0 or 1 / a > 0.4",
        "1 / a > 0.4 or a == 0",
        "not n % a == 0",
        "a ** -1 < 0",
        "a ** 0.5 > 1",
        "2 ** 60 + a > 2 ** 60",
        "(10 ** 20 + a) % n == 0",
        "n ** 30 + a == 2 ** 90 + 1",
    ],
)
def test_a_rule_means_what_it_does_in_python(rule):
    expected = python_says(rule, GRID)
    assert any(expected) and not all(expected)
    assert allowed(SPACE, [rule], GRID) == expected


def joined(parts, signs):
    return st.tuples(parts, st.sampled_from(signs), parts).map(lambda t: f"({' '.join(t)})")


def numbers(leaves, signs):
    return st.recursive(st.sampled_from(leaves), lambda inner: joined(inner, signs), max_leaves=4)


WHOLE = numbers(["a", "n", "on", "0", "2", "-3", "(7 ** 25)"], ["+", "-", "*", "//", "%"])
REAL = numbers(["a", "b", "n", "0.3", "(b ** a)"], ["+", "-", "*", "/", "//", "%"])
RULES = st.recursive(
    joined(WHOLE, ["==", "!=", "<", ">="])
    | joined(REAL, ["<", "<=", ">", ">="])
    | st.sampled_from(["on", "kind == 'x'", "a in (1, n)"]),
    lambda inner: joined(inner, ["and", "or"]) | inner.map("(not {})".format),
    max_leaves=4,
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(RULES)
def test_any_rule_agrees_with_python(rule):
    rule, points = f"{rule} and a == a", GRID[::5]
    assert allowed(SPACE, [rule], points) == python_says(rule, points)


def test_an_equality_of_floats_forgives_rounding_and_no_more():
    box = {"a": Float(0, 1), "b": Float(0, 1)}
    points = [{"a": 0.1, "b": 0.2}, {"a": 0.1, "b": 0.20000001}]
    for rule in ["a + b == 0.3", "a + b - 0.3 == 0", "2 * a == b"]:
        assert allowed(box, [rule], points) == [True, False]
    assert allowed(box, ["a + b != 0.3"], points) == [False, True]


def test_an_equality_of_whole_numbers_is_exact():
    points = [{"a": 10**12}, {"a": 10**12 + 1}]
    assert allowed({"a": Int(0, 10**13)}, ["a == 1e12"], points) == [True, False]


def test_a_comparison_with_an_inactive_parameter_breaks_no_rule():
    space = {"n": Int(1, 2), "a": Int(0, 9), "b": Int(0, 9, when={"n": 2})}
    points = [{"n": 1, "a": 5}, {"n": 1, "a": 6}, {"n": 2, "a": 5, "b": 0}]
    assert allowed(space, ["b > 3"], points) == [True, True, False]
    assert allowed(space, ["not b <= 3"], points) == [True, True, False]
    assert allowed(space, ["b > 3 and a == 5"], points) == [True, False, False]
    either = "n == 1 and a == 5 or n == 2 and a + b == 5"
    assert allowed(space, [either], points) == [True, False, True]


def test_a_choice_that_is_no_number_has_no_size():
    space, points = {"d": Categorical([None, 3, 9])}, [{"d": None}, {"d": 3}, {"d": 9}]
    assert allowed(space, ["d < 5"], points) == [False, True, False]
    assert allowed(space, ["d == None or d < 5"], points) == [True, True, False]


def test_any_name_goes_in_backticks():
    rules = ["`heat (°C)` + `lambda` <= µ", " `a.b` != '`c` # d'\n or x"]
    assert rule_names(rules) == [{"heat (°C)", "lambda", "µ"}, {"a.b", "x"}]
    space = dict.fromkeys(["heat (°C)", "lambda", "µ"], Int(0, 9))
    points = [dict(zip(space, row, strict=True)) for row in [(1, 2, 3), (2, 2, 3)]]
    assert allowed(space, rules[:1], points) == [True, False]


@pytest.mark.parametrize(
    ("rule", "position", "words"),
    [
        ("a + abs(b) < 1", 5, "holds only"),
        ("a < b.real", 5, "backticks"),
        ("a < [1, 2][0]", 5, "holds only"),
        ("a < (1 if on else 2)", 6, "holds only"),
        ("a << 2 > 1", 1, "holds only"),
        ("a < 1j", 5, "holds only"),
        ("a < 1 # and b < 0", 7, "holds only"),
        ("a + b = 1", 7, "=="),
        ("  a + * b < 1", 7, "cannot be read"),
        ("", 1, "cannot be read"),
        ("a + b", 1, "no comparison"),
        ("kind is None", 9, "=="),
        ("a in b", 6, "list"),
        ("'é' == kind or knid == 'x'", 16, "did you mean 'kind'"),
        ("kind != 'z'", 9, "one of"),
        ("kind < 3", 1, "no number"),
        ("a == 'x'", 6, "no number"),
        ("not kind", 5, "choices"),
        ("'a' == 'x'", 1, "no parameter"),
        ("a < 1e999", 5, "below"),
        ("a < 1" + " " * 4000, 4001, "4000 characters"),
        ("a" + "+a" * 300 + " < 1", 1, "deep"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_anything_else_is_refused_with_its_position(rule, position, words):
    with pytest.raises(ValueError, match=rf"rule 2 .*at character {position}: .*{words}"):
        make_region(Space(SPACE), ["a < 3", rule], None)


@pytest.mark.parametrize(
    "rules",
    [
        ["(" * 1000 + "a" + ")" * 1000 + " < 1"],
        ["-" * 3900 + "a < 1"],
        ["a" + "+a" * 1900 + " < 1"],
        ["0 < (" * 40 + "a" + ") < 2" * 40],  # each middle counts twice
        ["a < 9"] * 201,
    ],
)
def test_rules_past_the_limits_are_refused(rules):
    with pytest.raises(ValueError, match="rule"):
        make_region(Space(SPACE), rules, None)


def test_a_rule_is_never_executed(tmp_path):
    with pytest.raises(ValueError, match="holds only"):
        make_region(Space(SPACE), [f"open({str(tmp_path / 'made')!r}, 'w') != a"], None)
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rule", ["a < 9 ** 9 ** 9 ** 9", "a / 0 < 1", "a % (b - b) == 0"])
def test_what_cannot_be_computed_is_not_allowed(rule):
    with pytest.raises(ValueError, match="no point obeys rule 1"):
        make_region(Space(SPACE), [rule], None)


@pytest.mark.parametrize("rules", [5, [5], [lambda p: True], {"a < 1": 1}, b"a < 1"])
def test_rules_are_a_list_of_strings(rules):
    with pytest.raises(TypeError, match="list of strings"):
        make_region(Space(SPACE), rules, None)


def test_no_rules_make_no_region():
    assert make_region(Space(SPACE), None, None) is None
    assert make_region(Space(SPACE), [], None) is None
    assert make_region(Space(SPACE), "a < 1", None).rules == ["a < 1"]


@pytest.mark.parametrize(
    ("rule", "cure"),
    [("s == water", "in quotes"), ("a^2 < 1", r"\*\* for \^"), ("a < 1 & a > 0", "and for &")],
)
def test_a_habit_from_elsewhere_gets_its_cure(rule, cure):
    with pytest.raises(ValueError, match=cure):
        ACRO({"a": Float(0, 1), "s": Categorical(["water", "oil"])}, rules=[rule])
