"""Rules as they are pasted from a document."""

import pytest

from acro_asktell import ACRO, Categorical, Int

SPACE = {"a": Int(0, 3), "x≤y": Int(0, 1), "c": Categorical(["it's", "≤5", "\u201cb\u201d"])}


def allowed(rule):
    rows = [
        {"a": a, "x≤y": b, "c": c} for a in range(4) for b in (0, 1) for c in SPACE["c"].choices
    ]
    return ACRO(SPACE, rules=[rule], pool=rows).pool


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("1 ≤ a ≤ 2 and `x≤y` ≠ 0", "1 <= a <= 2 and `x≤y` != 0"),
        ("a²\xa0\u2212 2 \xd7 a ≥ 1", "a**2 - 2 * a >= 1"),
        ("c == \u201cit's\u201d or a ≥ 3", 'c == "it\'s" or a >= 3'),
        ("c in (\u2018≤5\u2019, \u201eit's\u201c)", "c != '\u201cb\u201d'"),
    ],
)
def test_typography_means_what_it_shows(pasted, plain):
    assert allowed(pasted) == allowed(plain) and len(allowed(plain)) < 24


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("1 ≤ a ≤ b", "at character 9: unknown parameter 'b'"),
        ("c == \u201cb", "a quotation mark has no partner"),
        ("a ≈ 1", "'≈' is not known"),
        ("a =< 1", "write <= for =<"),
        ("(a < 1 or c == 'x=y'", "a bracket has no partner"),
    ],
)
def test_an_error_names_the_true_cause_and_place(rule, message):
    with pytest.raises(ValueError, match=message):
        allowed(rule)
