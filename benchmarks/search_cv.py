"""Race `ACROSearchCV` against other searches for scikit-learn, with one model on each public table.

Runs are appended to a file, and none that it holds is run again.
"""

import argparse
import json
import time
import warnings
from collections import defaultdict
from pathlib import Path
from typing import ClassVar

import numpy as np
import optuna
from optuna.distributions import CategoricalDistribution, IntDistribution
from racing import tasks
from racing.declared import point, read_space
from racing.measures import win_rate
from racing.runs import seed_of
from racing.suites import EACH_TABLE
from scipy import stats
from sklearn.base import BaseEstimator
from sklearn.model_selection import RandomizedSearchCV
from threadpoolctl import threadpool_limits

from acro_asktell import Int
from acro_sklearn import ACROSearchCV

N_ITER = 40
# A task has its own data and split, so a search is handed two rows, which stand for them.
ROWS, COMMON = np.zeros((2, 1)), {"cv": [([0], [1])], "refit": False}


class Task(BaseEstimator):
    """A task as an estimator."""

    seconds: ClassVar[list[float]] = []

    def __init__(self, name, params=None):
        self.name, self.params = name, params

    def set_params(self, **params):
        self.params = params
        return self

    def fit(self, X, y=None):
        began, task = time.process_time(), tasks.load(self.name)
        try:
            self.loss_ = task(point(task, self.params))
        finally:
            self.seconds.append(time.process_time() - began)
        return self

    def score(self, X, y=None):
        return -self.loss_


class LogInt:
    """What SciPy lacks, so that random search draws on the same scale as the others."""

    def __init__(self, low, high, log):
        self.real = stats.loguniform(low - 0.5, high + 0.5)

    def rvs(self, random_state):
        return round(self.real.rvs(random_state=random_state))


def for_scikit_learn(d, log_int):
    if isinstance(d, CategoricalDistribution):
        return list(d.choices)
    if isinstance(d, IntDistribution):
        return log_int(d.low, d.high, log=True) if d.log else stats.randint(d.low, d.high + 1)
    return stats.loguniform(d.low, d.high) if d.log else stats.uniform(d.low, d.high - d.low)


def acro(task, space, seed):
    space = {name: for_scikit_learn(d, Int) for name, d in space.items()}
    return ACROSearchCV(task, space, n_iter=N_ITER, random_state=seed, **COMMON)


def randomized(task, space, seed):
    space = {name: for_scikit_learn(d, LogInt) for name, d in space.items()}
    return RandomizedSearchCV(task, space, n_iter=N_ITER, random_state=seed, **COMMON)


def tpe(task, space, seed):
    from optuna_integration import OptunaSearchCV

    return OptunaSearchCV(task, space, n_trials=N_ITER, random_state=seed, **COMMON)


def bayes(task, space, seed):
    from skopt import BayesSearchCV
    from skopt.space import Categorical, Integer, Real

    def dimension(d):
        if isinstance(d, CategoricalDistribution):
            return Categorical(d.choices)
        kind = Integer if isinstance(d, IntDistribution) else Real
        return kind(d.low, d.high, "log-uniform" if d.log else "uniform")

    space = {name: dimension(d) for name, d in space.items()}
    return BayesSearchCV(task, space, n_iter=N_ITER, random_state=seed, **COMMON)


ENTRANTS = {  # with how many runs it makes, going round the tasks
    "ACROSearchCV": (acro, len(EACH_TABLE)),
    "RandomizedSearchCV": (randomized, len(EACH_TABLE)),
    "OptunaSearchCV": (tpe, len(EACH_TABLE)),
    "BayesSearchCV": (bayes, 3),
}


def run(entrant, task, repeat):
    space, _ = read_space(tasks.load(task))
    search = ENTRANTS[entrant][0](Task(task), space, seed_of(task, repeat))
    Task.seconds.clear()
    began = time.process_time()
    search.fit(ROWS)
    own = time.process_time() - began - sum(Task.seconds)
    assert len(Task.seconds) == N_ITER
    return {"loss": -float(search.best_score_), "own": own}


def report(runs):
    losses, own = defaultdict(lambda: defaultdict(list)), defaultdict(list)
    for r in runs:
        losses[r["entrant"]][r["task"]].append(r["loss"])
        own[r["entrant"]].append(r["own"])
    print("| Search | Our win rate | Runs | Own seconds |\n|---|---|---|---|")
    for entrant in filter(own.get, ENTRANTS):
        rate = entrant != "ACROSearchCV" and win_rate(losses["ACROSearchCV"], losses[entrant])
        cell = f"{rate[0]:.2f}±{(rate[2] - rate[1]) / 2:.2f}" if rate else ""
        print(f"| `{entrant}` | {cell} | {len(own[entrant])} | {np.median(own[entrant]):.2g} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("entrants", nargs="*", default=list(ENTRANTS), help=", ".join(ENTRANTS))
    parser.add_argument("--runs", type=int, help="of each entrant, going round the tasks")
    parser.add_argument("--out", type=Path, default=Path("results/search_cv.jsonl"))
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    args.out.parent.mkdir(parents=True, exist_ok=True)
    args.out.touch()
    runs = [json.loads(line) for line in args.out.read_text().splitlines()]
    for entrant in args.entrants:
        for number in range(args.runs or ENTRANTS[entrant][1]):
            repeat, index = divmod(number, len(EACH_TABLE))
            key = {"entrant": entrant, "task": EACH_TABLE[index], "repeat": repeat}
            if not any(key.items() <= r.items() for r in runs):
                with threadpool_limits(1):
                    runs.append(key | run(**key))
                with args.out.open("a") as file:
                    print(json.dumps(runs[-1]), file=file)
    report(runs)
