"""The optimizer's own CPU time beside its peers', on objectives that cost next to nothing.

python benchmarks/speed.py [published] [flat] [studies] [objectives] [pruner] [related] [long]
                           [wide] [import]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import subprocess
import sys
import time
import tracemalloc
from functools import partial

import numpy as np
import optuna
from optuna.samplers import RandomSampler, TPESampler
from racing.tasks.functions import Tradeoff

from acro_asktell import ACRO, VARIANTS
from acro_optuna import ACROPruner, ACROSampler


def rastrigin(x):
    """Rugged, so that no optimizer is done before the measurement is."""
    z = (x - 17.0) * 0.0512
    return float(z @ z + 10 * (len(z) - np.cos(2 * np.pi * z).sum()))


def objective_seconds(size):
    x, start = np.zeros(size), time.process_time()
    for _ in range(20_000):
        rastrigin(x)
    return (time.process_time() - start) / 20_000


def drive(optimizer, count):
    start = time.process_time()
    for _ in range(count):
        candidate = optimizer.ask()
        optimizer.tell(candidate, rastrigin(candidate.x))
    return (time.process_time() - start) / count - objective_seconds(len(optimizer.space))


def ours(size, count, variant="auto"):
    return drive(ACRO([(-100, 100)] * size, count, 0, variant), count)


def pycma(size, count):
    import cma

    done, start = 0, time.process_time()
    while done < count:
        options = {"bounds": [-100, 100], "verbose": -9, "seed": done + 1}
        search = cma.CMAEvolutionStrategy([0.0] * size, 40, options)
        while done < count and not search.stop():
            points = search.ask()
            search.tell(points, [rastrigin(x) for x in points])
            done += len(points)
    return (time.process_time() - start) / done - objective_seconds(size)


def rugged(trial, shift=0.0):
    x = np.array([trial.suggest_float(f"x{i}", -100, 100) for i in range(10)])
    return rastrigin(x + shift)


def optuna_study(sampler, trials, objective=rugged, count=1):
    start = time.process_time()
    study = optuna.create_study(sampler=sampler(seed=0), directions=["minimize"] * count)
    study.optimize(objective, n_trials=trials)
    return (time.process_time() - start) / trials


def pruner_call(pruner, trials, steps):
    """The mean time of `should_prune`, in a study by random search whose curves cross."""
    seconds = []

    def objective(trial):
        end, gap = rugged(trial), trial.suggest_float("gap", 0, 300)
        for step in range(1, steps + 1):
            trial.report(end + gap * (step**-0.5 - steps**-0.5), step)
            start = time.process_time()
            hopeless = trial.should_prune()
            seconds.append(time.process_time() - start)
            if hopeless and step < steps:
                raise optuna.TrialPruned
        return end

    optuna.create_study(sampler=RandomSampler(seed=0), pruner=pruner()).optimize(objective, trials)
    return np.mean(seconds)


def compare(label, mine, theirs, repeats=3):
    """Alternates between the two, and takes the best time of each."""
    a, b = np.min([(mine(), theirs()) for _ in range(repeats)], axis=0)
    print(f"{label}: {a * 1e6:,.1f} against {b * 1e6:,.1f} us, ratio {a / b:.2f}", flush=True)


def published():
    for variant in VARIANTS[1:]:
        mine = partial(ours, 30, 30_000, variant)
        compare(f"{variant} against pycma, 30-D", mine, partial(pycma, 30, 5000))


def flat():
    optimizer = ACRO([(-100, 100)] * 30, 3_000_000, 0, "ACRO/BP", history=False)
    times = " ".join(f"{drive(optimizer, 300_000) * 1e6:.1f}" for _ in range(10))
    print(f"ACRO/BP, us an evaluation in each tenth of 3,000,000: {times}")


def studies():
    for trials, repeats in (200, 5), (2000, 1):
        pair = (partial(optuna_study, sampler, trials) for sampler in (ACROSampler, TPESampler))
        compare(f"auto against TPE, a trial of {trials}, 10 parameters", *pair, repeats)


def objectives():
    for count in 2, 3, 8:
        task = Tradeoff(f"dtlz2.10.{count}")
        study = partial(optuna_study, objective=lambda t, f=task: f(f.define(t)), count=count)
        pair = (partial(study, sampler, 200) for sampler in (ACROSampler, TPESampler))
        compare(f"auto against TPE, a trial of 200, {count} objectives", *pair)


def pruner():
    kinds = ACROPruner, optuna.pruners.MedianPruner
    for trials, steps in (100, 30), (30, 300):
        pair = (partial(pruner_call, kind, trials, steps) for kind in kinds)
        compare(f"should_prune against the median's, {trials} trials of {steps} steps", *pair)


def related():
    earlier = [optuna.create_study(sampler=TPESampler(seed=seed)) for seed in range(3)]
    for shift, study in enumerate(earlier, 1):
        study.optimize(partial(rugged, shift=2.0 * shift), n_trials=100)
    warm = partial(ACROSampler, related=earlier)
    for label, trials in ("the first trial", 1), ("a trial of 100", 100):
        pair = (partial(optuna_study, sampler, trials) for sampler in (warm, ACROSampler))
        compare(f"three earlier studies against none, {label}", *pair)


def long():
    label = "auto against pycma, 100,000 evaluations in 10-D"
    compare(label, partial(ours, 10, 100_000), partial(pycma, 10, 100_000), repeats=2)


def wide():
    tracemalloc.start()
    ours(1000, 10_000)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"auto, 10,000 evaluations in 1,000-D: {peak:.0f} MB at the peak, with the history")


def imports():
    def seconds(module):
        code = (
            f"import time; t = time.process_time(); import {module}; print(time.process_time() - t)"
        )
        return float(subprocess.check_output([sys.executable, "-c", code]))

    compare(
        "import against NumPy's", partial(seconds, "acro_asktell"), partial(seconds, "numpy"), 7
    )


PARTS = {
    "published": published,
    "flat": flat,
    "studies": studies,
    "objectives": objectives,
    "pruner": pruner,
    "related": related,
    "long": long,
    "wide": wide,
    "import": imports,
}

if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
