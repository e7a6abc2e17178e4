import json

import numpy as np
import pytest

from tests.fixtures.runs import RUNS, path_of


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in RUNS for name in RUNS[kind]])
def test_a_seeded_run_visits_the_pinned_points(kind, name):
    pinned = json.loads(path_of(kind).read_text())[name]
    ours, theirs = ([row.split() for row in rows] for rows in (RUNS[kind][name](), pinned))
    np.testing.assert_allclose(np.array(ours, float), np.array(theirs, float), rtol=2e-5)
