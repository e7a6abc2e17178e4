"""What the runs say, as Markdown tables: win rates, regrets, and the coverage of intervals."""

from collections import defaultdict
from itertools import groupby, pairwise

import numpy as np

from . import plots

RESAMPLES = 1000


def win_rate(ours, theirs):
    """The chance that our run is ahead of theirs on a random task, with a 95% interval.

    Each side maps a task to its runs' losses. Ties count half. The interval comes from resampling
    the tasks, and the runs on each.
    """
    rng, means, draws = np.random.default_rng(0), [], []
    for task in sorted(ours.keys() & theirs.keys()):
        a, b = np.array(ours[task]), np.array(theirs[task])
        wins = (a[:, None] < b) + (a[:, None] == b) / 2
        rows = rng.integers(len(a), size=(RESAMPLES, len(a), 1))
        columns = rng.integers(len(b), size=(RESAMPLES, 1, len(b)))
        means.append(wins.mean())
        draws.append(wins[rows, columns].mean((1, 2)))
    if not means:
        return None
    tasks = rng.integers(len(means), size=(len(means), RESAMPLES))
    resampled = np.take_along_axis(np.array(draws), tasks, 0).mean(0)
    return np.mean(means), *np.quantile(resampled, [0.025, 0.975])


def behind(ours, random):
    """The share of runs that are behind random search's median run. Ties count half."""
    signs = [np.sign(np.array(ours[t]) - np.median(random[t])).mean() for t in ours if t in random]
    return (np.mean(signs) + 1) / 2


def regret(ours, best, start):
    """The mean of (loss - best) / (start - best), over the tasks where those two differ."""
    tasks = [task for task in ours if task in start and start[task] > best[task]]
    return np.mean([(np.mean(ours[t]) - best[t]) / (start[t] - best[t]) for t in tasks])


def crossing(moments, rates):
    """When a win rate first reaches a draw, between two moments. Infinite if it never does."""
    for (before, behind), (after, ahead) in pairwise([(0, 0), *zip(moments, rates, strict=True)]):
        if ahead >= 0.5:
            return before + (after - before) * (0.5 - behind) / (ahead - behind)
    return np.inf


def _losses(runs, checkpoint):
    by_task = defaultdict(list)
    for run in runs:
        if str(checkpoint) in run["losses"]:
            by_task[run["task"]].append(run["losses"][str(checkpoint)])
    return by_task


def _count(runs):
    return f"{len(runs) / len({run['task'] for run in runs}):.2g}"


def _win_rates(name, suite, runs, rates):
    """Rows, each with its header. The figures also go into `rates`, for the plots."""
    points = suite.checkpoints
    header = ["Suite", "Ours", "Against", *(f"{n:,}" for n in points), "Runs", "Time"]
    also_ours = {ours for ours, _ in suite.also}
    pairs = [("auto", rival) for rival in suite.seeds if rival not in also_ours]
    for ours, rival in [*pairs, *suite.also]:
        a, b = runs[ours], runs[rival]
        if ours == rival or not (a and b):
            continue
        found = {n: win_rate(_losses(a, n), _losses(b, n)) for n in points}
        cells = [f"{r[0]:.2f}±{(r[2] - r[1]) / 2:.2f}" if r else "" for r in found.values()]
        rates[name, ours, rival] = {n: rate for n, rate in found.items() if rate}
        mine, theirs = (np.median([run["seconds"] for run in side]) for side in (a, b))
        yield (
            header,
            [name, ours, rival, *cells, f"{_count(a)}/{_count(b)}", f"{mine / theirs:.2g}"],
        )


def _savings(name, suite, runs, shares):
    """The share of TPE's budget after which we draw with its last result, also into `shares`."""
    budget = suite.checkpoints[-1]
    theirs = _losses(runs["TPE"] or runs["TPE, median"], budget)
    rates = [win_rate(_losses(runs["auto"], n), theirs) for n in suite.moments]
    if all(rates):
        mean, low, high = (crossing(suite.moments, rate) / budget for rate in np.transpose(rates))
        shares[name] = mean, high, low
        yield ["Suite", "Share of TPE's budget"], [name, f"{mean:.2f} ({high:.2f}-{low:.2f})"]


def _regrets(name, suite, runs):
    if not (random := runs["random"]):
        return
    points, everyone = suite.checkpoints, [run for some in runs.values() for run in some]
    header = ["Suite", "Entrant", *(f"Regret at {n}" for n in points), f"Behind at {points[-1]}"]
    start = {task: np.median(losses) for task, losses in _losses(random, points[0]).items()}
    best = {
        task: min(min(run["losses"].values()) for run in everyone if run["task"] == task)
        for task in start
    }
    for entrant in suite.seeds:
        if last := _losses(runs[entrant], points[-1]):
            regrets = [regret(_losses(runs[entrant], n), best, start) for n in points]
            share = behind(last, _losses(random, points[-1]))
            yield header, [name, entrant, *(f"{figure:.2f}" for figure in (*regrets, share))]


def _coverage(name, runs):
    for kind in "predict", "recommend":
        if held := [hit for run in runs["auto"] for hit in run.get("covered", {}).get(kind, [])]:
            cells = [name, f"`{kind}`", f"{len(held):,}", f"{np.mean(held):.2f}"]
            yield ["Suite", "90% interval of", "Intervals", "Share that held"], cells


def _markdown(rows):
    """One table for each stretch of rows with the same header."""
    tables = []
    for header, group in groupby(rows, key=lambda row: row[0]):
        lines = [f"| {' | '.join(cells)} |" for cells in (header, *(row[1] for row in group))]
        tables.append("\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]))
    return "\n\n".join(tables) + "\n"


def write(runs, suites, folder):
    """Writes report.md and the plots, and returns the report."""
    by_suite = defaultdict(lambda: defaultdict(list))
    for run in sorted(runs, key=lambda run: run["seed"]):
        by_suite[run["suite"]][run["entrant"]].append(run)
    rates, shares, wins, savings, regrets, coverage = {}, {}, [], [], [], []
    for name, suite in suites.items():
        wins += _win_rates(name, suite, by_suite[name], rates)
        savings += _savings(name, suite, by_suite[name], shares)
        regrets += _regrets(name, suite, by_suite[name])
        coverage += _coverage(name, by_suite[name])
    report = _markdown(wins + savings + regrets + coverage)
    (folder / "report.md").write_text(report, "utf-8")
    plots.win_rates(rates, suites, folder / "win-rates.png")
    plots.savings(shares, folder / "savings.png")
    return report
