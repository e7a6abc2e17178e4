"""What each part of `auto` is worth. Every finished run is saved, so the same command continues.

python benchmarks/parts.py [SUITE ...] [--pairs N] [--workers N] [--out DIR]

A run leaves out a random half of its suite's parts, and its twin, with the same seed, the other
half. So every run measures every part. A part's worth is the share of a task's other runs that a
run beats with it, less the same without it, by least squares over all the twins.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from unittest.mock import patch

from race import one_run, read_runs  # first, as it sets the number of threads

# isort: split
import numpy as np
from racing.runs import seed_of
from racing.suites import SUITES
from tqdm import tqdm

from acro_asktell import __version__
from acro_asktell.auto import constants
from acro_asktell.catalyst.models.gaussian import USUAL

# Each part, and the constants that take it out.
SHORT = {
    "priors that expect a rough objective": USUAL._asdict(),
    "local models": {"local_share": 0.0},
    "scouts": {"scout_share": 0.0},
    "refinement": {"refinement": 0.0},
    "a central opening": {"design_width": 1.0},
}
CATALYST = {"the catalyst": {"catalyst": False}}
FAMILIES = {"a model for each family": {"families": False}}
COST = {"weighing the cost": {"cost_weight": 0.0}, "small integers first": {"cost_slope": 0.0}}
LONG = {
    "polishing on the model": {"polish_trust": 2.0},
    "the descent": {"descent_shares": (0.0, 0.0)},
}
# A suite, its parts, and the pairs of runs on each of its tasks.
PLAN = [
    ("equal trials", CATALYST, 0.125),
    ("equal trials", SHORT, 0.25),
    ("BBOB 10-D, Optuna", CATALYST, 1),
    ("BBOB 10-D, Optuna", SHORT, 3),
    ("model families", FAMILIES, 3),
    ("equal time", COST, 0.125),
    ("BBOB 10-D", LONG, 2),
]


def run_without(job):
    row, task, pair, twin = job
    suite, parts, _ = PLAN[row]
    out = np.random.default_rng(seed_of(task, pair)).integers(2, size=len(parts)) ^ twin
    changes = {
        name: value
        for part, is_out in zip(parts.values(), out, strict=True)
        for name, value in part.items()
        if is_out
    }
    with patch.object(constants, "Constants", partial(constants.Constants, **changes)):
        losses = one_run(suite, "auto", task, pair)["losses"]
    return {"job": job, "out": out.tolist(), "loss": losses[max(losses)]}


def worth(runs):
    """For each part: its effect, and half the width of a 95% interval."""
    tasks = np.array([run["job"][1] for run in runs])
    kept, losses = 1.0 - np.array([r["out"] for r in runs]), np.array([r["loss"] for r in runs])
    pairs = np.array([f"{run['job'][1:3]}" for run in runs])
    beaten = np.zeros(len(runs))
    for task in set(tasks):
        own = losses[rows := tasks == task]
        beaten[rows] = np.sign(own - own[:, None]).sum(1) / max(len(own) - 1, 1) / 2
    twins = [rows for pair in set(pairs) if len(rows := np.flatnonzero(pairs == pair)) == 2]
    first, second = np.transpose(twins)
    x, y = kept[first] - kept[second], beaten[first] - beaten[second]
    effects = np.linalg.lstsq(x, y, rcond=None)[0]
    variance = ((y - x @ effects) ** 2).sum() / max(len(y) - len(effects), 1)
    return effects, 1.96 * np.sqrt(variance * np.diag(np.linalg.pinv(x.T @ x)))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suites", nargs="*", help=f"default: all of {sorted({p[0] for p in PLAN})}")
    parser.add_argument("--pairs", type=float, help="on each task; 0.5 is one on half of them")
    parser.add_argument("--workers", type=int, help="processes; default: one for each core")
    parser.add_argument("--out", type=Path, default=Path(f"results/parts-{__version__}"))
    args = parser.parse_args()
    if unknown := set(args.suites) - {suite for suite, _, _ in PLAN}:
        parser.error(f"no part is measured on {sorted(unknown)}; see --help")
    args.out.mkdir(parents=True, exist_ok=True)
    path = args.out / "runs.jsonl"
    done = [run["job"] for run in read_runs(path)]
    jobs = [
        job
        for row, (suite, _, pairs) in enumerate(PLAN)
        if suite in args.suites or not args.suites
        for task, pair in SUITES[suite].jobs("auto", pairs if args.pairs is None else args.pairs)
        for twin in (0, 1)
        if (job := [row, task, pair, twin]) not in done
    ]
    with ProcessPoolExecutor(args.workers) as pool:
        for run in tqdm(pool.map(run_without, jobs), total=len(jobs), unit="run", disable=None):
            with path.open("a") as file:
                file.write("\n" + json.dumps(run))
    print("| Part | Suite | Worth | Runs |\n|---|---|---|---|")
    for row, (suite, parts, _) in enumerate(PLAN):
        if len(runs := [run for run in read_runs(path) if run["job"][0] == row]) > 1:
            for part, effect, half in zip(parts, *worth(runs), strict=True):
                print(f"| {part} | {suite} | {effect:+.2f}±{half:.2f} | {len(runs)} |")


if __name__ == "__main__":
    main()
