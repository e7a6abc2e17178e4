"""The optimizers that `race.py` runs, as functions of (run, seed). Peers keep their defaults."""

import time
from collections import deque
from functools import partial

import numpy as np
from race_tasks import BBOB_EDGE

from acro_asktell.auto.constants import Constants

# Ablations of `auto`.
NO_CATALYST = {"constants": Constants(catalyst=False)}
ONE_MOLECULE = {"constants": Constants(population=1, change_rate=0.0)}


class Finished(Exception):
    """The budget is spent, or the function is solved."""


class Run:
    """One run's task and budget. Records every evaluation, and the CPU time that they took."""

    def __init__(self, task, budget, open_trials):
        self.task, self.budget, self.open_trials = task, budget, open_trials
        self.observed, self.true, self.seconds = [], [], 0.0

    def __call__(self, point):
        if len(self.true) == self.budget:
            raise Finished
        start = time.process_time()
        observed, true = self.task(point)
        self.seconds += time.process_time() - start
        self.observed.append(observed)
        self.true.append(true)
        return observed

    def until_solved(self, x):
        if self.true and self.true[-1] <= 1e-8:
            raise Finished
        return self(np.clip(x, -BBOB_EDGE, BBOB_EDGE))


def study(sampler, run, seed, **options):
    """Through Optuna, which tells no sampler the budget. The oldest open trial finishes first."""
    import optuna

    import acro_optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    make = getattr(acro_optuna if sampler == "ACROSampler" else optuna.samplers, sampler)
    search, waiting = optuna.create_study(sampler=make(seed=seed, **options)), deque()
    while len(run.true) < run.budget:
        trial = search.ask()
        waiting.append((trial, run(run.task.define(trial))))
        if len(waiting) == run.open_trials:
            search.tell(*waiting.popleft())


def ask_tell(run, seed, variant="auto", knows_budget=True, settings=None):
    from acro_asktell import ACRO

    box = [(-BBOB_EDGE, BBOB_EDGE)] * run.task.size
    optimizer = ACRO(box, run.budget if knows_budget else None, seed, variant, settings=settings)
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


def ngopt(run, seed):
    import nevergrad as ng

    space = ng.p.Array(shape=(run.task.size,), lower=-BBOB_EDGE, upper=BBOB_EDGE)
    space.random_state.seed(seed)
    optimizer = ng.optimizers.NGOpt(space, budget=run.budget)
    for _ in range(run.budget):
        candidate = optimizer.ask()
        optimizer.tell(candidate, run.until_solved(candidate.value))


THROUGH_OPTUNA = {
    "auto": partial(study, "ACROSampler"),
    "TPE": partial(study, "TPESampler"),
    "GP": partial(study, "GPSampler"),
    "CMA-ES": partial(study, "CmaEsSampler", warn_independent_sampling=False),
    "random": partial(study, "RandomSampler"),
    "ACRO/BP": partial(study, "ACROSampler", variant="ACRO/BP"),
    "no catalyst": partial(study, "ACROSampler", settings=NO_CATALYST),
    "one molecule": partial(study, "ACROSampler", settings=ONE_MOLECULE),
}
DIRECT = {
    "auto": ask_tell,
    "IPOP-CMA-ES": partial(pycma, "fmin2"),
    "lq-CMA-ES": partial(pycma, "fmin_lq_surr2"),
    "NGOpt": ngopt,
    "ACRO/BP": partial(ask_tell, variant="ACRO/BP"),
    "auto, no budget": partial(ask_tell, knows_budget=False),
    "no catalyst": partial(ask_tell, settings=NO_CATALYST),
}
