"""Cross-validation in rounds, through a scikit-learn that expects all candidates at once.

Its `evaluate_candidates` splits the data anew at each call, and raises if all the fits of a call
fail. Here every round has the same folds, and a round that fails is kept like any other.
"""

from __future__ import annotations

import math
import re
import time
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Any

from sklearn.base import is_classifier
from sklearn.exceptions import FitFailedWarning
from sklearn.model_selection import check_cv

Fit = dict[str, Any]  # scikit-learn's record of one candidate on one fold
ALL_FAILED = re.compile(r"\s*All the (\d+) fits failed.*?about the failures:\n(.*)", re.DOTALL)
BUSY = 0.9  # the share of the workers that a round should use
MIN_ROUNDS = 5  # fewer leave the search little to learn from, so a round grows no further for BUSY


def round_size(workers: int, folds: int, n_iter: int | None) -> int:
    """The fewest candidates whose fits fill the workers, wave after wave."""
    if workers <= folds:
        return 1

    def busy(size: int) -> float:
        return min(BUSY, size * folds / (math.ceil(size * folds / workers) * workers))

    most = max(math.ceil(workers / folds), workers if n_iter is None else n_iter // MIN_ROUNDS)
    return max(range(1, min(most, workers) + 1), key=busy)


class SameFolds:
    """A splitter that repeats its first answer, since a shuffling one would not."""

    def __init__(self, cv: Any, estimator: Any) -> None:
        self._cv, self._classifier = cv, is_classifier(estimator)
        self._folds: list[Any] | None = None

    def split(self, X: Any, y: Any = None, **params: Any) -> list[Any]:
        if self._folds is None:
            splitter = check_cv(self._cv, y, classifier=self._classifier)
            self._folds = list(splitter.split(X, y, **params))
        return self._folds


class Rounds:
    def __init__(self, search: Any, evaluate: Callable[..., dict[str, Any]]) -> None:
        self._evaluate, self._error_score = evaluate, search.error_score
        cv = search.cv
        # `fit` has made a list of any folds that were given outright, and has used up a generator.
        outright = hasattr(cv, "__iter__") and not hasattr(cv, "split")
        self._cv = None if outright else SameFolds(cv, search.estimator)
        self._failures: Counter[str] = Counter()  # of rounds about which scikit-learn did not warn
        self.folds: int | None = getattr(search, "n_splits_", None)  # old releases set it later
        self.candidates: list[dict[str, Any]] = []
        self.fits: list[Fit] = []
        self.results: dict[str, Any] = {}  # the very dict that `fit` will keep as `cv_results_`

    def run(self, candidates: list[dict[str, Any]], **options: Any) -> list[list[Fit]]:
        """The fits of each candidate."""
        began = time.perf_counter()
        try:
            self.results = self._evaluate(candidates, self._cv, **options)
        except ValueError as error:
            if self._error_score == "raise" or not (failed := ALL_FAILED.match(str(error))):
                raise
            folds = int(failed[1]) // len(candidates)
            seconds = (time.perf_counter() - began) / int(failed[1])
            fit = {"fit_error": failed[2], "fit_time": seconds, "score_time": 0.0}
            fit |= dict.fromkeys(["test_scores", "train_scores"], self._error_score)
            fits = [dict(fit) for _ in range(int(failed[1]))]
            self._failures[failed[2]] += 1
        else:
            folds = self.results["folds"]
            fits = self.results["fits"][-folds * len(candidates) :]
        self.folds = folds
        self.candidates += candidates
        self.fits += fits
        return [fits[first : first + folds] for first in range(0, len(fits), folds)]

    def close(self) -> list[Fit]:
        """Report the failures as one call would have, and give all the fits one shape."""
        failed, total = sum(fit["fit_error"] is not None for fit in self.fits), len(self.fits)
        details = "To debug, set error_score='raise'. The errors were:\n" + "".join(self._failures)
        if failed == total:
            raise ValueError(f"\nAll the {total} fits failed.\n{details}")
        if self._failures:
            warnings.warn(
                f"\n{failed} fits failed out of a total of {total}.\n"
                f"Their scores are set to {self._error_score}. {details}",
                FitFailedWarning,
                stacklevel=2,
            )
        scorers = next((s for fit in self.fits if isinstance(s := fit["test_scores"], dict)), None)

        def shaped(key: str, value: Any) -> Any:
            bare = key.endswith("_scores") and not isinstance(value, dict)
            return dict.fromkeys(scorers, value) if scorers and bare else value

        keys = [key for key in self.fits[0] if all(key in fit for fit in self.fits)]
        return [{key: shaped(key, fit[key]) for key in keys} for fit in self.fits]
