import numpy as np
import pytest
from scipy import stats

from acro_asktell.cec.report.ranks import friedman, mann_whitney, ranks_of


def sample(rng, shape, ties):
    return rng.integers(0, 4, shape).astype(float) if ties else rng.normal(size=shape)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("sizes", [(1, 45), (4, 4), (3, 8), (8, 9), (9, 9), (120, 8), (51, 51)])
def test_the_rank_sum_test_is_scipys(sizes, ties):
    rng = np.random.default_rng(sizes)
    for shift in -9, -1, 0, 0, 0, 1, 2:
        first, second = sample(rng, sizes[0], ties) + shift, sample(rng, sizes[1], ties)
        theirs = stats.mannwhitneyu(first, second)
        assert mann_whitney(first, second) == pytest.approx(tuple(theirs), rel=1e-9, abs=0)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("shape", [(2, 3), (5, 4), (24, 7), (30, 12), (28, 101)])
def test_ranks_and_the_friedman_test_are_scipys(shape, ties):
    rng = np.random.default_rng(shape)
    for slope in 0, 0, 0.1, 1:
        means = sample(rng, shape, ties) + np.round(slope * np.arange(shape[1]))
        assert ranks_of(means).tolist() == stats.rankdata(means, axis=1).tolist()
        theirs = stats.friedmanchisquare(*means.T)
        assert friedman(means) == pytest.approx(tuple(theirs), rel=1e-9, abs=1e-300)


def test_variants_that_take_turns_do_not_differ():
    assert friedman(np.array([[1.0, 2, 3], [3, 2, 1]])) == (0, 1)
    assert ranks_of(np.empty((0, 3))).shape == (0, 3)
