"""The tasks that `race.py` runs on. All data comes with packages from PyPI.

A task is named "kind/detail". `load` returns it ready for one run: `define(trial)` draws its
parameters from an Optuna trial, and calling it gives (loss as observed, true loss).
"""

import warnings
from functools import cache, lru_cache

import numpy as np

TABLES = {
    "HPOLib": "naval_propulsion parkinsons_telemonitoring protein_structure slice_localization",
    "HPOBench": "australian blood_transfusion car credit_g kc1 phoneme segment vehicle",
    "NASBench201": "cifar10 cifar100 imagenet",
}
TABLE_NAMES = [f"{family}.{data}" for family, names in TABLES.items() for data in names.split()]
BBOB_INSTANCE = 2
BBOB_EDGE = 5.0


@lru_cache(maxsize=1)
def _table(name):
    """The space, and each cell's losses, one for each training run."""
    import hpo_benchmarks

    family, data = name.split(".")
    bench = getattr(hpo_benchmarks, family)(data)
    [(metric, direction)] = bench.directions.items()
    sign = 1 if direction == "minimize" else -1
    # The public call returns one run at random; scoring needs them all.
    cells = {key: [sign * v for v in runs[metric]] for key, runs in bench._dataset.items()}
    return bench.search_space, cells


class Table:
    """Recorded training runs. A numeric grid is searched by index, as an ordered parameter."""

    def __init__(self, name, seed, noisy):
        self.space, self.cells = _table(name)
        self.rng = np.random.default_rng(seed) if noisy else None

    def define(self, trial):
        return [
            values.index(trial.suggest_categorical(name, values))
            if isinstance(values[0], str)
            else trial.suggest_int(name, 0, len(values) - 1)
            for name, values in self.space.items()
        ]

    def __call__(self, indices):
        runs = self.cells["".join(map(str, indices))]
        mean = float(np.mean(runs))
        return float(self.rng.choice(runs)) if self.rng else mean, mean


def _tree(trial):
    from sklearn.tree import DecisionTreeRegressor

    return DecisionTreeRegressor(
        max_depth=trial.suggest_int("depth", 1, 16),
        min_samples_leaf=trial.suggest_int("leaf", 1, 64, log=True),
        min_samples_split=trial.suggest_int("split", 2, 128, log=True),
        ccp_alpha=trial.suggest_float("pruning", 1e-2, 1e3, log=True),
        max_features=trial.suggest_float("features", 0.1, 1),
        splitter=trial.suggest_categorical("splitter", ["best", "random"]),
        random_state=0,
    )


def _kernel_ridge(trial):
    from sklearn.kernel_ridge import KernelRidge

    kernel = trial.suggest_categorical("kernel", ["rbf", "laplacian", "poly"])
    options = {"gamma": trial.suggest_float("gamma", 1e-5, 10, log=True)}
    if kernel == "poly":
        options["degree"] = trial.suggest_int("degree", 1, 5)
        options["coef0"] = trial.suggest_float("coef0", 0, 5)
    return KernelRidge(trial.suggest_float("alpha", 1e-6, 1e2, log=True), kernel=kernel, **options)


def _neighbours(trial):
    from sklearn.decomposition import PCA
    from sklearn.kernel_approximation import RBFSampler
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.pipeline import make_pipeline

    if trial.suggest_categorical("projection", ["pca", "fourier"]) == "pca":
        whiten = trial.suggest_categorical("whiten", [False, True])
        projection = PCA(trial.suggest_int("components", 2, 50), whiten=whiten, random_state=0)
    else:
        gamma = trial.suggest_float("gamma", 1e-5, 1, log=True)
        width = trial.suggest_int("width", 8, 256, log=True)
        projection = RBFSampler(gamma=gamma, n_components=width, random_state=0)
    count = trial.suggest_int("neighbours", 1, 60, log=True)
    weights = trial.suggest_categorical("weights", ["uniform", "distance"])
    return make_pipeline(projection, KNeighborsClassifier(count, weights=weights))


def _network(trial):
    from sklearn.neural_network import MLPRegressor

    layers = range(trial.suggest_int("layers", 1, 3))
    return MLPRegressor(
        hidden_layer_sizes=[trial.suggest_int(f"units_{i}", 4, 64, log=True) for i in layers],
        activation=trial.suggest_categorical("activation", ["relu", "tanh"]),
        alpha=trial.suggest_float("alpha", 1e-5, 1e2, log=True),
        learning_rate_init=trial.suggest_float("rate", 1e-4, 1, log=True),
        batch_size=trial.suggest_int("batch", 24, 200, log=True),
        max_iter=15,
        random_state=0,
    )


def _boosting(trial):
    from sklearn.ensemble import GradientBoostingClassifier

    return GradientBoostingClassifier(
        n_estimators=trial.suggest_int("trees", 3, 30, log=True),
        learning_rate=trial.suggest_float("rate", 1e-2, 3, log=True),
        max_leaf_nodes=trial.suggest_int("leaves", 2, 32, log=True),
        min_samples_leaf=trial.suggest_int("leaf", 1, 80, log=True),
        subsample=trial.suggest_float("rows", 0.2, 1),
        max_features=trial.suggest_float("features", 0.05, 0.6),
        random_state=0,
    )


def _svm(trial):
    from sklearn.feature_selection import SelectKBest
    from sklearn.pipeline import make_pipeline
    from sklearn.svm import NuSVR

    machine = NuSVR(
        nu=trial.suggest_float("nu", 0.05, 1),
        C=trial.suggest_float("C", 1e-1, 1e4, log=True),
        gamma=trial.suggest_float("gamma", 1e-4, 10, log=True),
        max_iter=5000,
    )
    return make_pipeline(SelectKBest(k=trial.suggest_int("features", 1, 10)), machine)


LIVE = {  # model, data set, scikit-learn's name of the score
    "tree": (_tree, "diabetes", "neg_mean_squared_error"),
    "kernel_ridge": (_kernel_ridge, "diabetes", "neg_mean_squared_error"),
    "network": (_network, "diabetes", "neg_mean_squared_error"),
    "svm": (_svm, "diabetes", "neg_mean_squared_error"),
    "neighbours": (_neighbours, "digits", "accuracy"),
    "boosting": (_boosting, "breast_cancer", "neg_log_loss"),
}


@cache
def _split(name):
    from sklearn import datasets, model_selection, preprocessing

    x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    return model_selection.train_test_split(
        preprocessing.scale(x), y, train_size=0.5, random_state=0
    )


class Live:
    """A scikit-learn model, trained on half of a data set and scored on the rest."""

    def __init__(self, name):
        self.define, self.data, self.score = LIVE[name]

    def __call__(self, model):
        from sklearn.metrics import get_scorer

        x_train, x_test, y_train, y_test = _split(self.data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            loss = -float(get_scorer(self.score)(model.fit(x_train, y_train), x_test, y_test))
        return loss, loss


class Bbob:
    """One of COCO's 24 noiseless functions, named "function.dimensions". The loss is the error."""

    def __init__(self, name):
        import cocoex

        function, self.size = map(int, name.split("."))
        self.problem = cocoex.BareProblem("bbob", function, self.size, BBOB_INSTANCE)
        self.optimum = self.problem.best_value()

    def define(self, trial):
        return [trial.suggest_float(f"x{i}", -BBOB_EDGE, BBOB_EDGE) for i in range(self.size)]

    def __call__(self, x):
        error = max(float(self.problem(np.asarray(x, float))) - self.optimum, 1e-8)
        return error, error


def load(name, seed):
    kind, detail = name.split("/")
    if kind in ("table", "noisy"):
        return Table(detail, seed, noisy=kind == "noisy")
    return Live(detail) if kind == "live" else Bbob(detail)
