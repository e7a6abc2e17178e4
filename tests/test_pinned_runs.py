import json

import numpy as np
import pytest

from tests.fixtures.runs import PATH, RUNS


@pytest.mark.parametrize("variant", RUNS)
def test_a_seeded_run_visits_the_pinned_points(variant):
    pinned = json.loads(PATH.read_text())[variant]
    ours, theirs = ([row.split() for row in rows] for rows in (RUNS[variant](), pinned))
    np.testing.assert_allclose(np.array(ours, float), np.array(theirs, float), rtol=2e-5)
