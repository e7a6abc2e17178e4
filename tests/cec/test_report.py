import csv
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from acro_asktell import cec
from acro_asktell.cec.contenders import PUBLISHED
from acro_asktell.cec.folder import Folder
from acro_asktell.cec.plan import Protocol, Selection
from acro_asktell.cec.report import markdown, published, reproduction, sections
from acro_asktell.cec.report.results import Results, rank_sum

PAPER = Protocol("paper", 30, 300_000, 0)


def runs_of(errors):
    """Runs that end with the given errors, listed for each (function, variant)."""
    marks = PAPER.checkpoints()
    return [
        cec.Run(*cell, number, 0, 300_000, error, tuple((mark, error) for mark in marks), 3.0)
        for cell, values in errors.items()
        for number, error in enumerate(values, 1)
    ]


def results_of(errors, protocol=PAPER):
    return Results(protocol, runs_of(errors), [variant for _, variant in errors])


def race(out, suite, **options):
    return cec.bench(suite, out=out, dimension=10, workers=1, progress=False, **options)


@pytest.mark.parametrize(
    ("errors", "rivals", "verdict"),
    [
        ([1, 2, 3, 4], [5, 6, 7, 8], 1),  # p = 2/70
        ([1, 2, 3, 5], [4, 6, 7, 8], 0),  # p = 4/70
        ([1, 2, 3], [4, 5, 6], 0),  # p = 2/20, which the normal approximation makes 0.0495
        ([0, 0, 0], [4, 4, 4], 0),
        ([0] * 9, [0] * 9, 0),
        ([0] * 9 + [1e9], [1] * 10, 1),  # Ranks decide, not means.
    ],
)
def test_the_rank_sum_test_gives_the_exact_verdict(errors, rivals, verdict):
    assert rank_sum(np.array(errors), np.array(rivals)) == verdict
    assert rank_sum(np.array(rivals), np.array(errors)) == -verdict


def test_wins_ties_and_losses_count_the_functions_that_both_have_run():
    low, high = [1, 2, 3, 4], [5, 6, 7, 8]
    ours = {(1, "a"): low, (2, "a"): low, (3, "a"): high, (4, "a"): low, (5, "a"): low}
    results = results_of({**ours, (1, "b"): high, (2, "b"): high, (3, "b"): low, (4, "b"): low})
    assert "| a |  | 2/1/1 |\n| b | 1/1/2 |  |" in sections.head_to_head(results)


def test_too_few_runs_for_a_verdict_are_pointed_out():
    three, four = ({(1, "a"): range(n), (1, "b"): range(n)} for n in (3, 4))
    assert "Too few runs" in sections.head_to_head(results_of(three))
    assert "Too few runs" not in sections.head_to_head(results_of(four))


def test_a_constant_order_gives_the_largest_friedman_statistic():
    results = results_of({(f, v): [f * e] for f in range(1, 6) for e, v in enumerate("abc")})
    assert results.friedman() == pytest.approx((10, np.exp(-5)))  # n(k - 1), on 2 degrees
    assert results_of({(f, v): [0] for f in (1, 2) for v in "abc"}).friedman() is None


def test_equal_means_share_their_rank():
    assert results_of({(1, "a"): [0], (1, "b"): [3], (1, "c"): [0]}).ranks().tolist() == [
        [1.5, 3, 1.5]
    ]


def test_the_five_statistics_stand_beside_table_v():
    errors = {(15, "ACRO/BP"): [1, 2, 6]}
    row = "| 3 | 3.00e+00 | 2.65e+00 | 2.00e+00 | 1.00e+00 | 6.00e+00 | 1 | 6.92e+00 |"
    assert row in sections.errors(results_of(errors))
    assert "not comparable" not in sections.errors(results_of(errors))
    assert "not comparable" in sections.errors(results_of(errors, Protocol("paper", 30, 100, 0)))
    assert "Table V" not in sections.errors(results_of(errors, Protocol("cec2013", 30, 100, 0)))


def test_table_v_itself_gives_the_papers_14_of_24():
    results = results_of({cell: [mean] for cell, mean in published.table_v().items()})
    assert "an ACRO variant is best | 14 | 14 |" in reproduction.claims(results)
    assert reproduction.agreement(results).count("24 of 24 | none | none") == len(PUBLISHED)


def test_every_miss_is_listed():
    means = {1: 0, 2: 2e-7, 4: 6.0, 5: 49.0, 15: 0.5}  # Table V: 0, 0, 0.61, 4.8, 6.9
    results = results_of({(f, "ACRO/BP"): [mean] for f, mean in means.items()})
    assert "| ACRO/BP | 3 of 5 | f2, f5 | f15 |" in reproduction.agreement(results)
    assert reproduction.side_by_side(results).count("**") == 4


def test_a_name_stays_text():
    assert markdown.text("a|b_<i>\n#") == r"a\|b\_\<i\> #"


@pytest.mark.usefixtures("no_plots")
@pytest.mark.parametrize(("suite", "rows"), [("paper", 11), ("cec2017", 14), ("cec2022", 17)])
def test_the_tables_hold_the_runs_in_the_competitions_layout(tmp_path, suite, rows):
    runs = race(tmp_path, suite, functions=[5], variants=["ACRO/BP"], runs=3, budget=200)
    with (tmp_path / "runs.csv").open() as file:
        assert [float(row["error"]) for row in csv.DictReader(file)] == [run.error for run in runs]

    table = np.loadtxt(tmp_path / "checkpoints" / "ACRO-BP_5_10.txt")
    assert table.shape == (rows, 3)
    if suite == "cec2022":
        assert table[-1].tolist() == [200] * 3
        table = table[:-1]
    assert table[-1] == pytest.approx([run.error for run in runs])
    assert (np.diff(table, axis=0) <= 0).all()


@pytest.mark.filterwarnings("error")
def test_zeros_negative_errors_and_gaps_are_reported_and_drawn(tmp_path):
    errors = {(1, "ACRO/BP"): [0, 0], (14, "ACRO/BP"): [-50, 300], (1, "x$^"): [0]}
    folder = Folder(tmp_path)
    folder.begin(PAPER, [Selection((1, 14), ("ACRO/BP", "x$^", "CRO/D"), 2)])
    for run in runs_of(errors):
        folder.save(run)

    page = cec.write_report(tmp_path).read_text("utf-8")
    assert "-5.00e+01" in page
    assert "Unfinished: 5 of the 12" in page
    for name in ("convergence.png", "comparison.png", "table-v.png"):
        assert f"]({name})" in page
        assert imread(tmp_path / name).std() > 0.05


def test_without_matplotlib_everything_but_the_plots_is_written(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.warns(UserWarning, match="matplotlib is missing"):
        race(tmp_path, "paper", functions=[1], runs=1, budget=1)
    assert "Mean rank" in (tmp_path / "report.md").read_text("utf-8")
