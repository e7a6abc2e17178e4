"""Four kinds of model, really trained on public data. In each space, some settings cost far more.

A trainer takes the settings, the rows to learn from, and those to predict. With two classes it
predicts the chance of the second.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .tables import split

WORST = 2.0  # the loss of a model that diverged, and the most that any is charged


def _draw_boosting(trial, rounds=200, leaves=64):
    return {
        "num_iterations": trial.suggest_int("rounds", 2, rounds, log=True),
        "num_leaves": trial.suggest_int("leaves", 2, leaves, log=True),
        "learning_rate": trial.suggest_float("rate", 0.005, 1, log=True),
        "min_data_in_leaf": trial.suggest_int("leaf", 2, 100, log=True),
        "feature_fraction_bynode": trial.suggest_float("columns", 0.1, 1),
        "bagging_fraction": trial.suggest_float("rows", 0.3, 1),
        "lambda_l1": trial.suggest_float("l1", 1e-3, 10, log=True),
        "lambda_l2": trial.suggest_float("l2", 1e-3, 100, log=True),
    }


def _boosting(options, x, y, x_new):
    import lightgbm

    fixed = {"objective": "l2" if y.dtype.kind == "f" else "binary", "bagging_freq": 1}
    fixed |= {"max_bin": 32, "force_row_wise": True, "num_threads": 1, "verbose": -1, "seed": 1}
    data = lightgbm.Dataset(x, y)
    booster = lightgbm.train(options | fixed, data, keep_training_booster=True)
    return booster.predict(x_new, num_threads=1)


def _draw_forest(trial):
    return {
        "n_estimators": trial.suggest_int("trees", 1, 25, log=True),
        "max_leaf_nodes": trial.suggest_int("leaves", 4, 256, log=True),
        "min_samples_leaf": trial.suggest_int("leaf", 1, 40, log=True),
        "max_features": trial.suggest_float("columns", 0.05, 1),
        "max_samples": trial.suggest_float("rows", 0.1, 1),
        "cuts": trial.suggest_categorical("cuts", ["best", "random"]),
    }


def _forest(options, x, y, x_new):
    from sklearn.ensemble import ExtraTreesRegressor, RandomForestRegressor

    options = dict(options, bootstrap=True, random_state=0)
    kind = RandomForestRegressor if options.pop("cuts") == "best" else ExtraTreesRegressor
    return kind(**options).fit(x, y).predict(x_new)


def _draw_kernel(trial):
    return {
        "n_components": trial.suggest_int("landmarks", 4, 350, log=True),
        "kernel": trial.suggest_categorical("kernel", ["rbf", "laplacian"]),
        "gamma": trial.suggest_float("gamma", 1e-4, 3, log=True),
        "alpha": trial.suggest_float("alpha", 1e-5, 100, log=True),
        "relevance": trial.suggest_float("relevance", 0, 2),
        "clip": trial.suggest_float("clip", 0.5, 10, log=True),
    }


def _kernel(options, x, y, x_new):
    """Kernel ridge on landmarks. A column weighs by a power of its correlation with the target."""
    from sklearn.kernel_approximation import Nystroem

    options = dict(options, random_state=0)
    alpha, power, clip = map(options.pop, ("alpha", "relevance", "clip"))
    centred = y - y.mean()
    weights = np.abs(centred @ x) ** power
    x, x_new = (np.clip(rows, -clip, clip) * weights / weights.mean() for rows in (x, x_new))
    mapping = Nystroem(**options)
    z = mapping.fit_transform(x)
    slopes = np.linalg.solve(z.T @ z + alpha * np.eye(z.shape[1]), z.T @ centred)
    return y.mean() + mapping.transform(x_new) @ slopes


def _draw_network(trial):
    width = trial.suggest_int("width", 4, 128, log=True)
    return {
        "hidden_layer_sizes": [width] * trial.suggest_int("layers", 1, 2),
        "max_iter": trial.suggest_int("epochs", 1, 12, log=True),
        "batch_size": trial.suggest_int("batch", 40, 400, log=True),
        "learning_rate_init": trial.suggest_float("rate", 1e-4, 0.5, log=True),
        "alpha": trial.suggest_float("alpha", 1e-4, 30, log=True),
        "activation": trial.suggest_categorical("activation", ["relu", "tanh"]),
    }


def _network(options, x, y, x_new):
    from sklearn.neural_network import MLPClassifier, MLPRegressor

    x, x_new = x.astype(np.float32), x_new.astype(np.float32)
    options = dict(options, n_iter_no_change=options["max_iter"], random_state=0)
    if y.dtype.kind == "f":
        return MLPRegressor(**options).fit(x, y.astype(np.float32)).predict(x_new)
    return MLPClassifier(**options).fit(x, y).predict_proba(x_new)[:, 1]


def _draw_large_boosting(trial):
    return _draw_boosting(trial, rounds=2000, leaves=256)


class Model(NamedTuple):
    draw: Callable
    train: Callable
    cheap: dict  # the hint for those who ask for one
    rows: int = 400


MODELS = {
    "boosting": Model(_draw_boosting, _boosting, {"rounds": 2, "leaves": 2}),
    "forest": Model(_draw_forest, _forest, {"trees": 1, "leaves": 4}),
    "kernel": Model(_draw_kernel, _kernel, {"landmarks": 4}),
    "network": Model(_draw_network, _network, {"width": 4, "layers": 1, "epochs": 1, "batch": 400}),
    "large": Model(_draw_large_boosting, _boosting, {"rounds": 2, "leaves": 2}, rows=5000),
}


@cache
def _constant_error(data, rows):
    _, _, y, y_valid = split(data, rows)
    return np.mean((y_valid - y.mean()) ** 2)


class Public:
    """ "model/data". The loss is the squared error on other rows, over that of the mean."""

    def __init__(self, name):
        model, data = name.split("/")
        self.define, self.train, self.cheap, rows = MODELS[model]
        self.halves, self.scale = split(data, rows), _constant_error(data, rows)

    def __call__(self, options):
        x, x_valid, y, y_valid = self.halves
        error = np.mean((self.train(options, x, y, x_valid) - y_valid) ** 2)
        return float(np.fmin(error / self.scale, WORST))
