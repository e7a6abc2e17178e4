"""Load the sampler through OptunaHub, from the registry folder that holds this file."""

from pathlib import Path

import optuna
import optunahub


def objective(trial: optuna.Trial) -> float:
    x = trial.suggest_float("x", -5, 5)
    y = trial.suggest_int("y", -5, 5)
    return (x - 1) ** 2 + (y + 2) ** 2


if __name__ == "__main__":
    registry = str(Path(__file__).resolve().parents[2])
    module = optunahub.load_local_module("samplers/acro", registry_root=registry)
    study = optuna.create_study(sampler=module.ACROSampler(seed=0))
    study.optimize(objective, n_trials=30)
    print(f"{study.sampler}: best {study.best_value:.4f} at {study.best_params}")
