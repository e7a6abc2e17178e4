"""Race `auto` against its peers. Every finished run is saved, so the same command continues.

python benchmarks/race.py [SUITE ...] [--entrants "auto;TPE"] [--seeds N] [--workers N] [--out DIR]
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

import optuna
import sklearn
from racing import report
from racing.runs import Finished
from racing.suites import SUITES
from tqdm import tqdm

from acro_asktell import __version__


def one_run(suite_name, entrant, task, seed):
    warnings.simplefilter("ignore")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sklearn.set_config(assume_finite=True, skip_parameter_validation=True)
    suite = SUITES[suite_name]
    run = suite.run(task, seed, suite.moments)
    start = time.process_time()
    with suppress(Finished):
        suite.entrants[entrant](run, seed)
    seconds = (time.process_time() - start - run.seconds) / len(run.observed)
    names = {"suite": suite_name, "entrant": entrant, "task": task, "seed": seed}
    losses = {n: run.loss(n) for n in suite.moments}
    return {**names, "losses": losses, "seconds": seconds, "covered": dict(run.covered)}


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
    parser.add_argument("--workers", type=int, help="processes; default: one for each core")
    parser.add_argument("--out", type=Path, default=Path(f"results/race-{__version__}"))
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
    jobs.sort(key=lambda job: job[-1])  # so that a race cut short has some runs of everything
    pool = ProcessPoolExecutor(args.workers)
    try:
        futures = [pool.submit(one_run, *job) for job in jobs]
        for future in tqdm(as_completed(futures), total=len(jobs), unit="run", disable=None):
            with path.open("a") as file:
                file.write("\n" + json.dumps(future.result()))
    finally:
        pool.shutdown(cancel_futures=True)
    print(report.write(read_runs(path), SUITES, args.out))


if __name__ == "__main__":
    main()
