"""`ACROSampler`: Optuna's sampler contract, on top of a mirror of each study."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from threading import RLock
from typing import Any
from weakref import WeakKeyDictionary

from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.samplers._base import _process_constraints_after_trial
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from acro_asktell import ACRO
from acro_optuna.mirror import Mirror
from acro_optuna.note import KEY

ATTEMPTS = 3  # at a point that no other worker has just taken; a used-up space has none
OPTIONS = ("seed", "variant", "budget", "settings", "constraints_func")
PICKLE_VERSION = 1


class ACROSampler(BaseSampler):
    """Adaptive Chemical Reaction Optimization, for any study with one objective.

    The stored trials hold the whole state, so a new sampler in any process can carry a study on.

    Args:
        seed: The same seed gives the same sequential study. Workers may share one: the
            randomness is keyed by the seed and the trial's number.
        variant: "auto", which is ours, or a published one from `acro_asktell.VARIANTS`.
        budget: How many trials the whole study will have, if known. It paces the search and
            never stops it.
        settings: Overrides of a published variant's parameters, such as {"population": 10}.
        constraints_func: Takes a finished trial, and returns numbers that must all be 0 or less
            for it to be feasible. Constraints from `trial.set_constraint` need no option.
    """

    def __init__(
        self,
        *,
        seed: int | None = None,
        variant: str = "auto",
        budget: int | None = None,
        settings: Mapping[str, float] | None = None,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
    ) -> None:
        if constraints_func is not None and not callable(constraints_func):
            raise TypeError(
                f"constraints_func must be a function of a trial, got {constraints_func!r}"
            )
        checked = ACRO([(0.0, 1.0)], budget, seed, variant, settings=settings)
        self._seed = None if seed is None else checked.seed
        self._variant, self._budget, self._settings = variant, checked.budget, checked.settings
        self._constraints_func = constraints_func
        self._forget()

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        with self._mirror(study) as mirror:
            return mirror.offer(trial.number, _stored_trials(study))

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        number = trial.number
        with self._mirror(study) as mirror:
            if not mirror.has_offered(number):
                mirror.offer(number, _stored_trials(study))
            for _ in range(ATTEMPTS):
                values, note = mirror.propose(trial, search_space)
                if note is None:
                    break
                study._storage.set_trial_system_attr(trial._trial_id, KEY, note.dump(number))
                if not (
                    mirror.has_rivals() and mirror.give_way(number, note, _stored_trials(study))
                ):
                    break
        return values

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        with self._mirror(study) as mirror:
            return mirror.value(trial, param_name, param_distribution)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        if self._constraints_func is not None:
            _process_constraints_after_trial(self._constraints_func, study, trial, state)

    def reseed_rng(self) -> None:
        """Nothing to do: trials with different numbers never share their randomness."""

    @contextmanager
    def _mirror(self, study: Study) -> Iterator[Mirror]:
        study = getattr(study, "_study", study)  # Hyperband passes a view of one bracket
        with self._lock:
            mirror = self._mirrors.get(study)
            if mirror is None:
                mirror = self._mirrors[study] = self._new_mirror(study)
            try:
                yield mirror
            except BaseException:  # say Ctrl-C, which may have left it half up to date
                del self._mirrors[study]
                raise

    def _new_mirror(self, study: Study) -> Mirror:
        if len(study.directions) > 1:
            raise ValueError(
                f"ACROSampler takes one objective, and this multi-objective study has "
                f"{len(study.directions)} objectives; use optuna.samplers.NSGAIISampler or "
                "TPESampler, or combine them into one"
            )
        seed = secrets.randbits(48) if self._seed is None else self._seed
        build = partial(
            ACRO,
            budget=self._budget,
            seed=seed,
            variant=self._variant,
            settings=self._settings,
            history=False,
        )
        return Mirror(build, seed, -1.0 if study.direction == StudyDirection.MAXIMIZE else 1.0)

    def _forget(self) -> None:
        self._lock = RLock()
        self._mirrors: WeakKeyDictionary[Study, Mirror] = WeakKeyDictionary()

    def __getstate__(self) -> dict[str, Any]:
        """The options under one versioned key, beside whatever a subclass has added."""
        state = {k: v for k, v in self.__dict__.items() if k not in ("_lock", "_mirrors")}
        options = {name: state.pop(f"_{name}") for name in OPTIONS}
        return {**state, KEY: {"version": PICKLE_VERSION, **options}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        ours = state[KEY]
        if ours["version"] > PICKLE_VERSION:
            raise ValueError(
                f"the pickled sampler has version {ours['version']}, and this release reads up to "
                f"{PICKLE_VERSION}; upgrade acro-asktell"
            )
        self.__dict__.update((key, value) for key, value in state.items() if key != KEY)
        self.__dict__.update((f"_{name}", ours[name]) for name in OPTIONS)
        self._forget()


def _stored_trials(study: Study) -> list[FrozenTrial]:
    """Every trial, of every bracket, without copies."""
    return study._storage.get_all_trials(study._study_id, deepcopy=False)
