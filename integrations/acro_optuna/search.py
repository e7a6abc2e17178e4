"""The steps put together, for one study under one sampler's options."""

from __future__ import annotations

import reprlib
import secrets
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from optuna.study import Study

from acro_asktell import ACRO
from acro_optuna.observations.instances import reports_instances
from acro_optuna.observations.tracker import Tracker
from acro_optuna.related.digest import Digest
from acro_optuna.related.openings import Openings
from acro_optuna.related.translation import Translation
from acro_optuna.space.rules import parse
from acro_optuna.space.search_space import SearchSpace
from acro_optuna.trials.costs import CostFunc, Costs
from acro_optuna.trials.objectives import objectives_of
from acro_optuna.values.proposer import Proposer


class SamplerOptions(NamedTuple):
    seed: int | None = None
    variant: str = "auto"
    budget: int | None = None
    settings: Mapping[str, Any] | None = None
    related: Sequence[Digest] = ()
    noisy: bool = False
    rules: Sequence[str] = ()
    cost_budget: float | None = None
    cost_func: CostFunc | None = None


class Search:
    def __init__(self, study: Study, options: SamplerOptions) -> None:
        objectives = objectives_of(study)
        if objectives.several and options.variant != "auto":
            raise ValueError(
                f"the published variant {options.variant} lowers one energy, and this "
                f"multi-objective study has {len(objectives.names)} objectives; "
                "leave variant= out, or combine them into one"
            )
        seed = secrets.randbits(48) if options.seed is None else options.seed
        self._rules = rules = [parse(text) for text in options.rules]
        self._missed: set[str] = set()  # the names in rules that the user has been warned of
        self._count = len(options.related)
        self._related = related = Translation(options.related, objectives)

        def build(space: SearchSpace) -> ACRO:
            return ACRO(
                space.parameters,
                options.budget,
                seed,
                options.variant,
                settings=options.settings,
                history=False,
                related=related.option(space),
                noisy=options.noisy,
                rules=[rule.text for rule in space.rules] or None,
                cost_budget=options.cost_budget,
                **objectives.options(),
            )

        costs = None if options.cost_budget is None else Costs(study, options.cost_func)
        auto, instances = options.variant == "auto", reports_instances(study.pruner)
        self.tracker = Tracker(
            build, objectives, rules=rules, instances=instances, costs=costs, guessing=auto
        )
        self.proposer = Proposer(
            self.tracker,
            seed,
            Openings(options.related),
            rules,
            noisy=options.noisy,
            holding=auto,
            cheap=auto and costs is not None,
        )

    def check_related(self) -> None:
        """Refuse an earlier study that shares no parameter, once every choice has been tried."""
        space = self.tracker.inference.space()
        unrelated = self._related.unrelated(space)
        if unrelated and space.dimensions and self.tracker.inference.is_explored():
            theirs = sorted({name for params, _ in unrelated[0].results for name in params})
            raise ValueError(
                f"{unrelated[0].label} has no parameter in common with this study: it has "
                f"{reprlib.repr(theirs)}, and this one {reprlib.repr(list(space.dimensions))}; "
                "use the same names and choices, or leave it out"
            )

    def check_rules(self) -> None:
        """Warn once of a name that no trial has had. Any untried value may yet bring it."""
        inference = self.tracker.inference
        for rule in self._rules:
            unknown = sorted(rule.names - inference.names - self._missed)
            if unknown and inference.any_complete:
                self._missed.update(unknown)
                warnings.warn(
                    f"the rule {rule.text!r} names {unknown[0]!r}, which no trial has had; they "
                    f"have had {reprlib.repr(sorted(inference.names))}. The rule does not apply "
                    "until one has it, so correct the name if it is mistyped",
                    stacklevel=2,
                )

    def trust(self) -> list[float]:
        learner = self.tracker.learner()
        if learner is None:
            return [0.0] * self._count
        return self._related.trust(learner.space, learner.optimizer.trust)
