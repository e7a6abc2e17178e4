"""`ACROSearchCV` beside `RandomizedSearchCV`. These also pin the private hooks that it uses."""

import pickle
import threading
import warnings

import joblib
import numpy as np
import pytest
import sklearn
from scipy.stats import loguniform, uniform
from sklearn.base import BaseEstimator, clone
from sklearn.datasets import make_regression
from sklearn.exceptions import FitFailedWarning
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import make_scorer, r2_score
from sklearn.model_selection import (
    GridSearchCV,
    KFold,
    LeaveOneGroupOut,
    RandomizedSearchCV,
    cross_val_score,
)
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR
from sklearn.utils.estimator_checks import check_estimator

from acro_asktell import plot
from acro_sklearn import ACROSearchCV
from acro_sklearn import search as search_module
from acro_sklearn.rounds import round_size

X, Y = make_regression(40, 3, noise=5, random_state=0)
ALPHA = {"alpha": loguniform(1e-3, 1e3)}
SEVERAL = {"error": "neg_mean_absolute_error", "r2": "r2"}


class Bowl(BaseEstimator):
    """Its score is known, and it fails where `a` is negative."""

    def __init__(self, a=0.0, b=0.0):
        self.a, self.b = a, b

    def fit(self, X, y=None):
        if self.a < 0:
            raise ArithmeticError("a is negative")
        return self

    def score(self, X, y=None):
        return -((self.a - 0.3) ** 2) - (self.b - 0.6) ** 2


def both_scores(model, X, y):
    return {"first": -model.score(X, y), "r2": model.score(X, y)}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("alphas", [[0.1, 5, 300], [-3, -2, -1, 5]], ids=["sound", "failing"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"error_score": -7, "return_train_score": True},
        {"scoring": SEVERAL, "refit": "r2", "return_train_score": True},
        {"scoring": SEVERAL, "refit": False},
        {"scoring": both_scores, "refit": "r2"},
        {"refit": lambda results: int(np.argmax(results["param_alpha"]))},
    ],
)
def test_a_whole_grid_gives_the_results_of_random_search(alphas, options):
    ours, theirs = (
        kind(Ridge(), {"alpha": alphas}, n_iter=9, cv=2, **options).fit(X, Y)
        for kind in (ACROSearchCV, RandomizedSearchCV)
    )
    assert set(vars(ours)) == {*vars(theirs), "optimizer_", "time_limit"}
    assert list(ours.cv_results_) == list(theirs.cv_results_)
    for name in "best_params_", "best_score_", "n_splits_", "multimetric_":
        assert getattr(ours, name, None) == getattr(theirs, name, None)
    a, b = (np.argsort(search.cv_results_["param_alpha"]) for search in (ours, theirs))
    for key, column in ours.cv_results_.items():
        if not key.endswith("_time"):
            np.testing.assert_equal(np.array(column)[a], np.array(theirs.cv_results_[key])[b])


@pytest.mark.skipif(not hasattr(sklearn.utils, "get_tags"), reason="on_fail came with 1.6")
def test_it_passes_the_estimator_checks_that_random_search_does():
    def failures(kind):
        search = kind(LogisticRegression(), {"C": [0.1, 1.0]}, n_iter=1, cv=2, random_state=0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            checks = check_estimator(search.set_params(error_score="raise"), on_fail=None)
        assert len(checks) > 40
        return {check["check_name"] for check in checks if check["status"] == "failed"}

    ours = failures(ACROSearchCV)
    assert not ours or ours <= failures(RandomizedSearchCV)


def test_it_learns_from_the_scorer_that_refit_names():
    space = {"a": uniform(), "b": uniform()}
    options = {"n_iter": 25, "cv": 2, "scoring": both_scores, "refit": "r2"}
    searches = [ACROSearchCV(Bowl(), space, random_state=s, **options).fit(X, Y) for s in range(3)]
    assert np.median([search.best_score_ for search in searches]) > -1e-3  # at random, -9e-3
    search = searches[0]
    assert search.optimizer_.best.id == search.best_index_
    assert search.optimizer_.best.metrics["first"] == -search.best_score_
    assert set(search.optimizer_.importance()) == {"a", "b"}
    assert plot.best(search.optimizer_) is not None


def test_the_optimizer_hears_of_failures_whatever_the_error_score():
    search = ACROSearchCV(Bowl(), {"a": [-2, -1, 1]}, n_iter=3, cv=2, error_score=-99)
    with pytest.warns(FitFailedWarning, match="(?s)4 fits failed out of a total of 6.*negative"):
        search.fit(X, Y)
    reasons = [result.reason for result in search.optimizer_.history if result.status == "failed"]
    assert reasons == ["ArithmeticError: a is negative"] * 2
    with pytest.raises(ArithmeticError):
        search.set_params(error_score="raise").fit(X, Y)
    with pytest.raises(ValueError, match=r"(?s)All the 4 fits failed.*a is negative"):
        ACROSearchCV(Bowl(), {"a": [-2, -1]}, n_iter=2, cv=2).fit(X, Y)


@pytest.mark.parametrize(
    "cv", [KFold(3, shuffle=True), KFold(3).split(X)], ids=["shuffled", "once"]
)
def test_all_candidates_see_the_same_folds(cv):
    search = ACROSearchCV(
        Bowl(), {"a": uniform()}, n_iter=4, cv=cv, scoring=lambda m, X, y: y.sum()
    )
    assert len(set(search.fit(X, Y).cv_results_["split0_test_score"])) == 1


@pytest.mark.parametrize("routing", [False, True])
def test_groups_and_weights_arrive(routing):
    data = {"groups": np.arange(40) % 4, "sample_weight": np.arange(40.0) ** 2}
    with sklearn.config_context(enable_metadata_routing=routing):
        model, scorer = Ridge(), make_scorer(r2_score)
        if routing:
            model.set_fit_request(sample_weight=True)
            scorer.set_score_request(sample_weight=True)
        options = {"cv": LeaveOneGroupOut(), "scoring": scorer}
        ours = ACROSearchCV(model, {"alpha": [1, 900]}, n_iter=2, **options).fit(X, Y, **data)
        theirs = GridSearchCV(model, {"alpha": [1, 900]}, **options).fit(X, Y, **data)
    assert (ours.n_splits_, ours.best_score_) == (4, theirs.best_score_)


def test_a_pipeline_of_families_is_cloned_pickled_and_nested():
    families = [
        {"model": [Ridge()], "model__alpha": ALPHA["alpha"], "scale": [None, StandardScaler()]},
        {"model": [SVR()], "model__C": loguniform(0.01, 1)},
    ]
    pipeline = Pipeline([("scale", None), ("model", Ridge())])
    search = ACROSearchCV(pipeline, families, n_iter=8, cv=2, random_state=0).fit(X, Y)
    assert isinstance(search.best_estimator_["model"], Ridge)
    assert not hasattr(families[0]["model"][0], "coef_")
    loaded = pickle.loads(pickle.dumps(search))
    assert (loaded.predict(X) == search.predict(X)).all() and loaded.optimizer_.told == 8
    assert repr(clone(search).fit(X, Y).cv_results_["params"]) == repr(search.cv_results_["params"])
    assert cross_val_score(search, X, Y, cv=2).min() > 0.5


def test_more_workers_than_folds_all_work_at_once():
    barrier = threading.Barrier(6, timeout=60)
    search = ACROSearchCV(Bowl(), {"a": uniform()}, n_iter=9, cv=2, n_jobs=6, error_score="raise")
    with joblib.parallel_backend("threading"):
        search.set_params(scoring=lambda *_: barrier.wait()).fit(X, Y)
    assert len(set(search.cv_results_["param_a"])) == 9
    sizes = [round_size(workers, 5, 40) for workers in (1, 5, 6, 8, 10, 64)]
    assert sizes == [1, 1, 6, 3, 2, 12]


def test_processes_give_the_same_search():
    search = ACROSearchCV(Ridge(), ALPHA, n_iter=4, cv=2, random_state=1)
    alone = search.fit(X, Y).cv_results_["params"]
    assert search.set_params(n_jobs=2).fit(X, Y).cv_results_["params"] == alone


def test_a_time_limit_ends_the_search_and_is_its_cost_budget(monkeypatch):
    class Clock:
        now = 0

        def monotonic(self):
            return self.now

        def score(self, model, X, y):
            self.now += 5
            return model.score(X, y)

    monkeypatch.setattr(search_module, "time", clock := Clock())
    search = ACROSearchCV(Ridge(), ALPHA, n_iter=None, time_limit=65, cv=2, scoring=clock.score)
    optimizer = search.fit(X, Y).optimizer_
    assert optimizer.told == 7
    assert optimizer.cost_budget == pytest.approx(5 + sum(r.cost for r in optimizer.history[:6]))
    assert search.set_params(n_iter=3).fit(X, Y).optimizer_.told == 3


def test_callbacks_see_every_fit():
    pytest.importorskip("sklearn.callback")
    seen = []

    class Watcher:
        def setup(self, estimator, context): ...
        def teardown(self, estimator, context): ...
        def on_fit_task_begin(self, estimator, context): ...
        def on_fit_task_end(self, estimator, context):
            seen.append(context.task_name)

    ACROSearchCV(Bowl(), {"a": uniform()}, n_iter=3, cv=2).set_callbacks(Watcher()).fit(X, Y)
    assert (seen.count("candidate-split-evaluation"), seen.count("search")) == (6, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_iter": None}, "needs a time_limit"),
        ({"n_iter": 0}, "'n_iter' parameter"),
        ({"time_limit": -1}, "'time_limit' parameter"),
        ({"time_limit": np.inf}, "'time_limit' parameter"),
        ({"scoring": both_scores}, "refit must be set to a scorer key"),
        ({"param_distributions": {"alfa": [1, 2]}}, "Invalid parameter 'alfa'"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ACROSearchCV(Ridge(), ALPHA).set_params(**options).fit(X, Y)
