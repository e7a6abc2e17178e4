"""What the sampler costs in a study of 10,000 trials: per trial, to resume, and in memory.

    python benchmarks/optuna_long_study.py [--trials 10000] [--variant auto]

Times are CPU time. Optuna's own cost is that of the same study under a sampler that does nothing
but list the trials.
"""

import argparse
import gc
import time
import tracemalloc
from itertools import pairwise
from statistics import median
from typing import Any

import optuna
from threadpoolctl import threadpool_limits

from acro_optuna import ACROSampler

EARLY, WINDOW = 200, 100  # a time per trial is the mean of the WINDOW trials around a number


def objective(trial: optuna.Trial) -> float:
    floats = [trial.suggest_float(f"x{i}", -5, 5) for i in range(7)]
    ints = [trial.suggest_int(f"n{i}", 1, 100) for i in range(2)]
    kind = trial.suggest_categorical("kind", [0, 1, 2])
    valley = sum(100 * (b - a**2) ** 2 + (1 - a) ** 2 for a, b in pairwise(floats))
    return float(valley + sum(abs(n - 30) for n in ints) + kind)


class Idle(optuna.samplers.RandomSampler):
    def infer_relative_search_space(self, study: optuna.Study, trial: Any) -> dict[str, Any]:
        study.get_trials(deepcopy=False)
        return {}

    def sample_independent(self, study: Any, trial: Any, name: str, distribution: Any) -> Any:
        return getattr(distribution, "low", 0)


def milliseconds(study: optuna.Study, trials: int) -> float:
    gc.collect()  # or else a rare full collection decides which window looks slow
    start = time.process_time()
    study.optimize(objective, n_trials=trials)
    return 1000 * (time.process_time() - start) / trials


def time_around(study: optuna.Study, number: int) -> float:
    study.optimize(objective, n_trials=number - WINDOW // 2 - len(study.get_trials(False)))
    return milliseconds(study, WINDOW)


def megabytes(trials: int, variant: str) -> tuple[float, float]:
    """What is freed when the sampler of a study goes, and what Optuna keeps."""
    tracemalloc.start()
    study = optuna.create_study(sampler=ACROSampler(seed=0, variant=variant))
    study.optimize(objective, n_trials=trials)
    gc.collect()
    before, study.sampler = tracemalloc.get_traced_memory()[0], Idle()
    gc.collect()
    after = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return (before - after) / 1e6, after / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description="The sampler's cost in a long study.")
    parser.add_argument("--trials", type=int, default=10_000)
    parser.add_argument("--variant", default="auto")
    args = parser.parse_args()
    study = optuna.create_study(sampler=ACROSampler(seed=0, variant=args.variant))
    idle, own = optuna.create_study(sampler=Idle()), []
    for number in (EARLY, args.trials):
        total, optunas = time_around(study, number), time_around(idle, number)
        own.append(total - optunas)
        print(f"trial {number:6}: {own[-1]:.2f} ms, and {optunas:.2f} ms of Optuna's own")
    print(f"late over early: {own[1] / own[0]:.2f} (goal: at most 2)")

    pickups = []
    for seed in range(5):
        study.sampler = ACROSampler(seed=seed, variant=args.variant)
        pickups.append(milliseconds(study, 1))
    study.sampler = optuna.samplers.TPESampler(seed=0)
    pickup, tpe = median(pickups), median(milliseconds(study, 1) for _ in range(9))
    print(f"a new sampler's first trial: {pickup:.0f} ms; a trial of TPE: {tpe:.0f} ms")
    print(f"picking up costs {pickup / tpe:.1f} TPE trials (goal: at most 5)")
    for trials in args.trials // 5, args.trials:
        ours, optunas = megabytes(trials, args.variant)
        print(f"after {trials} trials the sampler holds {ours:.1f} MB, and Optuna {optunas:.1f}")


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with threadpool_limits(1):
        main()
