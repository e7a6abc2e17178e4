"""The optimizers that race, as functions of (run, seed). Peers keep their defaults."""

import tempfile
from collections import deque
from functools import partial
from pathlib import Path

import numpy as np
import optuna

import acro_optuna
from acro_asktell import ACRO
from acro_asktell.auto.constants import Constants

from . import declared
from .tasks.curves import STEPS
from .tasks.functions import BBOB_EDGE

# Ablations of `auto`: without its models, and with one molecule and one model for everything.
NO_CATALYST = {"constants": Constants(catalyst=False)}
ONE_MOLECULE = {"constants": Constants(families=False, scout_share=0.0, collision_rate=0.0)}
PREDICT_EVERY = 5  # trials, from the tenth on


def _new_study(sampler, run, seed, pruner=None, **options):
    make = getattr(acro_optuna if sampler == "ACROSampler" else optuna.samplers, sampler)
    return optuna.create_study(
        study_name=f"seed {seed}",  # Hyperband draws its brackets from the name
        sampler=make(seed=seed, **options),
        pruner=pruner,
        directions=["minimize"] * getattr(run.task, "count", 1),
    )


def study(sampler, run, seed, open_trials=1, enqueued=(), **options):
    """Through Optuna, which tells no sampler the budget. The oldest open trial finishes first."""
    search, waiting = _new_study(sampler, run, seed, **options), deque()
    for params in enqueued:
        search.enqueue_trial(params)
    while len(run.observed) < run.budget:
        trial = search.ask()
        waiting.append((trial, run(run.task.define(trial))))
        if len(waiting) == open_trials:
            search.tell(*waiting.popleft())


def warm(run, seed, misleading=False):
    study("ACROSampler", run, seed, related=run.earlier(misleading))


def bests_first(run, seed):
    study("TPESampler", run, seed, enqueued=[earlier.best_params for earlier in run.earlier()])


def pruned(sampler, pruner, run, seed):
    def objective(trial):
        for step, loss in run(run.task.define(trial)):
            trial.report(loss, step)
            if step < STEPS and trial.should_prune():
                raise optuna.TrialPruned
        return loss

    _new_study(sampler, run, seed, pruner()).optimize(objective)


def smac(run, seed):
    """SMAC3's facade for tuning, a random forest. It is told the budget and the conditions."""
    import smac

    def objective(config, seed=0):
        params = {name: np.asarray(value).item() for name, value in config.items()}
        return run(run.task.define(optuna.trial.FixedTrial(params)))

    with run.off_the_clock():
        space = declared.for_smac(run.task, seed)
    with tempfile.TemporaryDirectory() as folder:
        options = {"n_trials": run.budget, "seed": seed, "output_directory": Path(folder)}
        scenario = smac.Scenario(space, deterministic=True, **options)
        smac.HyperparameterOptimizationFacade(scenario, objective, logging_level=False).optimize()


def answering(run, seed, noisy=True):
    """`ACRO` itself. Its intervals are held against the truth."""
    with run.off_the_clock():
        space = declared.for_acro(run.task)
    optimizer, ids = ACRO(space, seed=seed, noisy=noisy), []
    for count in range(1, run.budget + 1):
        candidate = optimizer.ask()
        ids.append(candidate.id)
        loss = run(run.task.define(optuna.trial.FixedTrial(candidate.params)))
        if count >= 10 and count % PREDICT_EVERY == 0:
            with run.off_the_clock():
                expected = optimizer.predict(candidate.params)
            run.covered["predict"].append(bool(expected.low <= loss <= expected.high))
        optimizer.tell(candidate, loss)
        if noisy and count in run.checkpoints:
            with run.off_the_clock():
                choice = optimizer.recommend()
            run.recommend(ids.index(choice.id), choice.low, choice.high)


def ask_tell(run, seed):
    optimizer = ACRO([(-BBOB_EDGE, BBOB_EDGE)] * run.task.size, run.budget, seed)
    while True:
        candidate = optimizer.ask()
        optimizer.tell(candidate, run.until_solved(candidate.x))


def pycma(entry, run, seed):
    """Restarts with a doubled population (IPOP), each from a random point."""
    import cma

    rng = np.random.default_rng(seed)
    options = {"bounds": [-BBOB_EDGE, BBOB_EDGE], "seed": seed + 1, "verbose": -9}
    start = partial(rng.uniform, -4, 4, run.task.size)
    getattr(cma, entry)(run.until_solved, lambda: start(), 2.0, options, restarts=20)


TUNERS = {
    "auto": partial(study, "ACROSampler"),
    "TPE": partial(study, "TPESampler"),
    "GP": partial(study, "GPSampler"),
    "SMAC3": smac,
    "CMA-ES": partial(study, "CmaEsSampler", warn_independent_sampling=False),
    "NSGA-II": partial(study, "NSGAIISampler"),
    "random": partial(study, "RandomSampler"),
    "ACRO/BP": partial(study, "ACROSampler", variant="ACRO/BP"),
    "no catalyst": partial(study, "ACROSampler", settings=NO_CATALYST),
    "one molecule": partial(study, "ACROSampler", settings=ONE_MOLECULE),
}
EIGHT_OPEN = {name: partial(entrant, open_trials=8) for name, entrant in TUNERS.items()}
NOISY = {**TUNERS, "auto": answering, "not told of noise": TUNERS["auto"]}
EXACT = {"auto": partial(answering, noisy=False)}
RELATED = {
    **TUNERS,
    "auto": warm,
    "auto, misled": partial(warm, misleading=True),
    "cold start": TUNERS["auto"],
    "TPE, bests first": bests_first,
}
MEDIAN = optuna.pruners.MedianPruner
PRUNED = {
    "auto": partial(pruned, "ACROSampler", acro_optuna.ACROPruner),
    "auto, median": partial(pruned, "ACROSampler", MEDIAN),
    "TPE, median": partial(pruned, "TPESampler", MEDIAN),
    "TPE, Hyperband": partial(
        pruned, "TPESampler", partial(optuna.pruners.HyperbandPruner, 1, STEPS)
    ),
}
DIRECT = {
    "auto": ask_tell,
    "IPOP-CMA-ES": partial(pycma, "fmin2"),
    "lq-CMA-ES": partial(pycma, "fmin_lq_surr2"),
}
