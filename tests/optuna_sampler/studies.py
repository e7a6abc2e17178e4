"""Objectives and short cuts that the sampler's tests share."""

from statistics import median

import optuna

from acro_optuna import ACROSampler
from acro_optuna.space.inference import SpaceInference

# On `bowl`, 40 random trials get below this in 1 study of 140.
GOOD = 0.12


def bowl(trial):
    return sum((trial.suggest_float(name, -5, 5) - 1) ** 2 for name in "xyz")


def new_study(seed=0, variant="auto", **options):
    return optuna.create_study(sampler=ACROSampler(seed=seed, variant=variant), **options)


def run(objective, trials, seed=0, **options):
    study = new_study(seed, **options)
    study.optimize(objective, n_trials=trials, catch=ArithmeticError)
    return study


def typical(measure, seeds=3):
    return median(measure(seed) for seed in range(seeds))


def points(study):
    return [tuple(sorted(trial.params.items())) for trial in study.trials]


def all_distinct(items):
    return len(set(items)) == len(items)


def quarters(trials, name, low=-5, high=5):
    """Which quarters of a range the trials have been in."""
    return {min(int(4 * (t.params[name] - low) / (high - low)), 3) for t in trials}


def space_of(study):
    inference = SpaceInference()
    for trial in study.trials:
        inference.read(trial)
    return inference.space()
