"""Tune a forest on scikit-learn's digits for two objectives: its error, and its prediction time.

Needs `pip install plotly scikit-learn`. It writes front.html and front.db in this folder, and
`optuna-dashboard sqlite:///front.db` opens the study.
"""

import timeit

import optuna
from sklearn.datasets import load_digits
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.model_selection import train_test_split

from acro_optuna import ACROSampler

X_TRAIN, X_VALID, Y_TRAIN, Y_VALID = train_test_split(*load_digits(return_X_y=True), random_state=0)


def objective(trial: optuna.Trial) -> tuple[float, float]:
    forest = ExtraTreesClassifier(
        n_estimators=trial.suggest_int("n_estimators", 1, 200, log=True),
        max_depth=trial.suggest_int("max_depth", 2, 20),
        max_features=trial.suggest_float("max_features", 0.02, 1.0, log=True),
        min_samples_leaf=trial.suggest_int("min_samples_leaf", 1, 30, log=True),
        random_state=0,
    ).fit(X_TRAIN, Y_TRAIN)
    seconds = min(timeit.repeat(lambda: forest.predict(X_VALID), repeat=3, number=1))
    return 1 - forest.score(X_VALID, Y_VALID), 1000 * seconds


def main(trials: int = 50) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(
        storage="sqlite:///front.db",
        directions=["minimize", "minimize"],
        sampler=ACROSampler(seed=0),
    )
    study.optimize(objective, n_trials=trials)
    print(f"{'error':>7}{'ms':>7}  parameters")
    for trial in sorted(study.best_trials, key=lambda trial: trial.values):
        print(f"{trial.values[0]:7.3f}{trial.values[1]:7.2f}  {trial.params}")
    figure = optuna.visualization.plot_pareto_front(study, target_names=["error", "time (ms)"])
    figure.write_html("front.html")
    return study


if __name__ == "__main__":
    main()
