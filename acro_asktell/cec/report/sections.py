"""The sections of the report that every suite has."""

from collections.abc import Iterator

import numpy as np

from acro_asktell.cec.report import markdown as md
from acro_asktell.cec.report import published
from acro_asktell.cec.report.results import ALPHA, Results, can_differ


def heading(results: Results, asked: int) -> str:
    protocol, done = results.protocol, len(results.runs)
    usual = protocol.rules.budgets[protocol.dimension]
    return md.blocks(
        f"# Suite `{protocol.suite}`, {protocol.dimension}-D",
        f"{protocol.budget:,} evaluations a run, seed {protocol.seed}, {done:,} runs "
        "in all. An error is the best value found less the optimum. One within 1e-8 counts as 0 "
        "and ends its run.",
        f"**The suite's own budget is {usual:,}.**" if protocol.budget != usual else "",
        f"**Unfinished: {done:,} of the {asked:,} runs asked for.**" if done < asked else "",
    )


def ranking(results: Results) -> str:
    """Each variant's mean rank and cost, best first, and the Friedman test."""
    if not results.shared:
        return "No function has been run by every variant yet."
    means, ranks = results.means(), results.ranks().mean(axis=0)
    lowest = (means == means.min(axis=1, keepdims=True)).sum(axis=0)
    rows = []
    for column in np.argsort(ranks, kind="stable"):
        variant = results.variants[column]
        runs = [run for run in results.runs if run.variant == variant]
        cost = 1e6 * sum(run.seconds for run in runs) / sum(run.evaluations for run in runs)
        rank, count = f"{ranks[column]:.2f}", _run_count(results, variant)
        rows.append([md.text(variant), rank, lowest[column], count, f"{cost:,.0f}"])
    header = ["Variant", "Mean rank", "Best or joint best on", "Runs each", "µs an evaluation"]
    return md.blocks(
        f"Ranked by mean error on each of {len(results.shared)} functions; 1 is best.",
        md.table(header, rows),
        _friedman(results),
    )


def _run_count(results: Results, variant: str) -> str:
    counts = [len(results.cells[f, variant]) for f in results.functions_of(variant)]
    return str(counts[0]) if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"


def _friedman(results: Results) -> str:
    test = results.friedman()
    if test is None:
        return "No Friedman test: it needs three variants, two functions and means that differ."
    statistic, p = test
    verdict = "the variants differ" if p < ALPHA else "no difference is shown"
    return (
        f"Friedman test: χ² = {statistic:.2f} with {len(results.variants) - 1} degrees of freedom, "
        f"p = {p:.2g}, so {verdict} at the {ALPHA:.0%} level."
    )


def head_to_head(results: Results) -> str:
    """Wins, ties and losses for every pair of variants."""
    variants = results.variants
    if len(variants) < 2:
        return "No Wilcoxon rank-sum test: it needs two variants."
    rows = [
        [
            md.text(a),
            *("" if a == b else "/".join(map(str, results.record(a, b))) for b in variants),
        ]
        for a in variants
    ]
    fewest = sorted(
        min(len(results.cells[f, variant]) for f in results.functions_of(variant))
        for variant in variants
    )
    warning = (
        f"**Too few runs: with {fewest[0]} against {fewest[1]}, the test can only find ties.** "
        "Four runs a side are enough for it to tell a clean sweep."
    )
    return md.blocks(
        "The row's wins/ties/losses against the column, one for each function, by a two-sided "
        f"Wilcoxon rank-sum test at the {ALPHA:.0%} level, not corrected for the number of tests.",
        "" if can_differ(*fewest[:2]) else warning,
        md.table(["", *map(md.text, variants)], rows),
    )


def errors(results: Results) -> str:
    """The competition's five statistics for each function and variant."""
    header = ["Function", "Variant", "Runs", "Mean", "Deviation", "Median", "Best", "Worst", "Rank"]
    if not published.variants_in(results):
        return md.table(header, (row[:-1] for row in _error_rows(results)))
    caveat = (
        f"Table V is for {published.DIMENSION}-D and {published.BUDGET:,} evaluations, "
        "so its figures are **not comparable** with these."
    )
    return md.blocks(
        "" if published.is_comparable(results.protocol) else caveat,
        md.table([*header, "Table V mean"], _error_rows(results)),
    )


def _error_rows(results: Results) -> Iterator[list[object]]:
    ranks = dict(zip(results.shared, results.ranks(), strict=True))
    for function in results.functions:
        for column, variant in enumerate(results.variants_on(function)):
            values = results.errors(function, variant)
            theirs = published.table_v().get((function, variant))
            yield [
                results.protocol.rules.label(function),
                md.text(variant),
                len(values),
                md.number(values.mean()),
                md.number(values.std(ddof=1)) if len(values) > 1 else md.MISSING,
                *map(md.number, (float(np.median(values)), values.min(), values.max())),
                f"{ranks[function][column]:g}" if function in ranks else md.MISSING,
                md.MISSING if theirs is None else md.number(theirs),
            ]
