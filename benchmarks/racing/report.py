"""What the runs say, as Markdown tables."""

from itertools import groupby

import numpy as np

from . import plots
from .measures import win_rate
from .results import Results
from .runs import TimedRun

BY_KIND = {"equal trials": ["TPE"], "equal time": ["TPE", "BlendSearch"]}


def _rate(rate):
    return f"{rate[0]:.2f}±{(rate[2] - rate[1]) / 2:.2f}" if rate else ""


def _figures(values, form=".2f"):
    return "" if np.isnan(values).any() else "/".join(format(value, form) for value in values)


def _duel(results, label, pair, tasks):
    """A row with its header. Regret and the share behind are at the end of both."""
    points, rates = results.suite.checkpoints, results.win_rates(*pair, tasks)
    sides = [[run for run in results.runs[side] if run["task"] in tasks] for side in pair]
    header = [results.name, *(f"{n:,}" for n in points), "Regret", "Behind", "Runs", "ms"]
    return header, [
        label,
        *(_rate(rates.get(n)) for n in points),
        _figures([results.regret(side, results.end(rates), tasks) for side in pair]),
        _figures([results.behind(side, results.end(rates), tasks) for side in pair]),
        _figures([len(runs) for runs in sides], "d"),
        _figures([np.median([run["seconds"] for run in runs]) * 1e3 for runs in sides], ".1f"),
    ]


def _duels(results):
    for ours, rival in results.pairs():
        label = rival if ours == "auto" else f"{ours} against {rival}"
        yield _duel(results, label, (ours, rival), results.shared_tasks(ours, rival))
    for rival in BY_KIND.get(results.name, []):
        tasks = sorted(results.shared_tasks("auto", rival))
        for kind, some in groupby(tasks, key=lambda task: task.split("/")[1]):
            yield _duel(results, f"{rival}: {kind}", ("auto", rival), set(some))


def _regrets(results):
    points = results.suite.checkpoints
    header = [f"{results.name}: regret", *(f"{n:,}" for n in points)]
    for entrant in "auto", "TPE", "random":
        if results.runs.get("random") and results.runs.get(entrant):
            yield header, [entrant, *(_figures([results.regret(entrant, n)]) for n in points)]


def _head_starts(results):
    """Our earlier checkpoints against TPE's last."""
    last = results.end(results.suite.checkpoints)
    points = [n for n in results.suite.checkpoints if n < last]
    if results.name in BY_KIND and results.shared_tasks("auto", "TPE"):
        rates = [win_rate(results.losses("auto", n), results.losses("TPE", last)) for n in points]
        yield [results.name, *map(str, points)], [f"TPE at {last}", *map(_rate, rates)]


def _trials_in_time(results):
    if issubclass(results.suite.run, TimedRun):
        for entrant in filter(results.runs.get, results.suite.seeds):
            median = np.median([run["trials"] for run in results.runs[entrant]])
            yield [results.name, "Median trials"], [entrant, f"{median:.0f}"]


def _coverage(results):
    for kind in "predict", "recommend":
        if held := [hit for run in results.runs["auto"] for hit in run["covered"].get(kind, [])]:
            header = [f"{results.name}: 90% interval of", "Intervals", "Share that held"]
            yield header, [f"`{kind}`", f"{len(held):,}", f"{np.mean(held):.2f}"]


def _markdown(rows):
    """One table for each stretch of rows with the same header."""
    tables = []
    for header, group in groupby(rows, key=lambda row: row[0]):
        lines = [f"| {' | '.join(cells)} |" for cells in (header, *(row[1] for row in group))]
        tables.append("\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]))
    return "\n\n".join(tables) + "\n"


def write(runs, suites, folder):
    """Writes report.md and the pictures, and returns the report."""
    results = {name: Results(name, suite, runs) for name, suite in suites.items()}
    parts = _duels, _regrets, _head_starts, _trials_in_time, _coverage
    report = _markdown(row for some in results.values() for part in parts for row in part(some))
    (folder / "report.md").write_text(report, "utf-8")
    plots.win_rates(results, folder / "win-rates.png")
    plots.best_by_cost(results, folder / "best-by-cost.png")
    return report
