"""Models that are really trained, and give their validation loss after each step."""

import numpy as np

from .data import split

STEPS = 20
ROUNDS = 4  # of boosting in a step


def _draw_network(trial):
    layers = range(trial.suggest_int("layers", 1, 2))
    solver = trial.suggest_categorical("solver", ["adam", "sgd"])
    return {
        "hidden_layer_sizes": [trial.suggest_int(f"units_{i}", 4, 64, log=True) for i in layers],
        "activation": trial.suggest_categorical("activation", ["relu", "tanh", "logistic"]),
        "solver": solver,
        "momentum": trial.suggest_float("momentum", 0, 0.99) if solver == "sgd" else 0.9,
        "learning_rate_init": trial.suggest_float("rate", 1e-4, 1, log=True),
        "alpha": trial.suggest_float("alpha", 1e-6, 10, log=True),
        "batch_size": trial.suggest_int("batch", 40, 220, log=True),
    }


def _train_network(options, x, x_valid, y, y_valid):
    """A step is an epoch. One that diverges gives NaN."""
    from sklearn.neural_network import MLPRegressor

    model, classes = MLPRegressor(**options, random_state=0), y.dtype.kind != "f"
    # Classes are learned as indicator columns, so that the loss is the Brier score.
    y, y_valid = (np.eye(y.max() + 1)[v] if classes else v / y.std() for v in (y, y_valid))
    for _ in range(STEPS):
        try:
            yield float(np.mean((model.partial_fit(x, y).predict(x_valid) - y_valid) ** 2))
        except ValueError:
            yield np.nan


def _draw_trees(trial):
    return {
        "eta": trial.suggest_float("rate", 0.01, 1, log=True),
        "max_depth": trial.suggest_int("depth", 1, 6),
        "min_child_weight": trial.suggest_float("child_weight", 0.1, 30, log=True),
        "lambda": trial.suggest_float("l2", 0.01, 100, log=True),
        "subsample": trial.suggest_float("rows", 0.3, 1),
        "colsample_bynode": trial.suggest_float("columns", 0.1, 1),
    }


def _train_trees(options, x, x_valid, y, y_valid):
    """XGBoost, by squared error or, with two classes, log loss."""
    import xgboost

    loss = "reg:squarederror" if y.dtype.kind == "f" else "binary:logistic"
    train, valid = xgboost.DMatrix(x, y, nthread=1), xgboost.DMatrix(x_valid, y_valid, nthread=1)
    fixed = {"objective": loss, "max_bin": 32, "nthread": 1, "seed": 0}
    booster = xgboost.Booster({**options, **fixed}, [train, valid])
    for step in range(STEPS):
        for k in range(ROUNDS):
            booster.update(train, step * ROUNDS + k)
        yield float(booster.eval(valid).rpartition(":")[2])


class Training:
    """ "network/data" or "trees/data"."""

    def __init__(self, name):
        model, self.data = name.split("/")
        kinds = {"network": (_draw_network, _train_network), "trees": (_draw_trees, _train_trees)}
        self.define, self.train = kinds[model]

    def __call__(self, options):
        return self.train(options, *split(self.data))
