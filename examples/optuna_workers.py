"""Four processes share one study. Run it again, and the study carries on.

python examples/optuna_workers.py sqlite:///study.db
python examples/optuna_workers.py study.journal
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock

from acro_optuna import ACROSampler

WORKERS, TRIALS_EACH = 4, 12


def objective(trial: optuna.Trial) -> float:
    point = [trial.suggest_float(name, -5, 5) for name in ("x", "y", "z")]
    time.sleep(0.05)  # your training run
    return sum((value - 1) ** 2 for value in point)


def open_study(where: str) -> optuna.Study:
    """`where` is a database URL, or the path of a journal file."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    storage: str | JournalStorage = where
    if "://" not in where:
        storage = JournalStorage(JournalFileBackend(where, JournalFileOpenLock(where)))
    sampler = ACROSampler(seed=0)  # workers may share a seed
    return optuna.create_study(
        study_name="shared", storage=storage, sampler=sampler, load_if_exists=True
    )


def work(where: str) -> None:
    open_study(where).optimize(objective, n_trials=TRIALS_EACH)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Four processes share one study.")
    parser.add_argument("storage", nargs="?", default="study.journal")
    where = parser.parse_args().storage
    open_study(where)  # once, so that the workers do not race to create the tables
    with ProcessPoolExecutor(WORKERS) as pool:
        list(pool.map(work, [where] * WORKERS))
    study = open_study(where)
    print(f"{len(study.trials)} trials, best {study.best_value:.4f} at {study.best_params}")
