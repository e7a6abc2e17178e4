"""Ranges that seem too narrow, as users get them, each with a bound to try."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

import numpy as np

from acro_asktell.campaign.campaign import Campaign
from acro_asktell.campaign.variants import catalysed
from acro_asktell.space import Categorical, Space, Values
from acro_asktell.space.axes import Axis

WIDER = 0.5  # a suggestion adds this share of the range, in the parameter's own scale
PERCENT = ("%", "percent", "pct")  # in a name or a unit, these make 100 a natural bound


@dataclass(frozen=True)
class NarrowRange:
    """A bound that seems to cut off better results."""

    name: str
    side: Literal["low", "high"]
    suggested: float  # a new value for that bound

    def __str__(self) -> str:
        return f"the range of {self.name} seems too narrow; try {self.side} = {self.suggested}"


def narrow_ranges(campaign: Campaign) -> list[NarrowRange]:
    reactor = catalysed(campaign.reactor, campaign.options, "narrow_ranges")
    space, region = campaign.space, campaign.options.region
    if region and region.size:  # it is the pool that limits the search
        return []
    from acro_asktell.auto.bounds import pressed  # here, so that importing stays quick

    units = campaign.notes.get("stated units", {})
    suggestions = {
        (i, side): bound
        for i, axis in enumerate(space.axes)
        if not space.categorical[i] and space.levels[i] > 1
        for side in (-1, 1)
        if (bound := _suggestion(axis, side, units.get(axis.name, ""))) is not None
    }
    found = []
    with reactor.guard():
        found = [
            NarrowRange(space.names[i], "high" if side > 0 else "low", suggestions[i, side])
            for i, side in pressed(space, reactor.remembered, reactor.answers, suggestions)
        ]
    return [one for one in found if not region or _rules_leave_room(space, region.rules, one)]


def narrow_ranges_if_any(campaign: Campaign) -> list[NarrowRange]:
    """For a summary, in which a published variant has nothing to say."""
    return narrow_ranges(campaign) if campaign.options.variant == "auto" else []


def _suggestion(axis: Axis, side: int, unit: str) -> float | None:
    """A round value past a bound, on the grid and short of any natural limit. None if none is."""
    bound, limit = axis.high if side > 0 else axis.low, _natural_limit(axis, side, unit)
    if axis.log:
        wanted = bound * max(axis.high / axis.low, 4) ** (side * WIDER)
        reach = abs(wanted - bound)
        precision = min(reach, wanted)
    else:  # a range with one infinite end has the width of its starting region
        width = axis.high - axis.low
        precision = reach = WIDER * (width if width < math.inf else axis.span * (axis.step or 1))
        wanted = bound + side * reach
    if not (math.isfinite(wanted) and precision > 0):
        return None
    wanted = round(wanted, -math.floor(math.log10(precision / 2)))
    if axis.step:  # a grid is counted from `low`, so it must move by whole steps
        step, end = (
            Fraction(str(axis.step)),
            Fraction(str(axis.value(axis.last) if side > 0 else bound)),
        )
        steps = max(round(abs(Fraction(str(wanted)) - end) / step), 1)
        if math.isfinite(limit):
            steps = min(steps, math.floor(abs(Fraction(limit) - end) / step))
        wanted = (int if axis.integer else float)(end + side * steps * step)
    else:
        wanted = min(wanted, limit) if side > 0 else max(wanted, limit)
    return wanted if side * (wanted - bound) > 0 and (wanted > 0 or not axis.log) else None


def _natural_limit(axis: Axis, side: int, unit: str) -> float:
    """The nearest one at or past a bound: 0, a count of 1, a share of 1, or 100%."""
    if side < 0:
        return 1.0 if axis.integer and axis.low >= 1 else 0.0 if axis.low >= 0 else -math.inf
    percent = any(word in f"{axis.name} {unit}".lower() for word in PERCENT)
    limits = [0.0, *([1.0] if axis.low >= -1 else []), *([100.0] if percent else [])]
    return next((limit for limit in limits if axis.high <= limit), math.inf)


def _rules_leave_room(space: Space, rules: list[str], found: NarrowRange) -> bool:
    """Whether any point would obey the rules just past the bound."""
    from acro_asktell.space.region import load_region

    i, parameter = space.names.index(found.name), space.parameters[found.name]
    assert not isinstance(parameter, Categorical)
    axis, side = space.axes[i], 1 if found.side == "high" else -1
    bound = axis.value(axis.last if side > 0 else axis.first)
    guess: Values = [None] * space.size
    guess[i] = bound + (side * axis.step or (found.suggested - bound) / 20)
    try:
        wider = replace(parameter, **{found.side: found.suggested})  # type: ignore[arg-type]
        region = load_region(Space({**space.parameters, found.name: wider}), rules, None)
        assert region
        region.complete(guess, np.random.default_rng(0))
    except ValueError:
        return False
    return True
