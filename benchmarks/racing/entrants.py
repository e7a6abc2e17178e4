"""The optimizers that race, as functions of (run, seed). Peers keep their defaults."""

import tempfile
from collections import deque
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import optuna

import acro_optuna
from acro_asktell import ACRO

from . import declared
from .tasks.curves import STEPS
from .tasks.functions import BBOB_EDGE

PATIENCE = 1000  # empty suggestions in a row, after which FLAML has given up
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
    while not run.finished:
        trial = search.ask()
        waiting.append((trial, run(run.task.define(trial))))
        if len(waiting) == open_trials:
            search.tell(*waiting.popleft())


def costed(run, seed, **options):
    """Our sampler, told the time that it has and what each trial took, but not what is cheap."""
    timing = {"cost_budget": run.allowance, "cost_func": lambda trial: run.costs[trial.number]}
    study("ACROSampler", run, seed, **timing, **options)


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

    with run.off_the_clock():
        space = declared.for_smac(run.task, seed)
    with tempfile.TemporaryDirectory() as folder:
        options = {"n_trials": run.budget, "seed": seed, "output_directory": Path(folder)}
        scenario = smac.Scenario(space, deterministic=True, **options)
        search = smac.HyperparameterOptimizationFacade(scenario, None, logging_level=False)
        while not run.finished:
            asked = search.ask()
            loss = run(declared.point(run.task, dict(asked.config)))
            search.tell(asked, smac.runhistory.TrialValue(loss), save=False)


def flaml(searcher, run, seed):
    """Given the cheapest settings, as its manual asks, and its trials or else its time."""
    import flaml

    with run.off_the_clock():
        space = declared.for_flaml(run.task)
    timing = {"cost_attr": "cost", "cost_budget": run.allowance}
    hints = {"num_samples": run.budget} if run.budget else timing
    hints["low_cost_partial_config"] = run.task.cheap
    search = getattr(flaml, searcher)(metric="loss", mode="min", space=space, seed=seed, **hints)
    idle = 0
    for name in map(str, count()):
        if (params := search.suggest(name)) is None:  # a local search has ended, or met a repeat
            if (idle := idle + 1) > PATIENCE:
                return
            continue
        loss, idle = run(declared.point(run.task, params)), 0
        told = {f"config/{key}": value for key, value in params.items()}
        told |= {"config": params, "loss": loss, "cost": run.costs[-1]}
        search.on_trial_complete(name, told)


def hebo(run, seed):
    import torch
    from hebo.optimizers.hebo import HEBO

    np.random.seed(seed)  # noqa: NPY002, it draws from the global generators
    torch.manual_seed(seed)
    with run.off_the_clock():
        space = declared.for_hebo(run.task)
    search = HEBO(space, scramble_seed=seed)
    while not run.finished:
        asked = search.suggest()
        loss = run(declared.point(run.task, asked.to_dict("records")[0]))
        search.observe(asked, np.array([[loss]]))


def answering(run, seed, noisy=True):
    """`ACRO` itself. Its intervals are held against the truth."""
    with run.off_the_clock():
        space = declared.for_acro(run.task)
    optimizer, ids = ACRO(space, seed=seed, noisy=noisy), []
    for number in range(1, run.budget + 1):
        candidate = optimizer.ask()
        ids.append(candidate.id)
        loss = run(run.task.define(optuna.trial.FixedTrial(candidate.params)))
        if number >= 10 and number % PREDICT_EVERY == 0:
            with run.off_the_clock():
                expected = optimizer.predict(candidate.params)
            run.covered["predict"].append(bool(expected.low <= loss <= expected.high))
        optimizer.tell(candidate, loss)
        if noisy and number in run.checkpoints:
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
    "HEBO": hebo,
    "BlendSearch": partial(flaml, "BlendSearch"),
    "CFO": partial(flaml, "CFO"),
    "CMA-ES": partial(study, "CmaEsSampler", warn_independent_sampling=False),
    "NSGA-II": partial(study, "NSGAIISampler"),
    "random": partial(study, "RandomSampler"),
    "ACRO/BP": partial(study, "ACROSampler", variant="ACRO/BP"),
}
NEEDS = {"GP": "torch", "HEBO": "hebo"}  # which the `bench` extra leaves out
TIMED = {**TUNERS, "auto": costed}
EIGHT_OPEN = {name: partial(entrant, open_trials=8) for name, entrant in TUNERS.items()}
NOISY = {**TUNERS, "auto": answering}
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
