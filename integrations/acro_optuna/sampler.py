"""`ACROSampler`: Optuna's contract for a sampler, its options, and its pickles."""

from __future__ import annotations

import secrets
from collections.abc import Mapping, Sequence
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from acro_asktell import ACRO
from acro_optuna.observations.instances import reports_instances
from acro_optuna.observations.tracker import Tracker
from acro_optuna.per_study import PerStudy
from acro_optuna.space.search_space import SearchSpace
from acro_optuna.trials.constraints import ConstraintsFunc, store_constraints
from acro_optuna.trials.fixed import fixed_by_sampler
from acro_optuna.trials.note import KEY
from acro_optuna.trials.objectives import objectives_of
from acro_optuna.trials.stored import store_attribute, stored_trials
from acro_optuna.values.proposer import Proposer

ATTEMPTS = 3  # at a point that no other worker has just taken; a used-up space has none
OPTIONS = ("seed", "variant", "budget", "settings", "constraints_func")
PICKLE_VERSION = 1


class ACROSampler(BaseSampler):
    """Adaptive Chemical Reaction Optimization, for studies with one objective or several.

    The stored trials hold the whole state, so a new sampler in any process can carry a study on.

    Args:
        seed: The same seed gives the same sequential study. Workers may share one: the
            randomness is keyed by the seed and the trial's number.
        variant: "auto", which is ours, or a published one from `acro_asktell.VARIANTS`.
            Those take one objective only.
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
        constraints_func: ConstraintsFunc | None = None,
    ) -> None:
        if constraints_func is not None and not callable(constraints_func):
            raise TypeError(
                f"constraints_func must be a function of a trial, got {constraints_func!r}"
            )
        checked = ACRO([(0.0, 1.0)], budget, seed, variant, settings=settings)
        self._seed = None if seed is None else checked.seed
        self._variant, self._budget, self._settings = variant, checked.budget, checked.settings
        self._constraints_func = constraints_func
        self._proposers: PerStudy[Proposer] = PerStudy()

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        with self._proposers.use(study, self._new_proposer) as proposer:
            return proposer.offer(trial.number, stored_trials(study))

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        number, held = trial.number, fixed_by_sampler(study.sampler)
        with self._proposers.use(study, self._new_proposer) as proposer:
            if not proposer.has_offered(number):
                proposer.offer(number, stored_trials(study))
            for _ in range(ATTEMPTS):
                values, note = proposer.propose(trial, search_space, held)
                if note is None:
                    break
                store_attribute(study, trial, KEY, note.dump(number))
                if not (
                    proposer.has_rivals() and proposer.give_way(number, note, stored_trials(study))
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
        with self._proposers.use(study, self._new_proposer) as proposer:
            return proposer.value(trial, param_name, param_distribution)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        if self._constraints_func is not None and state in (TrialState.COMPLETE, TrialState.PRUNED):
            store_constraints(study, trial, self._constraints_func)

    def reseed_rng(self) -> None:
        """Nothing to do: trials with different numbers never share their randomness."""

    def _new_proposer(self, study: Study) -> Proposer:
        objectives = objectives_of(study)
        if objectives.several and self._variant != "auto":
            raise ValueError(
                f"the published variant {self._variant} lowers one energy, and this "
                f"multi-objective study has {len(objectives.names)} objectives; "
                "leave variant= out, or combine them into one"
            )
        seed = secrets.randbits(48) if self._seed is None else self._seed
        options = {
            "budget": self._budget,
            "seed": seed,
            "variant": self._variant,
            "settings": self._settings,
            **objectives.options(),
        }

        def build(space: SearchSpace) -> ACRO:
            return ACRO(space.parameters, history=False, **options)

        return Proposer(Tracker(build, objectives, reports_instances(study.pruner)), seed)

    def __getstate__(self) -> dict[str, Any]:
        """The options under one versioned key, beside whatever a subclass has added."""
        state = {k: v for k, v in self.__dict__.items() if k != "_proposers"}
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
        self._proposers = PerStudy()
