"""`ACROSearchCV`: the ask and tell loop, inside scikit-learn's own `fit`."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from joblib import effective_n_jobs
from sklearn.model_selection import RandomizedSearchCV
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval

from acro_asktell import ACRO, Candidate
from acro_sklearn.rounds import Fit, Rounds, round_size
from acro_sklearn.space import SearchSpace


class ACROSearchCV(RandomizedSearchCV):  # type: ignore[misc]
    """A cross-validated search that chooses each candidate from the scores so far.

    Arguments and attributes that are not below are those of `RandomizedSearchCV`.

    Args:
        param_distributions: May also hold `Float`, `Int` and `Categorical`.
        n_iter: How many candidates to try at most. With a `time_limit` it may be None.
        time_limit: Seconds after which no candidate begins. The search then weighs how long
            each will take. The refit comes on top.

    Attributes:
        optimizer_: The `ACRO` that searched. A result's id is its row in `cv_results_`.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **RandomizedSearchCV._parameter_constraints,
        "n_iter": [Interval(Integral, 1, None, closed="left"), None],
        "time_limit": [Interval(Real, 0, None, closed="neither"), None],
    }

    def __init__(
        self,
        estimator: Any,
        param_distributions: Any,
        *,
        n_iter: int | None = 40,
        time_limit: float | None = None,
        scoring: Any = None,
        n_jobs: int | None = None,
        refit: Any = True,
        cv: Any = None,
        verbose: int = 0,
        pre_dispatch: int | str = "2*n_jobs",
        random_state: Any = None,
        error_score: float | str = np.nan,
        return_train_score: bool = False,
    ) -> None:
        super().__init__(
            estimator,
            param_distributions,
            n_iter=n_iter,
            scoring=scoring,
            n_jobs=n_jobs,
            refit=refit,
            cv=cv,
            verbose=verbose,
            pre_dispatch=pre_dispatch,
            random_state=random_state,
            error_score=error_score,
            return_train_score=return_train_score,
        )
        self.time_limit = time_limit

    def _run_search(
        self, evaluate_candidates: Callable[..., Any], *, callback_ctx: Any = None
    ) -> None:
        if self.n_iter is None and self.time_limit is None:
            raise ValueError("n_iter=None needs a time_limit; give one of the two")
        deadline = time.monotonic() + (self.time_limit or math.inf)
        rng = check_random_state(self.random_state)
        space = SearchSpace(self.param_distributions, rng)
        seed = int(rng.randint(np.iinfo(np.int32).max))
        optimizer = self.optimizer_ = ACRO(space.parameters, self.n_iter, seed, maximize=True)
        rounds = Rounds(self, evaluate_candidates)
        with self._task(callback_ctx, "search", max_subtasks=None) as search_ctx:
            while asked := self._ask(rounds.folds, deadline):
                count = len(asked) * (rounds.folds or 1)
                with self._task(
                    search_ctx, "round", max_subtasks=count, sequential_subtasks=False
                ) as ctx:
                    options = {} if ctx is None else {"callback_ctx": ctx}
                    fits = rounds.run([space.decode(c.params) for c in asked], **options)
                for candidate, own in zip(asked, fits, strict=True):
                    self._tell(candidate, own)
        if optimizer.exhausted and optimizer.told < (self.n_iter or 0):
            warnings.warn(
                f"The total space of parameters {optimizer.told} is smaller than "
                f"n_iter={self.n_iter}, so each candidate was tried once.",
                stacklevel=2,
            )
        table = super()._format_results(rounds.candidates, rounds.folds, rounds.close())
        rounds.results.clear()
        rounds.results.update(table)

    def _format_results(self, params: Any, n_splits: int, out: Any, *_: Any) -> dict[str, Any]:
        """What `evaluate_candidates` returns. `_run_search` makes it the real table at its end."""
        return {"folds": n_splits, "fits": out}

    def _ask(self, folds: int | None, deadline: float) -> list[Candidate]:
        """The next round, which is empty when the search is over."""
        optimizer, workers = self.optimizer_, effective_n_jobs(self.n_jobs)
        size = round_size(workers, folds, self.n_iter) if folds else 1
        left = deadline - time.monotonic()
        if left <= 0 and optimizer.told:
            return []
        asked: list[Candidate] = []
        while len(asked) < size and optimizer.told + len(asked) != self.n_iter:
            if optimizer.exhausted:
                break
            if self.time_limit is not None:  # a cost is the seconds of all folds together
                busy = min(workers, (folds or 1) * (len(asked) + 1))
                optimizer.cost_budget = optimizer.cost_spent + busy * max(left, math.ulp(1))
            asked.append(optimizer.ask())
        return asked

    def _tell(self, candidate: Candidate, fits: list[Fit]) -> None:
        cost = max(0.0, sum(fit["fit_time"] + fit["score_time"] for fit in fits))
        scores = [fit["test_scores"] for fit in fits]
        # A failure is told as one, whatever number `error_score` puts in the table.
        if error := next((fit["fit_error"] for fit in fits if fit["fit_error"]), None):
            reason = error.strip().splitlines()[-1]
            self.optimizer_.tell(candidate, math.nan, cost=cost, reason=reason)
        elif all(isinstance(score, dict) for score in scores):
            self._check_refit_for_multimetric(scores[0])  # a callable's names show only now
            means = {name: _mean([score[name] for score in scores]) for name in scores[0]}
            value = means[self.refit if isinstance(self.refit, str) else next(iter(means))]
            self.optimizer_.tell(candidate, value, cost=cost, metrics=means)
        else:
            self.optimizer_.tell(candidate, _mean(scores), cost=cost)

    @contextmanager
    def _task(self, parent: Any, name: str, **options: Any) -> Iterator[Any]:
        """A step for the callbacks that scikit-learn has from 1.9 on."""
        if parent is None:
            yield None
            return
        context = parent.subcontext(task_name=name, **options)
        context.call_on_fit_task_begin(estimator=self)
        yield context
        context.call_on_fit_task_end(estimator=self)


def _mean(scores: list[Any]) -> float:
    """NaN if a callable gave its dict on some folds, and raised on others."""
    if any(isinstance(score, dict) for score in scores):
        return math.nan
    return sum(map(float, scores)) / len(scores)
