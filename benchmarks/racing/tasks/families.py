"""A choice among kinds of classifier, each with parameters of its own."""


def _machine(trial, kernel):
    from sklearn.svm import SVC

    options = {"C": trial.suggest_float("C", 1e-3, 1e4, log=True)}
    if kernel != "linear":
        options["gamma"] = trial.suggest_float("gamma", 1e-5, 10, log=True)
    if kernel == "poly":
        options["degree"] = trial.suggest_int("degree", 2, 5)
        options["coef0"] = trial.suggest_float("coef0", 0, 3)
    return SVC(kernel=kernel, max_iter=2000, **options)


def _neighbours(trial):
    from sklearn.neighbors import KNeighborsClassifier

    return KNeighborsClassifier(
        trial.suggest_int("neighbours", 1, 80, log=True),
        weights=trial.suggest_categorical("weights", ["uniform", "distance"]),
        algorithm="brute",
    )


def _tree(trial):
    from sklearn.tree import DecisionTreeClassifier

    return DecisionTreeClassifier(
        criterion=trial.suggest_categorical("criterion", ["gini", "entropy"]),
        max_leaf_nodes=trial.suggest_int("leaves", 2, 100, log=True),
        min_samples_leaf=trial.suggest_int("leaf", 1, 50, log=True),
        max_features=trial.suggest_float("features", 0.05, 1),
        random_state=0,
    )


def _bayes(trial):
    from sklearn.naive_bayes import GaussianNB

    return GaussianNB(var_smoothing=trial.suggest_float("smoothing", 1e-9, 10, log=True))


def _discriminant(trial):
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    return LinearDiscriminantAnalysis("lsqr", trial.suggest_float("shrinkage", 0.001, 1))


OTHERS = {"neighbours": _neighbours, "tree": _tree, "bayes": _bayes, "discriminant": _discriminant}


def flat(trial):
    """One switch with five choices."""
    family = trial.suggest_categorical("family", ["svm", *OTHERS])
    return _machine(trial, "rbf") if family == "svm" else OTHERS[family](trial)


def nested(trial):
    """A second switch beside it, a third inside it, and parameters that branches share."""
    from sklearn.decomposition import PCA
    from sklearn.feature_selection import SelectKBest
    from sklearn.pipeline import make_pipeline

    steps, reduction = [], trial.suggest_categorical("reduction", ["none", "pca", "select"])
    if reduction == "pca":
        steps.append(PCA(trial.suggest_float("variance", 0.3, 0.99), svd_solver="full"))
    elif reduction == "select":
        steps.append(SelectKBest(k=trial.suggest_int("columns", 1, 30, log=True)))
    family = trial.suggest_categorical("family", ["svm", *OTHERS])
    if family == "svm":
        kernel = trial.suggest_categorical("kernel", ["linear", "rbf", "poly"])
        return make_pipeline(*steps, _machine(trial, kernel))
    return make_pipeline(*steps, OTHERS[family](trial))
