"""scikit-learn models that are really fitted. Each function draws one from an Optuna trial."""

import numpy as np

from . import families
from .data import split

SPLITS = 12  # of a data set into rows to train and to validate on, where the task is noisy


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
    from sklearn.feature_selection import SelectKBest, f_regression
    from sklearn.pipeline import make_pipeline
    from sklearn.svm import NuSVR

    machine = NuSVR(
        nu=trial.suggest_float("nu", 0.05, 1),
        C=trial.suggest_float("C", 1e-1, 1e4, log=True),
        gamma=trial.suggest_float("gamma", 1e-4, 10, log=True),
        max_iter=5000,
    )
    return make_pipeline(SelectKBest(f_regression, k=trial.suggest_int("features", 1, 10)), machine)


MODELS = {  # with scikit-learn's name of the score
    "tree": (_tree, "neg_mean_squared_error"),
    "kernel_ridge": (_kernel_ridge, "neg_mean_squared_error"),
    "svm": (_svm, "neg_mean_squared_error"),
    "boosting": (_boosting, "neg_log_loss"),
    "families": (families.flat, "accuracy"),
    "nested": (families.nested, "accuracy"),
}
SIZES = {  # of a fitted model, which is what a prediction costs
    "tree": lambda model: model.get_n_leaves(),
    "svm": lambda model: model[-1].support_vectors_.size,
    "boosting": lambda model: sum(tree.get_n_leaves() for tree in model.estimators_.flat),
}


class Live:
    """ "model/data": the model is trained on half of the data, and scored on the rest."""

    def __init__(self, name):
        self.model, self.data = name.split("/")
        self.define, self.score = MODELS[self.model]

    def __call__(self, model, shuffle=0):
        from sklearn.metrics import get_scorer

        x, x_valid, y, y_valid = split(self.data, shuffle)
        try:
            model.fit(x, y)
        except ValueError as error:
            if "not finite" not in str(error):
                raise
            return float(np.mean((y_valid - y.mean()) ** 2))  # a NuSVR that diverged
        return -float(get_scorer(self.score)(model, x_valid, y_valid))


class Resampled(Live):
    """Each evaluation takes one of several splits at random. The truth is their mean."""

    def __init__(self, name, seed):
        super().__init__(name)
        self.rng = np.random.default_rng(seed)

    def __call__(self, model):
        return super().__call__(model, int(self.rng.integers(SPLITS)))

    def mean(self, model):
        return float(np.mean([Live.__call__(self, model, shuffle) for shuffle in range(SPLITS)]))


class Sized(Live):
    """The loss against the model's size."""

    count = 2

    def __call__(self, model):
        return [super().__call__(model), float(SIZES[self.model](model))]
