"""SQL statements per trial on SQLite, beside TPE's.

python benchmarks/optuna_queries.py
"""

import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import optuna
from sqlalchemy import event

from acro_optuna import ACROSampler

WARM_UP, TRIALS = 11, 5  # TPE samples at random, and reads less, for its first 10 trials


def objective(trial: optuna.Trial) -> float:
    return sum(trial.suggest_float(f"x{i}", -5, 5) ** 2 for i in range(5))


def statements(sampler: optuna.samplers.BaseSampler, file: Path) -> Counter[str]:
    storage = optuna.storages.RDBStorage(f"sqlite:///{file}")
    study = optuna.create_study(storage=storage, sampler=sampler)
    study.optimize(objective, n_trials=WARM_UP)
    counts: Counter[str] = Counter()

    @event.listens_for(storage.engine, "before_cursor_execute")
    def count(connection: Any, cursor: Any, statement: str, *rest: Any) -> None:
        counts["reads" if statement.startswith("SELECT") else "writes"] += 1

    study.optimize(objective, n_trials=TRIALS)
    storage.engine.dispose()
    return counts


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        for sampler in (ACROSampler(seed=0), optuna.samplers.TPESampler(seed=0)):
            counts = statements(sampler, Path(folder, f"{sampler}.db"))
            reads, writes = counts["reads"] / TRIALS, counts["writes"] / TRIALS
            print(f"{sampler!s:12} {reads:.1f} reads and {writes:.1f} writes a trial")
