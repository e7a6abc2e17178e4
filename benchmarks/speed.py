"""The optimizer's own CPU time beside its peers', on objectives that cost next to nothing.

python benchmarks/speed.py [published] [flat] [studies] [long] [wide] [import]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import subprocess
import sys
import time
import tracemalloc
from functools import partial

import numpy as np

from acro_asktell import ACRO, VARIANTS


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


def optuna_study(sampler, trials):
    import optuna

    def objective(trial):
        return rastrigin(np.array([trial.suggest_float(f"x{i}", -100, 100) for i in range(10)]))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    start = time.process_time()
    optuna.create_study(sampler=sampler(seed=0)).optimize(objective, n_trials=trials)
    return (time.process_time() - start) / trials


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
    from optuna.samplers import TPESampler

    from acro_optuna import ACROSampler

    for trials, repeats in (200, 5), (2000, 1):
        pair = (partial(optuna_study, sampler, trials) for sampler in (ACROSampler, TPESampler))
        compare(f"auto against TPE, a trial of {trials}, 10 parameters", *pair, repeats)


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
    "long": long,
    "wide": wide,
    "import": imports,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
