"""Working out a study's search space from its trials, at a cost per trial that stays flat."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial, TrialState

from acro_optuna.space.conditions import InferredCondition, Presence, can_switch
from acro_optuna.space.rules import ScannedRule
from acro_optuna.space.scale import Scale
from acro_optuna.space.search_space import Dimension, SearchSpace, Suggested
from acro_optuna.trials.note import read_note

# A range that has changed course this often, within this many trials, depends on other parameters.
# A user who narrows or widens it between runs gets nowhere near.
TURNS, TURN_WINDOW = 2, 20
PATIENCE = 10  # trials in a row that show a parameter to be gone, or to have been added


@dataclass
class Range:
    """What has been seen of one parameter."""

    scale: Scale
    code: float
    earlier: list[str]  # those listed before it, the nearest first: the likeliest switches
    newest: int  # the trial that the scale and the code are from
    switch: bool = False
    moves: list[float] = field(default_factory=lambda: [0.0, 0.0])  # the last of each bound
    turns: list[int] = field(default_factory=list)
    changed: bool = False
    dependent: bool = False

    def move(self, scale: Scale, number: int) -> None:
        moves = [scale.low - self.scale.low, scale.high - self.scale.high]
        if any(new * old < 0 for new, old in zip(moves, self.moves, strict=True)):
            self.turns = [*self.turns, number][-TURNS:]
            self.dependent |= len(self.turns) == TURNS and number - self.turns[0] <= TURN_WINDOW
        self.moves = [new or old for new, old in zip(moves, self.moves, strict=True)]
        self.scale, self.changed = scale, True
        self.switch = can_switch(scale) and not self.dependent


class SpaceInference:
    def __init__(self, rules: Sequence[ScannedRule] = ()) -> None:
        self._rules, self._ruled = rules, {name for rule in rules for name in rule.names}
        self._space = SearchSpace({})
        self._ranges: dict[str, Range] = {}
        self._presence = Presence()
        self._pinned: dict[str, float] = {}
        self._late: list[str] = []  # parameters that only trials before their first have lacked
        self._surprised = False  # whether a trial has come that the space does not foresee

    def read(self, trial: FrozenTrial) -> Suggested:
        """Take in a trial's parameters. An unfinished trial may be read again."""
        suggested, number, bit = Suggested({}, {}), trial.number, 1 << trial.number
        twins, presence, params = read_note(trial).twins, self._presence, trial.params
        for name, distribution in trial.distributions.items():
            known = self._ranges.get(name)
            if known is None or not known.scale.matches(distribution):
                known, scale = self._new_scale(name, distribution, number, suggested)
            else:
                scale = known.scale
            code = scale.code(params[name])
            if twins and name in twins:
                code = _twin(scale, code, twins[name])
            if known.switch and not scale.choices:
                code = scale.rounded(code)
            suggested.codes[name], suggested.scales[name] = code, scale
            if number >= known.newest:
                known.newest, known.code = number, code
            presence.having[name] |= bit
            if known.switch:
                presence.at[name][code] |= bit
        complete = trial.state == TrialState.COMPLETE
        trained = complete or (trial.state == TrialState.PRUNED and bool(trial.intermediate_values))
        if not presence.complete:
            self._surprised |= complete
            presence.started |= bit if suggested.codes else 0
        presence.complete |= bit if complete else 0
        presence.trained |= bit if trained else 0
        telling = trained or not presence.complete
        self._surprised = self._surprised or not self._foresees(suggested, telling)
        return suggested

    def _new_scale(
        self, name: str, distribution: BaseDistribution, number: int, suggested: Suggested
    ) -> tuple[Range, Scale]:
        scale, known = Scale(distribution), self._ranges.get(name)
        if known is None:
            earlier = list(reversed(suggested.codes))
            known = self._ranges[name] = Range(scale, 0.0, earlier, number, can_switch(scale))
            self._surprised = True
        elif number >= known.newest:
            self._surprised |= not known.dependent
            known.move(scale, number)
        return known, scale

    def _foresees(self, suggested: Suggested, whole: bool) -> bool:
        """Whether the space has the trial's parameters and, if it is `whole`, no others."""
        space = self._space
        if not space.conditions and suggested.codes.keys() == space.dimensions.keys():
            return True
        for name in suggested.codes:
            if name not in space.dimensions:
                if not self._is_constant(name):
                    return False
            elif not space.expects(name, suggested.codes):
                return False
        return not whole or space.is_whole(suggested)

    def _is_constant(self, name: str) -> bool:
        known = self._ranges[name]
        return known.scale.size == 1 and not known.changed and name not in self._ruled

    def pin(self, values: Mapping[str, Any], withheld: Set[str]) -> None:
        """Hold parameters at these values, or else at their last ones, and free all others."""
        pinned = {name: self._ranges[name].code for name in withheld}
        for name in values.keys() & self._ranges.keys():
            scale = self._ranges[name].scale
            with suppress(TypeError, ValueError):  # Optuna will tell the user what is wrong with it
                pinned[name] = scale.code(values[name]) if scale.choices else float(values[name])
        self._surprised |= pinned != self._pinned
        self._pinned = pinned

    def space(self) -> SearchSpace:
        """The space that fits what has been read. It is the same object until it changes."""
        if self._surprised:
            space, self._surprised = SearchSpace(self._dimensions(), self._rules), False
            if not space.same_as(self._space):
                self._space = space
            self._late = [name for name, d in space.dimensions.items() if self._is_late(name, d)]
        return self._space

    def added(self) -> set[str]:
        """The parameters that the user has added to the objective since the study began."""
        return {name for name in self._late if self._presence.having[name].bit_count() >= PATIENCE}

    @property
    def names(self) -> Set[str]:
        """Of all parameters that any trial has had."""
        return self._ranges.keys()

    @property
    def any_complete(self) -> bool:
        return bool(self._presence.complete)

    def is_explored(self) -> bool:
        """Whether a trial has completed, and no untried choice may still bring new parameters."""
        presence = self._presence
        return self.any_complete and all(
            sum(bool(trials & presence.trained) for trials in presence.at[name].values())
            >= known.scale.size
            for name, known in self._ranges.items()
            if known.switch and known.scale.choices
        )

    def _is_late(self, name: str, dimension: Dimension) -> bool:
        having = self._presence.having[name]
        return 0 < self._presence.lacking(name, dimension.condition) < having & -having

    def _dimensions(self) -> dict[str, Dimension]:
        found = {name: self._dimension(name) for name in self._ranges}
        switches = {
            name: dimension.scale
            for name, dimension in found.items()
            if self._ranges[name].switch and not dimension.relative
        }
        dimensions: dict[str, Dimension] = {}
        # A parent is in more trials than its child, so this order puts it first.
        for name in sorted(found, key=lambda name: -self._presence.having[name].bit_count()):
            order = [*self._ranges[name].earlier, *sorted(switches)]
            parents = {n: switches[n] for n in order if n in switches and n in dimensions}
            condition = self._presence.explain(name, parents)
            if self._is_constant(name) or (condition is None and self._has_vanished(name)):
                continue
            if condition and (held := dimensions[condition.parent].pinned) is not None:
                if held not in condition.codes:
                    continue
                condition = InferredCondition(condition.parent, (held,))
            dimensions[name] = replace(found[name], condition=condition)
        return dimensions

    def _dimension(self, name: str) -> Dimension:
        known, ruled = self._ranges[name], name in self._ruled
        if known.dependent and not known.scale.choices:
            return Dimension(known.scale, relative=True, ruled=ruled)
        dimension = Dimension(known.scale, pinned=self._pinned.get(name), ruled=ruled)
        try:
            dimension.parameter()
        except ValueError:  # more than the optimizer takes, such as a range that overflows a float
            return Dimension(known.scale, relative=True, ruled=ruled)
        return dimension

    def _has_vanished(self, name: str) -> bool:
        later = self._presence.complete >> self._presence.having[name].bit_length()
        return later.bit_count() >= PATIENCE


def _twin(scale: Scale, code: float, index: object) -> float:
    """The noted index of a choice, if Optuna would have recorded that as this code."""
    if isinstance(index, int) and 0 <= index < len(scale.choices):
        return index if scale.code(scale.choices[index]) == code else code
    return code
