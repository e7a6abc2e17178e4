"""Race `auto` against its peers. Every finished run is saved, so the same command continues.

python benchmarks/race.py [SUITE ...] [--entrants "auto;TPE"] [--seeds N] [--out DIR]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import argparse
import json
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
import race_report
import race_tasks
from race_entrants import DIRECT, THROUGH_OPTUNA, Finished, Run
from tqdm import tqdm


class Suite(NamedTuple):
    tasks: list[str]
    checkpoints: tuple[int, ...]  # the last is the budget
    seeds: dict[str, int]  # by entrant; slow ones get fewer
    entrants: dict = THROUGH_OPTUNA
    open_trials: int = 1


def bbob(size):
    return [f"bbob/{function}.{size}" for function in range(1, 25)]


TABLES = [f"table/{name}" for name in race_tasks.TABLE_NAMES]
NOISY = [f"noisy/{name}" for name in race_tasks.TABLE_NAMES]
LIVE = [f"live/{name}" for name in race_tasks.LIVE]
CHEAP = {"CMA-ES": 3, "random": 3, "ACRO/BP": 3}
ABLATIONS = {"no catalyst": 3, "one molecule": 6}
FEW = (25, 50, 100)
SUITES = {
    "tables": Suite(TABLES, (*FEW, 200), {"auto": 8, "TPE": 8, "GP": 1, **CHEAP, **ABLATIONS}),
    "tables, 8 open": Suite(TABLES, FEW, {"auto": 8, "TPE": 8, **ABLATIONS}, open_trials=8),
    "noisy tables": Suite(NOISY, FEW, {"auto": 8, "TPE": 8, "random": 3}),
    "live models": Suite(LIVE, FEW, {"auto": 8, "TPE": 8, "GP": 1, **CHEAP, **ABLATIONS}),
    "BBOB 10-D, Optuna": Suite(
        bbob(10), (*FEW, 200), {"auto": 3, "TPE": 3, "CMA-ES": 3, "ACRO/BP": 3, "one molecule": 3}
    ),
    "BBOB 40-D, Optuna": Suite(bbob(40), (*FEW, 200), {"auto": 2, "TPE": 2, "CMA-ES": 2}),
    "tables, long study": Suite(TABLES, (600,), {"auto": 3, "TPE": 3}),
    "live models, long study": Suite(LIVE, (600,), {"auto": 6, "TPE": 6}),
    "BBOB 10-D, long study": Suite(bbob(10), (600,), {"auto": 2, "TPE": 2, "CMA-ES": 2}),
    "BBOB 2-D": Suite(bbob(2), (200,), {"auto": 3, "IPOP-CMA-ES": 3}, DIRECT),
    "BBOB 5-D": Suite(bbob(5), (500,), {"auto": 3, "IPOP-CMA-ES": 3}, DIRECT),
    "BBOB 10-D": Suite(
        bbob(10), (1000,), {**dict.fromkeys(DIRECT, 3), "lq-CMA-ES": 2, "NGOpt": 2}, DIRECT
    ),
    "BBOB 20-D": Suite(bbob(20), (2000,), {"auto": 2, "IPOP-CMA-ES": 3}, DIRECT),
    "BBOB 40-D": Suite(bbob(40), (4000,), {"auto": 1, "IPOP-CMA-ES": 3}, DIRECT),
    "BBOB 10-D, long": Suite(
        bbob(10), (10_000,), {"auto": 2, "IPOP-CMA-ES": 3, "auto, no budget": 1}, DIRECT
    ),
}
GP_TRIALS = 100  # GPSampler takes minutes for more


def one_run(suite_name, entrant, task, seed):
    warnings.simplefilter("ignore")
    suite = SUITES[suite_name]
    checkpoints = [n for n in suite.checkpoints if entrant != "GP" or n <= GP_TRIALS]
    run = Run(race_tasks.load(task, seed), checkpoints[-1], suite.open_trials)
    start = time.process_time()
    with suppress(Finished):
        suite.entrants[entrant](run, seed)
    seconds = (time.process_time() - start - run.seconds) / len(run.true)
    # A run is scored by the true loss of the point that looked best.
    losses = {n: run.true[np.argmin(run.observed[:n])] for n in checkpoints}
    names = {"suite": suite_name, "entrant": entrant, "task": task, "seed": seed}
    return {**names, "losses": losses, "seconds": seconds}


def read_runs(path):
    runs = []
    for line in path.read_text().splitlines() if path.exists() else []:
        with suppress(json.JSONDecodeError):  # a line that a kill cut short
            runs.append(json.loads(line))
    return runs


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suites", nargs="*", help=f"default: all of {list(SUITES)}")
    parser.add_argument("--entrants", help="only these, with ; between them")
    parser.add_argument("--seeds", type=int, help="runs for every entrant and task")
    parser.add_argument("--out", type=Path, default=Path("results/race"))
    args = parser.parse_args()
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"unknown suites {sorted(unknown)}; choose from {list(SUITES)}")
    args.out.mkdir(parents=True, exist_ok=True)
    path = args.out / "runs.jsonl"
    done = {(r["suite"], r["entrant"], r["task"], r["seed"]) for r in read_runs(path)}
    jobs = [
        (name, entrant, task, seed)
        for name in args.suites or SUITES
        for task in SUITES[name].tasks
        for entrant, seeds in SUITES[name].seeds.items()
        if args.entrants is None or entrant in args.entrants.split(";")
        if entrant != "GP" or find_spec("torch")
        for seed in range(seeds if args.seeds is None else args.seeds)
        if (name, entrant, task, seed) not in done
    ]
    pool = ProcessPoolExecutor()
    try:
        futures = [pool.submit(one_run, *job) for job in jobs]
        for future in tqdm(as_completed(futures), total=len(jobs), unit="run", disable=None):
            with path.open("a") as file:
                file.write("\n" + json.dumps(future.result()))
    finally:
        pool.shutdown(cancel_futures=True)
    print(race_report.write(read_runs(path), SUITES, args.out))


if __name__ == "__main__":
    main()
