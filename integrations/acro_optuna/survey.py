"""Working out a study's search space from its trials, at a cost per trial that stays flat."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass, field, replace

from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial, TrialState

from acro_optuna.conditions import Condition, Evidence, can_switch
from acro_optuna.layout import Dimension, Layout, Run
from acro_optuna.note import read_note
from acro_optuna.scale import Scale

# A range that has changed course this often, within this many trials, depends on other parameters.
# A user who narrows or widens it between runs gets nowhere near.
TURNS, TURN_WINDOW = 2, 20
PATIENCE = 10  # complete trials that may lack a parameter, unexplained, before it is dropped


@dataclass
class Range:
    """What has been seen of one parameter."""

    scale: Scale
    code: float
    earlier: list[str]  # the parameters that were asked for before it, the nearest first
    newest: int  # the trial that the scale and the code are from
    switch: bool = False
    moves: list[float] = field(default_factory=lambda: [0.0, 0.0])  # the last of each bound
    turns: list[int] = field(default_factory=list)
    changed: bool = False
    floating: bool = False

    def move(self, scale: Scale, number: int) -> None:
        moves = [scale.low - self.scale.low, scale.high - self.scale.high]
        if any(new * old < 0 for new, old in zip(moves, self.moves, strict=True)):
            self.turns = [*self.turns, number][-TURNS:]
            self.floating |= len(self.turns) == TURNS and number - self.turns[0] <= TURN_WINDOW
        self.moves = [new or old for new, old in zip(moves, self.moves, strict=True)]
        self.scale, self.changed = scale, True
        self.switch = can_switch(scale) and not self.floating


class Survey:
    def __init__(self) -> None:
        self.layout = Layout({})
        self._ranges: dict[str, Range] = {}
        self._evidence = Evidence()
        self._pinned: dict[str, float] = {}
        self._surprised = False  # whether a trial has come that the layout does not foresee

    def note(self, trial: FrozenTrial) -> Run:
        """Take in a trial's parameters. An unfinished trial may be noted again."""
        run, number, bit = Run({}, {}), trial.number, 1 << trial.number
        twins, evidence, params = read_note(trial).twins, self._evidence, trial.params
        for name, distribution in trial.distributions.items():
            known = self._ranges.get(name)
            if known is None or not known.scale.matches(distribution):
                known, scale = self._new_scale(name, distribution, number, run)
            else:
                scale = known.scale
            code = scale.code(params[name])
            if twins and name in twins:
                code = _twin(scale, code, twins[name])
            run.codes[name], run.scales[name] = code, scale
            if number >= known.newest:
                known.newest, known.code = number, code
            evidence.having[name] |= bit
            if known.switch:
                evidence.at[name][code] |= bit
        complete = trial.state == TrialState.COMPLETE
        trained = complete or (trial.state == TrialState.PRUNED and bool(trial.intermediate_values))
        if not evidence.complete:
            self._surprised |= complete
            evidence.noted |= bit if run.codes else 0
        evidence.complete |= bit if complete else 0
        evidence.trained |= bit if trained else 0
        telling = trained or not evidence.complete
        self._surprised = self._surprised or not self._foresees(run, telling)
        return run

    def _new_scale(
        self, name: str, distribution: BaseDistribution, number: int, run: Run
    ) -> tuple[Range, Scale]:
        scale, known = Scale(distribution), self._ranges.get(name)
        if known is None:
            earlier = list(reversed(run.codes))
            known = self._ranges[name] = Range(scale, 0.0, earlier, number, can_switch(scale))
            self._surprised = True
        elif number >= known.newest:
            self._surprised |= not known.floating
            known.move(scale, number)
        return known, scale

    def _foresees(self, run: Run, whole: bool) -> bool:
        """Whether the layout has the trial's parameters and, if it is `whole`, no others."""
        layout = self.layout
        if not layout.conditions and run.codes.keys() == layout.dimensions.keys():
            return True
        for name in run.codes:
            if name not in layout.dimensions:
                if not self._is_constant(name):
                    return False
            elif not layout.expects(name, run.codes):
                return False
        return not whole or layout.is_whole(run)

    def _is_constant(self, name: str) -> bool:
        return self._ranges[name].scale.size == 1 and not self._ranges[name].changed

    def pin(self, names: Set[str]) -> None:
        """Hold these parameters at the codes that they last had, and free all others."""
        pinned = {name: self._ranges[name].code for name in names}
        self._surprised |= pinned != self._pinned
        self._pinned = pinned

    def update(self) -> Layout:
        """The layout that fits what has been noted. It is the same object until it changes."""
        if self._surprised:
            layout, self._surprised = Layout(self._dimensions()), False
            if not layout.same_as(self.layout):
                self.layout = layout
        return self.layout

    def _dimensions(self) -> dict[str, Dimension]:
        found = {name: self._dimension(name) for name in self._ranges}
        switches = {
            name: dimension.scale
            for name, dimension in found.items()
            if self._ranges[name].switch and not dimension.relative
        }
        dimensions: dict[str, Dimension] = {}
        # A parent is in more trials than its child, so this order puts it first.
        for name in sorted(found, key=lambda name: -self._evidence.having[name].bit_count()):
            order = [*self._ranges[name].earlier, *sorted(switches)]
            parents = {n: switches[n] for n in order if n in switches and n in dimensions}
            condition = self._evidence.explain(name, parents)
            if self._is_constant(name) or (condition is None and self._has_vanished(name)):
                continue
            if condition and (held := dimensions[condition.parent].pinned) is not None:
                if held not in condition.codes:
                    continue
                condition = Condition(condition.parent, (held,))
            dimensions[name] = replace(found[name], condition=condition)
        return dimensions

    def _dimension(self, name: str) -> Dimension:
        known = self._ranges[name]
        if known.floating and not known.scale.choices:
            return Dimension(known.scale, relative=True)
        dimension = Dimension(known.scale, pinned=self._pinned.get(name))
        try:
            dimension.parameter()
        except ValueError:  # more than the optimizer takes, such as a range that overflows a float
            return Dimension(known.scale, relative=True)
        return dimension

    def _has_vanished(self, name: str) -> bool:
        later = self._evidence.complete >> self._evidence.having[name].bit_length()
        return later.bit_count() >= PATIENCE


def _twin(scale: Scale, code: float, index: object) -> float:
    """The noted index of a choice, if Optuna would have recorded that as this code."""
    if isinstance(index, int) and 0 <= index < len(scale.choices):
        return index if scale.code(scale.choices[index]) == code else code
    return code
