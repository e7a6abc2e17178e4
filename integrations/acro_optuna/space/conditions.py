"""Finding out which parameter switches another on, from the trials that had it and those without.

A set of trials is an integer here, with one bit for each trial number.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce
from operator import or_
from typing import NamedTuple

from acro_optuna.space.scale import Scale

MAX_SWITCH = 64  # a number with more levels than this is not taken for a switch
MAX_UNORDERED = 8  # with more levels than this, a number can only switch at a threshold


class InferredCondition(NamedTuple):
    parent: str
    codes: tuple[float, ...]  # those at which the child exists, or may for all that is known


def can_switch(scale: Scale) -> bool:
    return bool(scale.choices) or 0 < scale.size <= MAX_SWITCH


class Presence:
    """Which trials had which parameters, and at which codes."""

    def __init__(self) -> None:
        self.started = self.complete = 0
        self.trained = 0  # complete, or pruned after a report
        self.having: defaultdict[str, int] = defaultdict(int)
        self.at: defaultdict[str, defaultdict[float, int]] = defaultdict(lambda: defaultdict(int))

    def explain(self, child: str, parents: Mapping[str, Scale]) -> InferredCondition | None:
        """The simplest condition that fits every trial. Of equals, the first of `parents` wins.

        A parent is in every trial that its child is in, and in more, so there can be no circle.
        """
        present = self.having[child]
        for without in self._absences(present):
            for parent in sorted(parents, key=lambda name: len(self.at[name])):
                if not present & ~self.having[parent] and (
                    codes := self._switch(parent, parents[parent], present, without)
                ):
                    return InferredCondition(parent, codes)
        return None

    def lacking(self, name: str, condition: InferredCondition | None) -> int:
        """The complete trials that met a parameter's condition, and did not have it."""
        trials = self.complete & ~self.having[name]
        if condition is None or not trials:
            return trials
        at = self.at[condition.parent]
        return trials & reduce(or_, (at.get(code, 0) for code in condition.codes), 0)

    def _absences(self, present: int) -> list[int]:
        """The trials that show a parameter to be absent, from the boldest reading on.

        Only a complete trial is sure to have asked for all that it needs. A failed or running one
        is trusted until there is any such trial.
        """
        since_first = -(present & -present)  # the parameter may be a later addition
        boldest = self.trained if self.complete else self.started
        readings = boldest, self.complete, self.complete & since_first
        return [absent for absent in dict.fromkeys(r & ~present for r in readings) if absent]

    def _switch(self, parent: str, scale: Scale, present: int, absent: int) -> tuple[float, ...]:
        on = {code for code, trials in self.at[parent].items() if trials & present}
        off = {code for code, trials in self.at[parent].items() if trials & absent}
        if not on or not off or on & off:
            return ()
        codes = [scale.at_level(level) for level in range(scale.size)]
        if not scale.choices:
            if max(off) < min(on):
                return tuple(code for code in codes if code > max(off))
            if min(off) > max(on):
                return tuple(code for code in codes if code < min(off))
            if scale.size > MAX_UNORDERED:
                return ()
        return tuple(code for code in codes if code not in off)
