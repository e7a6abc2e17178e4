"""A sample of the runs that benchmarks/table_v.py makes in full."""

import pytest

from benchmarks.table_v import final_error, ratio


@pytest.mark.parametrize(("variant", "number"), [("ACRO/BP", 15), ("CRO/BB", 1)])
def test_a_full_run_lands_within_a_factor_of_ten_of_the_paper(variant, number):
    assert 0.1 < ratio(final_error(variant, number, seed=0), variant, number) < 10
