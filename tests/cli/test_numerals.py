from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell.cli.numerals import alike, read_number

quick = settings(derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\u202f234,5", "1'234.5", "+1,2345E+03"]
)
def test_a_spelling_with_one_meaning_needs_no_decimal_mark(text):
    assert read_number(text, "x", None) == Decimal("1234.5")


@pytest.mark.parametrize("text", ["", "-", ".", "1 2", "1,2,3", "1_0", "10²", "5%", "(3)", "3 kg"])
def test_anything_else_is_not_a_number(text):
    with pytest.raises(ValueError, match="not a number"):
        read_number(text, "x", ".")


@quick
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_every_float_survives_either_mark(number, mark):
    assert float(read_number(repr(number).replace(".", mark), "x", mark)) == number


@quick
@given(st.floats(1e-300, 1e300), st.integers(6, 15))
def test_a_number_is_alike_its_shortened_form_and_no_other(number, digits):
    assert alike(number, Decimal(f"{number:.{digits}g}"))
    assert not alike(number * 1.001, Decimal(f"{number:.{digits}g}"))
