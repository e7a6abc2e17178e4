"""Rules on mixtures of five parts beside TPE with normalised weights, and what a pool costs.

python benchmarks/mixture.py [seeds]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import time

import numpy as np
import optuna

from acro_asktell import ACRO, Float

PARTS = list("abcde")
TRIALS = 50


def blend(rng):
    """The distance from a best recipe, in which some directions matter far more than others."""
    best, turn = rng.dirichlet(np.full(5, 2.0)), np.linalg.qr(rng.standard_normal((5, 5)))[0]
    return lambda x: float(np.geomspace(1, 30, 5) @ (turn @ (x - best)) ** 2)


def scheffe(rng):
    """Scheffe's special cubic, the usual model of a mixture. Its best point is often on a face."""
    one, two = rng.standard_normal(5), np.triu(4 * rng.standard_normal((5, 5)), 1)
    triples, three = [rng.choice(5, 3, replace=False) for _ in range(3)], rng.normal(0, 27, 3)
    return lambda x: float(one @ x + x @ two @ x + three @ x[triples].prod(1))


def peaks(rng):
    """Four good recipes of different worth, with poor ground between them."""
    centres, heights = rng.dirichlet(np.ones(5), 4), rng.uniform(0.5, 1, 4)
    return lambda x: -float(heights @ np.exp(-((x - centres) ** 2).sum(1) / 0.06))


def ours(loss, seed):
    space = dict.fromkeys(PARTS, Float(0, 100))
    optimizer = ACRO(space, rules=[" + ".join(PARTS) + " == 100"], seed=seed)
    for _ in range(TRIALS):
        candidate = optimizer.ask()
        optimizer.tell(candidate, loss(np.array([candidate.params[p] for p in PARTS]) / 100))
    return optimizer.best.value


def tpe(loss, seed, weigh):
    def objective(trial):
        weights = weigh(np.array([trial.suggest_float(p, 1e-12, 1) for p in PARTS]))
        return loss(weights / weights.sum())

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, TRIALS)
    return study.best_value


def mixtures(seeds):
    print(f"| Ahead after {TRIALS} trials, of {seeds} runs | TPE, u / sum | TPE, log u / sum |")
    print("|---|---|---|")
    for task in (blend, scheffe, peaks):
        wins = np.zeros(2, int)
        for seed in range(seeds):
            loss = task(np.random.default_rng(seed))
            wins += ours(loss, seed) < np.array([tpe(loss, seed, w) for w in (np.abs, np.log)])
        print(f"| {task.__name__} | {wins[0]} | {wins[1]} |", flush=True)


def milliseconds(size, pool):
    optimizer, spent = ACRO([(0, 1)] * size, pool=pool, seed=0), 0.0
    for _ in range(100):
        start = time.process_time()
        candidate = optimizer.ask()
        spent += time.process_time() - start
        optimizer.tell(candidate, float(((candidate.x - 0.3) ** 2).sum()))
    return 10 * spent


def pools():
    print("\n| Parameters | An ask without a pool | With 100,000 rows |\n|---|---|---|")
    for size in (5, 20):
        rows = np.random.default_rng(0).random((100_000, size))
        print(f"| {size} | {milliseconds(size, None):.1f} ms | {milliseconds(size, rows):.1f} ms |")


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    mixtures(int(sys.argv[1]) if sys.argv[1:] else 20)
    pools()
