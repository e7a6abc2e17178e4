"""Four workers share a study on PostgreSQL. One is killed mid-trial, and the others finish.

    python examples/optuna_postgres.py postgresql+psycopg://USER@HOST/DATABASE

Needs `pip install "psycopg[binary]"`. It adds Optuna's tables and one new study to that database.
"""

import argparse
import multiprocessing
import time
from collections import Counter
from multiprocessing.synchronize import Event

import optuna

from acro_optuna import ACROPruner, ACROSampler

SURVIVORS, TRIALS_EACH = 3, 15


def work(url: str, name: str, kind: str, stuck: Event | None = None) -> None:
    def objective(trial: optuna.Trial) -> float | tuple[float, float]:
        point = [trial.suggest_float(axis, -5, 5) for axis in ("x", "y", "z")]
        if stuck is not None and trial.number >= 6:
            stuck.set()
            time.sleep(600)
        loss = sum((value - 1) ** 2 for value in point)
        for epoch in range(1, 6):  # your training run
            time.sleep(0.01)
            if kind == "prune":
                trial.report(loss + 1 / epoch, epoch)
                if trial.should_prune():
                    raise optuna.TrialPruned
        return (loss, sum(value**2 for value in point)) if kind == "front" else loss

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.load_study(
        study_name=name, storage=url, sampler=ACROSampler(seed=0), pruner=ACROPruner()
    )
    study.optimize(objective, n_trials=TRIALS_EACH)


def main(url: str, kind: str) -> None:
    directions = ["minimize"] * (2 if kind == "front" else 1)
    study = optuna.create_study(storage=url, directions=directions)
    # A forked worker would inherit this process's connections to the database.
    processes = multiprocessing.get_context("spawn")
    stuck, job = processes.Event(), (url, study.study_name, kind)
    victim = processes.Process(target=work, args=(*job, stuck))
    others = [processes.Process(target=work, args=job) for _ in range(SURVIVORS)]
    for worker in (victim, *others):
        worker.start()
    stuck.wait(timeout=120)
    victim.kill()
    for worker in (victim, *others):
        worker.join()
    print(dict(Counter(trial.state.name for trial in study.trials)))
    for trial in sorted(study.best_trials, key=lambda trial: trial.values):
        print("best", *(f"{value:.4f}" for value in trial.values), "at", trial.params)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Four workers share a study on PostgreSQL.")
    parser.add_argument("url", help="such as postgresql+psycopg://USER@HOST/DATABASE")
    parser.add_argument(
        "--kind",
        choices=["plain", "front", "prune"],
        default="plain",
        help="one objective, two, or one whose learning curve is pruned",
    )
    main(**vars(parser.parse_args()))
