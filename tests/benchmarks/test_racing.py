"""The races count and score rightly, so their published figures mean what they say."""

import json

import numpy as np
import pytest

from benchmarks.racing import report
from benchmarks.racing.declared import read_space
from benchmarks.racing.runs import CurveRun, Finished, FrontRun, NoisyRun
from benchmarks.racing.suites import SLOW, SUITES
from benchmarks.racing.tasks import load
from benchmarks.racing.tasks.curves import STEPS
from benchmarks.racing.tasks.data import split

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize("name", ["zdt1.6.2", "zdt2.6.2", "dtlz2.10.8", "dtlz4.6.3", "dtlz7.6.3"])
def test_the_tradeoffs_agree_with_pygmo(name):
    pygmo, task = pytest.importorskip("pygmo"), load(f"tradeoff/{name}")
    family, number = task.function[:-1], int(task.function[-1])
    counts = [task.count] if family == "dtlz" else []
    problem = pygmo.problem(getattr(pygmo, family)(number, task.size, *counts))
    for x in np.random.default_rng(0).random((5, task.size)):
        assert task(x) == pytest.approx(problem.fitness(x))


def test_zdt4_agrees_with_pygmo_on_its_wider_box():
    pygmo, x = pytest.importorskip("pygmo"), np.random.default_rng(0).random(6)
    theirs = pygmo.problem(pygmo.zdt(4, 6)).fitness([x[0], *(10 * x[1:] - 5)])
    assert load("tradeoff/zdt4.6.2")(x) == pytest.approx(theirs)


def test_nested_conditions_are_read_off_a_task():
    _, conditions = read_space(load("live/nested/moons.0"))
    assert conditions["kernel"] == ("family", ["svm"])
    assert conditions["gamma"] == ("kernel", ["poly", "rbf"])
    assert "reduction" not in conditions


def test_a_match_lies_where_the_win_rate_first_crosses_a_draw():
    assert report.crossing([10, 20, 30, 40], [0.2, 0.4, 0.8, 0.4]) == pytest.approx(22.5)
    assert report.crossing([10], [1.0]) == 5
    assert report.crossing([10, 20], [0.2, 0.49]) == np.inf


def test_parts_of_a_data_set_share_no_row():
    parts = [np.hstack(split(f"friedman1.{part}")[2:]) for part in range(4)]
    assert len(np.unique(parts)) == np.size(parts)


def test_a_win_rate_weighs_tasks_alike_and_counts_a_tie_half():
    mean, low, high = report.win_rate({"a": [1, 1, 1], "b": [2]}, {"a": [3, 4], "b": [1, 2]})
    assert low < mean == (1 + 0.25) / 2 < high


def test_behind_random_search_is_by_its_median_run():
    assert report.behind({"a": [1, 2, 3, 9]}, {"a": [0, 3, 100]}) == 1.5 / 4


def test_regret_is_0_at_the_best_and_1_where_random_search_starts():
    best, start = {"a": 2, "flat": 1}, {"a": 6, "flat": 1}
    assert report.regret({"a": [2, 6, 4], "flat": [1]}, best, start) == 0.5


def test_a_stopped_training_is_paid_for_and_does_not_score():
    run = CurveRun("training/network/diabetes", 0, (1, 2))
    run.task = lambda loss: iter([loss] * STEPS)
    next(run(0.1))
    assert len(list(run(0.5))) == STEPS
    with pytest.raises(Finished):
        list(run(0.2))
    assert (run.loss(1), run.loss(2)) == (np.inf, 0.5)


def test_a_noisy_run_is_scored_by_the_truth_of_its_choice():
    class Lucky:
        mean = staticmethod(lambda point: point["truth"])

        def __call__(self, point):
            return point["seen"]

    run = NoisyRun("resampled/tree/diabetes", 0, (2,))
    run.task = Lucky()
    run({"seen": 0, "truth": 5}), run({"seen": 2, "truth": 3})
    assert run.loss(2) == 5
    run.recommend(1, low=1, high=2.5)
    assert (run.loss(2), run.covered) == (3, {"recommend": [False]})


def test_only_a_point_that_nothing_dominates_adds_hypervolume():
    run = FrontRun("tradeoff/zdt1.2.2", 0, (3,))
    for x in [0.3, 0.0], [0.3, 0.1], [0.1, 0.0]:
        run(np.array(x))
    assert 0 > run.loss(1) == run.loss(2) > run.loss(3)


@pytest.mark.parametrize(
    ("name", "budget"),
    [
        ("model families", 12),
        ("ZDT and DTLZ", 12),
        ("pruned networks", 2),
        ("pruned trees", 2),
        ("retuning, new rows", 5),
        ("noise", 12),
    ],
)
def test_every_entrant_spends_exactly_the_budget(name, budget):
    suite = SUITES[name]
    for entrant in suite.seeds.keys() - SLOW.keys():
        run = suite.run(suite.tasks[0], 0, (budget,))
        try:
            suite.entrants[entrant](run, 0)
        except Finished:
            assert suite.run is CurveRun
        assert len(run.observed) == budget * (STEPS if suite.run is CurveRun else 1)
        assert np.isfinite(run.loss(budget))


def test_the_report_sets_auto_against_each_rival(tmp_path):
    def record(entrant, losses, seconds, **more):
        losses = dict(zip((25, 50, 100), losses, strict=True))
        names = {"suite": "noise", "entrant": entrant, "task": "a", "seed": 0}
        return json.loads(json.dumps({**names, "losses": losses, "seconds": seconds, **more}))

    runs = [
        record("auto", (6, 3, 1), 3, covered={"predict": [True, True, True, False]}),
        record("random", (5, 3, 2), 1),
    ]
    text = report.write(runs, SUITES, tmp_path)
    assert "| random | 0.00±0.00 | 0.50±0.00 | 1.00±0.00 | 1/1 | 3 |" in text
    assert "| auto | 1.25 | 0.50 | 0.00 | 0.00 |" in text
    assert "| `predict` | 4 | 0.75 |" in text
