"""A sample of the runs behind docs/reproduction.md."""

import pytest

from acro_asktell import ACRO
from acro_asktell.cec import problem
from acro_asktell.cec.report.published import BUDGET, DIMENSION, table_v


@pytest.mark.parametrize(("variant", "number"), [("ACRO/BP", 15), ("CRO/BB", 1)])
def test_a_full_run_lands_within_a_factor_of_ten_of_the_paper(variant, number):
    function = problem("paper", number, DIMENSION)
    optimizer = ACRO(function.bounds, BUDGET, 0, variant, history=False)
    for _ in range(BUDGET):
        candidate = optimizer.ask()
        optimizer.tell(candidate, function(candidate.x))
    assert 0.1 < (optimizer.best.value - function.optimum) / table_v()[number, variant] < 10
