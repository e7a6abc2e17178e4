"""Keeping to the rules one parameter at a time, where the optimizer's candidate cannot.

That is so while a parameter is new, its range depends on others, or a fixed value is out of range.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

from optuna.trial import FrozenTrial

from acro_asktell import ACRO, Categorical, Float
from acro_optuna.space.rules import UNNAMED, ScannedRule
from acro_optuna.space.scale import Scale
from acro_optuna.space.search_space import Dimension, Parameter, SearchSpace
from acro_optuna.trials.fixed import fixed_by_trial
from acro_optuna.values.proposal import Proposal


class DeadEnd(Exception):
    """No value of a parameter obeys the rules, with the values that the trial has already."""

    def __init__(self, message: str, wanted: Any) -> None:
        super().__init__(message)
        self.wanted = wanted


class Obedience:
    def __init__(self, rules: Sequence[ScannedRule], seed: int) -> None:
        self._rules, self._seed = rules, seed
        self.names = {name for rule in rules for name in rule.names}

    def hides(self, space: SearchSpace, name: str) -> bool:
        """Whether a parameter is in a rule that the optimizer for this space cannot be given."""
        return any(name in rule.names and rule not in space.rules for rule in self._rules)

    def value(
        self,
        trial: FrozenTrial,
        held: Mapping[str, Any],
        proposal: Proposal,
        name: str,
        scale: Scale,
        wanted: Any,
    ) -> Any:
        """The wanted value if the rules allow it, and otherwise a random one that they do."""
        fixed = {**held, **fixed_by_trial(trial)}
        given = {other: fixed[other] for other in self.names & fixed.keys() - {name}}
        proposed = proposal.space.decode(proposal.candidate).values()
        followed = all(
            other in proposed and proposed[other] == value
            for other, value in {**given, name: wanted}.items()
        )
        if followed and not self.hides(proposal.space, name):
            return wanted
        seed = self._seed + trial.number
        for parameters, rules in self._outlooks(trial, fixed, proposal, name, scale):
            try:
                value = _complete(parameters, rules, given, name, wanted, seed)
            except ValueError as error:
                cause = error
            else:
                return value if scale.choices or value is wanted else scale.storable(value)
        raise DeadEnd(f"no value of {name} obeys the rules, given {given}: {cause}", wanted)

    def _outlooks(
        self,
        trial: FrozenTrial,
        fixed: Mapping[str, Any],
        proposal: Proposal,
        name: str,
        scale: Scale,
    ) -> Iterator[tuple[dict[str, Parameter], Sequence[ScannedRule]]]:
        """Spaces that the trial may turn out to have. In the last, nothing more is to come."""
        space, others = proposal.space, self.names - {name}
        scales = {other: dimension.scale for other, dimension in space.dimensions.items()}
        scales |= {other: Scale(known) for other, known in trial.distributions.items()}
        now = {name: _parameter(scale)}
        for other in others & fixed.keys():
            if other in scales and scales[other].choices:
                now[other] = _parameter(scales[other])
            elif isinstance(fixed[other], Real):  # it may be out of range
                now[other] = Float(fixed[other], fixed[other])
        codes = {n: scales[n].foreign_code(fixed[n]) for n in fixed.keys() & scales.keys()}
        codes, later = proposal.params | codes, others - now.keys()
        absent = {n: _parameter(scales[n], active=False) for n in later & scales.keys()}
        coming = {n: _parameter(scales[n]) for n in absent if space.expects(n, codes)}
        # The parameters in a rule are often alike, as the parts of a mixture are.
        if not scale.choices and (unknown := later - scales.keys()):
            yield now | absent | coming | dict.fromkeys(unknown, now[name]), self._rules
            if scale.step:  # or only their ranges are
                smooth = Float(scale.low, scale.high)
                yield now | absent | coming | dict.fromkeys(unknown, smooth), self._rules
        if coming:
            yield now | absent | coming, self._rules
        yield now | absent, [rule for rule in self._rules if name in rule.names]


def _parameter(scale: Scale, active: bool = True) -> Parameter:
    """In the user's own terms, as rules are."""
    when = None if active else {UNNAMED: [True]}
    if scale.choices:  # Optuna lets a choice be listed twice
        return Categorical(list({repr(c): c for c in scale.choices}.values()), when=when)
    return Dimension(scale).parameter(when)


def _complete(
    parameters: dict[str, Parameter],
    rules: Sequence[ScannedRule],
    given: Mapping[str, Any],
    name: str,
    wanted: Any,
    seed: int,
) -> Any:
    texts = [rule.text for rule in rules if rule.names <= parameters.keys()]
    if not texts:
        return wanted
    space = {**dict(sorted(parameters.items())), UNNAMED: Categorical([False, True])}
    settled = {other: given[other] for other in given.keys() & parameters.keys()} | {UNNAMED: False}
    optimizer = ACRO(space, seed=seed, rules=texts)
    with suppress(ValueError):
        optimizer.enqueue({**settled, name: wanted})
        return wanted
    optimizer.enqueue(settled)
    return optimizer.ask().params[name]
