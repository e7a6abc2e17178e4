"""`ACROSampler`: Optuna's contract for a sampler, its options, and its pickles."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.exceptions import TrialPruned
from optuna.samplers import BaseSampler
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from acro_asktell import ACRO
from acro_optuna.per_study import PerStudy
from acro_optuna.related.digest import Digest, Source, digest_all
from acro_optuna.search import SamplerOptions, Search
from acro_optuna.space.rules import check_syntax
from acro_optuna.trials.constraints import ConstraintsFunc, store_constraints
from acro_optuna.trials.costs import CostFunc
from acro_optuna.trials.fixed import fixed_by_sampler
from acro_optuna.trials.note import KEY, read_note
from acro_optuna.trials.stored import has_heartbeat, store_attribute, store_parameter, stored_trials
from acro_optuna.values.obedience import DeadEnd

ATTEMPTS = 3  # at a point that no other worker has just taken; a used-up space has none
PICKLE_VERSION = 3
ADDED_IN_VERSION: dict[int, dict[str, Any]] = {
    2: {"related": [], "noisy": False, "rules": []},
    3: {"cost_budget": None, "cost_func": None},
}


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
        related: Up to 50 earlier studies of a similar task, to learn from: Optuna studies of any
            sampler, `ACRO` optimizers, outcomes of `minimize`, or paths of checkpoints. They are
            read now, and never again.
        noisy: Whether the same parameters can give different values. The search then runs a point
            again where that pays, and does not chase luck. See `recommend`.
        rules: What the parameters must obey, such as "batch * length <= 8192". Where the values
            that a trial has already leave no way to obey, its next suggestion prunes it.
        cost_budget: What all trials of the study may cost together, in seconds unless `cost_func`
            says otherwise. The search then opens with cheap trials. It never stops the study.
        cost_func: Takes a finished trial of any state, and returns its cost, or None if unknown.
    """

    def __init__(
        self,
        *,
        seed: int | None = None,
        variant: str = "auto",
        budget: int | None = None,
        settings: Mapping[str, float] | None = None,
        constraints_func: ConstraintsFunc | None = None,
        related: Iterable[Source] | None = None,
        noisy: bool = False,
        rules: Sequence[str] | None = None,
        cost_budget: float | None = None,
        cost_func: CostFunc | None = None,
    ) -> None:
        for name, function in ("constraints_func", constraints_func), ("cost_func", cost_func):
            if function is not None and not callable(function):
                raise TypeError(f"{name} must be a function of a trial, got {function!r}")
        if cost_func is not None and cost_budget is None:
            raise ValueError("cost_func= needs cost_budget=, the most that all trials may cost")
        checked = ACRO(
            [(0.0, 1.0)],
            budget,
            seed,
            variant,
            settings=settings,
            noisy=noisy,
            cost_budget=cost_budget,
        )
        digests = [] if related is None else digest_all(related, cost_func)
        texts = [] if rules is None else check_syntax(rules)
        if (digests or texts) and variant != "auto":
            raise ValueError(
                f"{'related=' if digests else 'rules='} is no part of the published variant "
                f"{variant}; leave variant= out"
            )
        seed = None if seed is None else checked.seed
        self._options = SamplerOptions(
            seed,
            variant,
            checked.budget,
            checked.settings,
            digests,
            checked.noisy,
            texts,
            checked.cost_budget,
            cost_func,
        )
        self._constraints_func = constraints_func
        self._searches: PerStudy[Search] = PerStudy()

    def trust(self, study: Study) -> list[float]:
        """For each of the related studies, how much it is trusted now in this one, from 0 to 1.

        It is 0 until a trial has a parameter in common with it.
        """
        with self._search(study) as search:
            search.tracker.read(stored_trials(study))
            return search.trust()

    # Optuna's contract.

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        with self._search(study) as search:
            offered = search.proposer.offer(trial.number, stored_trials(study))
            search.check_related()
            search.check_rules()
            return offered

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        number, held = trial.number, fixed_by_sampler(study.sampler)
        with self._search(study) as search:
            proposer = search.proposer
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
        with self._search(study) as search:
            held = fixed_by_sampler(study.sampler)
            try:
                return search.proposer.value(trial, param_name, param_distribution, held)
            except DeadEnd as error:
                dead_end = error
        # Later trials need the parameter's range, which is only ever stored with a value.
        store_parameter(study, trial, param_name, param_distribution, dead_end.wanted)
        raise TrialPruned(str(dead_end))

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        if self._constraints_func is not None and state in (TrialState.COMPLETE, TrialState.PRUNED):
            store_constraints(study, trial, self._constraints_func)
        if state == TrialState.FAIL and has_heartbeat(study):
            note = read_note(trial)._replace(ended=True)
            store_attribute(study, trial, KEY, note.dump(trial.number))

    def reseed_rng(self) -> None:
        """Nothing to do: trials with different numbers never share their randomness."""

    def _search(self, study: Study) -> AbstractContextManager[Search]:
        return self._searches.use(study, lambda whole: Search(whole, self._options))

    # Pickles.

    def __getstate__(self) -> dict[str, Any]:
        """The options under one versioned key, beside whatever a subclass has added."""
        state = {key: value for key, value in self.__dict__.items() if key != "_searches"}
        ours = state.pop("_options")._asdict()
        ours["related"] = [digest._asdict() for digest in ours["related"]]
        ours["constraints_func"] = state.pop("_constraints_func")
        return {**state, KEY: {"version": PICKLE_VERSION, **ours}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        ours = dict(state[KEY])
        if (version := ours.pop("version")) > PICKLE_VERSION:
            raise ValueError(
                f"the pickled sampler has version {version}, and this release reads up to "
                f"{PICKLE_VERSION}; upgrade acro-asktell"
            )
        for later in range(version + 1, PICKLE_VERSION + 1):
            ours |= ADDED_IN_VERSION[later]
        ours["related"] = [Digest(**digest) for digest in ours["related"]]
        self.__dict__.update((key, value) for key, value in state.items() if key != KEY)
        self._constraints_func = ours.pop("constraints_func")
        self._options, self._searches = SamplerOptions(**ours), PerStudy()


def options_of(sampler: BaseSampler) -> SamplerOptions:
    """For the rest of this package. Another sampler has the defaults."""
    return sampler._options if isinstance(sampler, ACROSampler) else SamplerOptions()
