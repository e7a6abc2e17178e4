"""Tune a scikit-learn pipeline with `OptunaSearchCV`. Needs `pip install optuna-integration`."""

import optuna
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna_integration import OptunaSearchCV
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from acro_optuna import ACROSampler

optuna.logging.set_verbosity(optuna.logging.WARNING)
search = OptunaSearchCV(
    make_pipeline(StandardScaler(), PCA(), SVC()),
    {
        "pca__n_components": IntDistribution(1, 13),
        "svc__C": FloatDistribution(1e-3, 1e3, log=True),
        "svc__gamma": FloatDistribution(1e-4, 10, log=True),
        "svc__kernel": CategoricalDistribution(["rbf", "sigmoid"]),
    },
    study=optuna.create_study(direction="maximize", sampler=ACROSampler(seed=0)),
    n_trials=25,
    cv=3,
)
search.fit(*load_wine(return_X_y=True))
print(f"accuracy {search.best_score_:.3f} with {search.best_params_}")
