"""Situations that trap a search, each beside TPE or random search.

python benchmarks/traps.py [TRAP ...] [--seeds 10] [--first-seed 2000] [--ours-only]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations

import numpy as np
import optuna

from acro_optuna import ACROSampler

optuna.logging.set_verbosity(optuna.logging.ERROR)
TPE, RANDOM = optuna.samplers.TPESampler, optuna.samplers.RandomSampler


def run(sampler, objective, trials):
    study = optuna.create_study(sampler=sampler)
    study.optimize(objective, n_trials=trials, catch=ArithmeticError)
    return study


def point(trial, size):
    return np.array([trial.suggest_float(f"x{i}", 0, 1) for i in range(size)])


def bowl(x, seed):
    centre = np.random.default_rng(seed).uniform(0.1, 0.9, len(x))
    return float(((x - centre) ** 2).sum())


def late_failures(study):
    return np.mean([trial.value is None for trial in study.trials[-60:]])


def plateaus(make, seed):
    """Share of runs that miss the one good tenth of the worse branch, in 60 trials."""

    def objective(trial):
        branch = trial.suggest_categorical("branch", ["a", "b"])
        x = trial.suggest_float(branch, 0, 1)
        return 0.5 if branch == "a" else 0.3 if x > 0.9 else 0.8

    return [run(make(seed=seed), objective, 60).best_value > 0.3]


def range_end(make, seed):
    """Share of runs that miss a deeper valley in the last twelfth of a range, in 100 trials."""

    def objective(trial):
        x = point(trial, 3)
        return ((x - 0.4) ** 2).sum() - (x[0] > 0.92)

    return [run(make(seed=seed), objective, 100).best_value > -0.1]


def basins(make, seed):
    """Share of runs that end in the wide basin and not the narrow, deeper one, in 150 trials."""

    def objective(trial):
        x = point(trial, 3)
        return min(((x - 0.35) ** 2).sum(), 6 * ((x - 0.8) ** 2).sum() - 0.2)

    return [run(make(seed=seed), objective, 150).best_value > -0.01]


def edge(make, seed, product=False):
    """A batch above 64 fails: the share of failures in the last 60 of 100, and the best's size."""

    def size_of(params):
        return params["batch"] * params.get("length", 128) / 128

    def objective(trial):
        trial.suggest_int("batch", 1, 256)
        if product:
            trial.suggest_int("length", 16, 512)
        if (size := size_of(trial.params)) > 64:
            raise ArithmeticError
        return bowl(point(trial, 2), seed) / 4 - size / 64

    study = run(make(seed=seed), objective, 100)
    return [late_failures(study), size_of(study.best_params)]


def product_edge(make, seed):
    """The same, where the size is a product of two parameters."""
    return edge(make, seed, product=True)


def added(make, seed):
    """The best of 50 trials after a parameter was added that raises all values by 1 or more."""

    def objective(trial):
        loss = bowl(point(trial, 4), seed)
        return (
            loss if trial.number < 50 else loss + 1 + (trial.suggest_float("new", 0, 1) - 0.8) ** 2
        )

    return [min(trial.value for trial in run(make(seed=seed), objective, 100).trials[50:]) - 1]


def wide(make, seed, size=151):
    """The best of 100 trials, where 5 of 151 parameters matter."""
    return [run(make(seed=seed), lambda t: bowl(point(t, size)[:5], seed), 100).best_value]


def wider(make, seed):
    """The same with 300."""
    return wide(make, seed, 300)


def outage(make, seed):
    """The best of 50 trials, after 150 that failed for an outside reason."""

    def objective(trial):
        loss = bowl(point(trial, 6), seed)
        return loss if trial.number >= 150 else 1 / 0

    return [run(make(seed=seed), objective, 200).best_value]


def corner(make, seed):
    """Share of runs in which two of 8 open trials lie within 1%, with the optimum in a corner."""
    study, closest = optuna.create_study(sampler=make(seed=seed)), math.inf
    for _ in range(6):
        trials = [study.ask() for _ in range(8)]
        points = [point(trial, 3) for trial in trials]
        closest = min(closest, *(np.abs(a - b).max() for a, b in combinations(points, 2)))
        for trial, x in zip(trials, points, strict=True):
            study.tell(trial, x.sum())
    return [closest < 0.01]


def crash(make, seed):
    """Share of 60 trials that kill their worker and stay running, in a region beside the best."""
    study, crashes = optuna.create_study(sampler=make(seed=seed)), 0
    for _ in range(60):
        x = point(trial := study.ask(), 3)
        if x[0] > 0.7:
            crashes += 1
        else:
            study.tell(trial, ((x - [0.8, 0.5, 0.5]) ** 2).sum())
    return [crashes / 60, study.best_value - 0.01]


PEERS = {
    **dict.fromkeys([plateaus, range_end, basins], (TPE, RANDOM)),
    **dict.fromkeys([edge, product_edge, added, wide, wider, outage, corner, crash], (TPE,)),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("traps", nargs="*")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=2000)
    parser.add_argument("--ours-only", action="store_true")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    with ProcessPoolExecutor() as pool:
        for trap, peers in PEERS.items():
            if args.traps and trap.__name__ not in args.traps:
                continue
            print(f"{trap.__name__}: {trap.__doc__}")
            for make in (ACROSampler, *(() if args.ours_only else peers)):
                figures = np.array(list(pool.map(trap, [make] * len(seeds), seeds)), float).T
                shown = (f"{f.mean():.3g} ({f.min():.3g} to {f.max():.3g})" for f in figures)
                print(f"  {make.__name__:14}", *shown, flush=True)


if __name__ == "__main__":
    main()
