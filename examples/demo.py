"""Tune gradient boosting on scikit-learn's diabetes data, through Optuna, in about a minute."""

import argparse
from typing import Any

import optuna
from sklearn.datasets import load_diabetes
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.model_selection import KFold, cross_val_score, train_test_split

from acro_optuna import ACROSampler

SECONDS = 75  # a slow machine stops here, with fewer trials

# The search never sees the test rows, so their score is free of its luck.
X_TRAIN, X_TEST, Y_TRAIN, Y_TEST = train_test_split(*load_diabetes(return_X_y=True), random_state=0)


def model(params: dict[str, Any]) -> GradientBoostingRegressor:
    return GradientBoostingRegressor(**params, random_state=0)


def validated(params: dict[str, Any]) -> float:
    folds = KFold(5, shuffle=True, random_state=0)
    return float(cross_val_score(model(params), X_TRAIN, Y_TRAIN, cv=folds).mean())


def tested(params: dict[str, Any]) -> float:
    return float(model(params).fit(X_TRAIN, Y_TRAIN).score(X_TEST, Y_TEST))


def objective(trial: optuna.Trial) -> float:
    trial.suggest_float("learning_rate", 0.005, 0.5, log=True)
    trial.suggest_int("n_estimators", 20, 300, log=True)
    trial.suggest_int("max_depth", 1, 6)
    trial.suggest_int("min_samples_leaf", 1, 50, log=True)
    trial.suggest_float("subsample", 0.3, 1.0)
    trial.suggest_categorical("max_features", [None, "sqrt", 0.6])
    return validated(trial.params)


def report(best: dict[str, Any]) -> None:
    defaults = model({}).get_params()
    rows = [(name, defaults[name], value) for name, value in best.items()]
    rows.append(("R2, cross-validated", validated({}), validated(best)))
    rows.append(("R2, on the test rows", tested({}), tested(best)))
    print(f"\n{'':22}{'default':>10}{'tuned':>10}")
    for name, *values in rows:
        cells = [f"{value:.3f}" if isinstance(value, float) else str(value) for value in values]
        print(f"{name:22}{cells[0]:>10}{cells[1]:>10}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=60)
    trials = parser.parse_args().trials
    if trials < 1:
        parser.error(f"--trials must be 1 or more, got {trials}")
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    print("Tuning GradientBoostingRegressor on the diabetes data. A higher R2 is better.")
    study = optuna.create_study(direction="maximize", sampler=ACROSampler(seed=0))
    study.optimize(objective, n_trials=trials, timeout=SECONDS, show_progress_bar=True)
    report(study.best_params)


if __name__ == "__main__":
    main()
