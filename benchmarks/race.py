"""Race `auto` against its peers. Every finished run is saved, so the same command continues.

python benchmarks/race.py [SUITE ...] [--entrants "auto;TPE"] [--seeds N] [--workers N] [--out DIR]

It writes every table and picture into that folder. With `--seeds 0` it does nothing else.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import argparse
import json
import logging
import shutil
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import optuna
import sklearn
from racing import report
from racing.entrants import NEEDS
from racing.runs import Finished, seed_of
from racing.suites import SUITES
from tqdm import tqdm

from acro_asktell import __version__


def one_run(suite_name, entrant, task, repeat):
    warnings.simplefilter("ignore")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    logging.disable(logging.WARNING)
    sklearn.set_config(assume_finite=True, skip_parameter_validation=True)
    suite, seed = SUITES[suite_name], seed_of(task, repeat)
    run = suite.run(task, seed, suite.moments_of(entrant, repeat))
    start = time.process_time()
    with suppress(Finished):
        suite.entrants[entrant](run, seed)
    seconds = (time.process_time() - start - run.seconds) / len(run.observed)
    names = {"suite": suite_name, "entrant": entrant, "task": task, "repeat": repeat}
    own = {"seconds": seconds, "trials": len(run.observed), "covered": dict(run.covered)}
    return names | run.scores() | own | {"training": run.seconds}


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
    parser.add_argument("--seeds", type=float, help="runs on each task; 0.5 is one on half of them")
    parser.add_argument("--workers", type=int, help="processes; default: one for each core")
    parser.add_argument("--out", type=Path, default=Path(f"results/race-{__version__}"))
    parser.add_argument("--pictures", type=Path, help="a folder that gets copies of the pictures")
    args = parser.parse_args()
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"unknown suites {sorted(unknown)}; choose from {list(SUITES)}")
    args.out.mkdir(parents=True, exist_ok=True)
    path = args.out / "runs.jsonl"
    done = {(r["suite"], r["entrant"], r["task"], r["repeat"]) for r in read_runs(path)}
    jobs = [
        (name, entrant, task, repeat)
        for name in args.suites or SUITES
        for entrant in SUITES[name].seeds
        if args.entrants is None or entrant in args.entrants.split(";")
        if entrant not in NEEDS or find_spec(NEEDS[entrant])
        for task, repeat in SUITES[name].jobs(entrant, args.seeds)
        if (name, entrant, task, repeat) not in done
    ]
    # A race that is cut short then has some runs of everything, and a task's runs are neighbours.
    jobs.sort(key=lambda job: (job[3], SUITES[job[0]].tasks.index(job[2]), job[2]))
    pool = ProcessPoolExecutor(args.workers)
    try:
        futures = [pool.submit(one_run, *job) for job in jobs]
        for future in tqdm(as_completed(futures), total=len(jobs), unit="run", disable=None):
            with path.open("a") as file:
                file.write("\n" + json.dumps(future.result()))
    finally:
        pool.shutdown(cancel_futures=True)
    print(report.write(read_runs(path), SUITES, args.out))
    if args.pictures:
        args.pictures.mkdir(parents=True, exist_ok=True)
        for picture in args.out.glob("*.png"):
            shutil.copy(picture, args.pictures)


if __name__ == "__main__":
    main()
