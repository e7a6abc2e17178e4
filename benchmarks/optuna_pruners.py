"""ACROSampler against TPE under the same pruner, on real learning curves from `partial_fit`.

    python benchmarks/optuna_pruners.py [--seeds 24] [--first-seed 0] [--trials 60]

Prints the win rate: the chance that one of our studies ends with a lower validation loss than one
of the peer's on the same task. It also prints our epochs as a share of the peer's.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import optuna
from sklearn import config_context, datasets
from sklearn.linear_model import SGDRegressor
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from acro_optuna import ACROSampler

EPOCHS = 18
TRAINING_ROWS = 300
SAMPLERS: dict[str, Callable[..., optuna.samplers.BaseSampler]] = {
    "acro": ACROSampler,
    "tpe": optuna.samplers.TPESampler,
}
PRUNERS: dict[str, Callable[[], optuna.pruners.BasePruner]] = {
    "median": optuna.pruners.MedianPruner,
    "hyperband": lambda: optuna.pruners.HyperbandPruner(min_resource=2, max_resource=EPOCHS),
}
Epoch = Callable[[], float]  # trains for one epoch, and returns the validation loss


@cache
def split(name: str) -> Any:
    x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    x = StandardScaler().fit_transform(x)
    return train_test_split(x, y, train_size=min(TRAINING_ROWS, len(y) * 2 // 3), random_state=0)


def network(trial: optuna.Trial, data: str) -> Epoch:
    x, x_valid, y, y_valid = split(data)
    layers = trial.suggest_int("layers", 1, 2)
    solver = trial.suggest_categorical("solver", ["adam", "sgd"])
    model = MLPClassifier(
        [trial.suggest_int(f"units_{i}", 4, 64, log=True) for i in range(layers)],
        activation=trial.suggest_categorical("activation", ["relu", "tanh", "logistic"]),
        solver=solver,
        momentum=trial.suggest_float("momentum", 0, 0.99) if solver == "sgd" else 0.9,
        learning_rate_init=trial.suggest_float("rate", 1e-4, 1, log=True),
        alpha=trial.suggest_float("alpha", 1e-6, 10, log=True),
        batch_size=trial.suggest_int("batch", 32, 112, log=True),
        random_state=0,
    )

    def epoch() -> float:
        chances = model.partial_fit(x, y, classes=np.unique(y)).predict_proba(x_valid)
        return float(-np.log(chances[np.arange(len(y_valid)), y_valid] + 1e-15).mean())

    return epoch


def linear(trial: optuna.Trial, data: str) -> Epoch:
    x, x_valid, y, y_valid = split(data)
    schedule = trial.suggest_categorical("schedule", ["constant", "invscaling"])
    model = SGDRegressor(
        trial.suggest_categorical("loss", ["squared_error", "huber", "epsilon_insensitive"]),
        penalty="elasticnet",
        alpha=trial.suggest_float("alpha", 1e-6, 1, log=True),
        l1_ratio=trial.suggest_float("l1_ratio", 0, 1),
        epsilon=trial.suggest_float("epsilon", 0.1, 100, log=True),
        eta0=trial.suggest_float("rate", 1e-5, 1, log=True),
        learning_rate=schedule,
        power_t=trial.suggest_float("power", 0.1, 0.9) if schedule == "invscaling" else 0.25,
        random_state=0,
    )
    return lambda: float(np.mean((model.partial_fit(x, y).predict(x_valid) - y_valid) ** 2))


TASKS = [(network, "digits"), (network, "breast_cancer"), (network, "wine"), (linear, "diabetes")]


def run(task: Any, sampler: str, pruner: str, seed: int, trials: int) -> tuple[float, int]:
    """A study's best loss, and the epochs that it trained for."""

    def objective(trial: optuna.Trial) -> float:
        epoch = task[0](trial, task[1])
        for step in range(1, EPOCHS + 1):
            trial.report(loss := epoch(), step)
            if step < EPOCHS and trial.should_prune():
                raise optuna.TrialPruned
        return loss

    study = optuna.create_study(  # Hyperband draws its brackets from the study's name
        study_name=f"seed {seed}", sampler=SAMPLERS[sampler](seed=seed), pruner=PRUNERS[pruner]()
    )
    study.optimize(objective, n_trials=trials, catch=ValueError)  # a diverging model raises it
    return study.best_value, sum(len(trial.intermediate_values) for trial in study.trials)


def main() -> None:
    parser = argparse.ArgumentParser(description="ACROSampler against TPE under pruners.")
    parser.add_argument("--seeds", type=int, default=24)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--trials", type=int, default=60)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    print(f"{'pruner':11}{'task':24}{'win rate':>9}{'epochs':>8}")
    for pruner in PRUNERS:
        rows = []
        for task in TASKS:
            ours, theirs = (
                np.array([run(task, sampler, pruner, seed, args.trials) for seed in seeds])
                for sampler in SAMPLERS
            )
            wins = (np.sign(theirs[:, 0] - ours[:, :1]).mean() + 1) / 2
            rows.append((wins, ours[:, 1].sum() / theirs[:, 1].sum()))
            name = f"{task[0].__name__}, {task[1]}"
            print(f"{pruner:11}{name:24}{wins:9.2f}{rows[-1][1]:8.2f}", flush=True)
        wins, epochs = np.mean(rows, axis=0)
        print(f"{pruner:11}{'all':24}{wins:9.2f}{epochs:8.2f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with threadpool_limits(1), config_context(assume_finite=True, skip_parameter_validation=True):
        main()
