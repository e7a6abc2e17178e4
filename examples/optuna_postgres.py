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

from acro_optuna import ACROSampler

SURVIVORS, TRIALS_EACH = 3, 15


def work(url: str, name: str, stuck: Event | None = None) -> None:
    def objective(trial: optuna.Trial) -> float:
        point = [trial.suggest_float(axis, -5, 5) for axis in ("x", "y", "z")]
        if stuck is not None and trial.number >= 6:
            stuck.set()
            time.sleep(600)
        time.sleep(0.05)  # your training run
        return sum((value - 1) ** 2 for value in point)

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.load_study(study_name=name, storage=url, sampler=ACROSampler(seed=0))
    study.optimize(objective, n_trials=TRIALS_EACH)


def main(url: str) -> None:
    study = optuna.create_study(storage=url)
    # A forked worker would inherit this process's connections to the database.
    processes = multiprocessing.get_context("spawn")
    stuck = processes.Event()
    victim = processes.Process(target=work, args=(url, study.study_name, stuck))
    others = [
        processes.Process(target=work, args=(url, study.study_name)) for _ in range(SURVIVORS)
    ]
    for worker in (victim, *others):
        worker.start()
    stuck.wait(timeout=120)
    victim.kill()
    for worker in (victim, *others):
        worker.join()
    print(dict(Counter(trial.state.name for trial in study.trials)))
    print(f"best {study.best_value:.4f} at {study.best_params}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Four workers share a study on PostgreSQL.")
    parser.add_argument("url", help="such as postgresql+psycopg://USER@HOST/DATABASE")
    main(parser.parse_args().url)
