"""Win rate, regret, and the share behind random search. Each side maps a task to its losses."""

from collections import defaultdict

import numpy as np

RESAMPLES = 2000
ENOUGH_GROUPS = 20  # for their spread alone to give an interval


def _group(task):
    """Tasks on one public data set are not independent, so they are resampled together."""
    return task.rpartition("/")[2] if task.startswith("public/") else task


def win_rate(ours, theirs):
    """The chance that our run is ahead of theirs on a random task, with a 95% interval.

    Ties count half. The interval comes from resampling the data sets, or else the tasks. Where
    those are few, the runs on each are resampled too, which errs on the wide side.
    """
    tasks = sorted(ours.keys() & theirs.keys())
    if not tasks:
        return None
    rng, few = np.random.default_rng(0), len(set(map(_group, tasks))) < ENOUGH_GROUPS
    means, groups = [], defaultdict(list)
    for task in tasks:
        a, b = np.array(ours[task]), np.array(theirs[task])
        wins = (a[:, None] < b) + (a[:, None] == b) / 2
        means.append(wins.mean())
        draws = np.full(RESAMPLES, wins.mean())
        if few:
            rows = rng.integers(len(a), size=(RESAMPLES, len(a), 1))
            columns = rng.integers(len(b), size=(RESAMPLES, 1, len(b)))
            draws = wins[rows, columns].mean((1, 2))
        groups[_group(task)].append(draws)
    sums = np.array([np.sum(draws, axis=0) for draws in groups.values()])
    sizes = np.array([len(draws) for draws in groups.values()])
    picked = rng.integers(len(groups), size=sums.shape)
    resampled = np.take_along_axis(sums, picked, 0).sum(0) / sizes[picked].sum(0)
    return np.mean(means), *np.quantile(resampled, [0.025, 0.975])


def behind(ours, random):
    """The share of runs that are behind random search's median run. Ties count half."""
    signs = [np.sign(np.array(ours[t]) - np.median(random[t])).mean() for t in ours if t in random]
    return (np.mean(signs) + 1) / 2 if signs else np.nan


def regret(ours, best, start):
    """The mean of (loss - best) / (start - best), over the tasks where those two differ."""
    tasks = [task for task in ours if task in start and start[task] > best[task]]
    regrets = [(np.mean(ours[t]) - best[t]) / (start[t] - best[t]) for t in tasks]
    return np.mean(regrets) if regrets else np.nan
