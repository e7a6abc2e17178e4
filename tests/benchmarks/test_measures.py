"""The measures and the tables of a race."""

import json

import numpy as np
import pytest

from benchmarks.racing import report
from benchmarks.racing.measures import behind, regret, win_rate
from benchmarks.racing.suites import SUITES


def test_a_win_rate_weighs_tasks_alike_and_counts_a_tie_half():
    mean, low, high = win_rate({"a": [1, 1, 1], "b": [2]}, {"a": [3, 4], "b": [1, 2]})
    assert low < mean == (1 + 0.25) / 2 < high


def test_more_models_on_the_same_data_sets_do_not_narrow_an_interval():
    def rate(kinds):
        ours = {f"public/{kind}/{table}": [table % 2] for kind in kinds for table in range(30)}
        return win_rate(ours, {task: [0.5] for task in ours})

    assert rate("abcd") == pytest.approx(rate("a"))


def test_an_interval_holds_the_true_win_rate_about_as_often_as_it_says():
    rng, held = np.random.default_rng(0), []
    for _ in range(100):
        leads = {f"public/a/{table}": lead for table, lead in enumerate(rng.normal(size=36))}
        ours = {task: lead + rng.normal(size=2) for task, lead in leads.items()}
        _, low, high = win_rate(ours, {task: rng.normal(size=3) for task in leads})
        held.append(low < 0.5 < high)
    assert np.mean(held) > 0.85


def test_behind_random_search_is_by_its_median_run():
    assert behind({"a": [1, 2, 3, 9]}, {"a": [0, 3, 100]}) == 1.5 / 4


def test_regret_is_0_at_the_best_and_1_where_random_search_starts():
    best, start = {"a": 2, "flat": 1}, {"a": 6, "flat": 1}
    assert regret({"a": [2, 6, 4], "flat": [1]}, best, start) == 0.5


def record(suite, entrant, losses, **more):
    names = {"suite": suite, "entrant": entrant, "task": "public/forest/a", "repeat": 0}
    losses = dict(zip(SUITES[suite].checkpoints, losses, strict=False))
    rest = {"losses": losses, "seconds": 0.001, "trials": 100, "covered": {}}
    return json.loads(json.dumps(names | rest | more))


def test_the_report_sets_auto_against_each_rival_as_far_as_it_went(tmp_path):
    runs = [
        record("noise", "auto", (6, 3, 1), covered={"predict": [True, True, True, False]}),
        record("noise", "random", (5, 3, 2)),
        record("noise", "TPE", (7, 2)),
    ]
    text = report.write(runs, SUITES, tmp_path)
    assert "| random | 0.00±0.00 | 0.50±0.00 | 1.00±0.00 | 0.00/0.25 | 0.00/0.50 | 1/1 |" in text
    assert "| TPE | 1.00±0.00 | 0.00±0.00 |  | 0.50/0.25 | 0.50/0.00 | 1/1 |" in text
    assert "| auto | 1.25 | 0.50 | 0.00 |" in text
    assert "| `predict` | 4 | 0.75 |" in text


def test_a_run_at_equal_trials_is_scored_by_its_time_in_the_race_at_equal_time(tmp_path):
    in_time = {"in time": {10: 5, 25: 5, 50: 5, 100: 1}}
    runs = [
        record("equal trials", "TPE", (0, 0, 0), **in_time),
        record("equal time", "auto", (4, 4, 4, 4)),
    ]
    text = report.write(runs, SUITES, tmp_path)
    assert "| TPE: forest | 1.00±0.00 | 1.00±0.00 | 1.00±0.00 | 0.00±0.00 |" in text
    assert {"win-rates.png", "best-by-cost.png"} < {path.name for path in tmp_path.iterdir()}
