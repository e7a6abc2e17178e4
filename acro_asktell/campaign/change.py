"""A campaign on another space: its points are translated, and its history is told again."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from acro_asktell.campaign.campaign import Campaign
from acro_asktell.campaign.guesses import checked, start_of
from acro_asktell.campaign.point import Point, translate
from acro_asktell.campaign.variants import need_auto
from acro_asktell.observations.source import Source
from acro_asktell.space import Array, Categorical, Space, Values
from acro_asktell.space.axes import Axis, ChoiceAxis
from acro_asktell.space.region import Region, make_region
from acro_asktell.space.space import AsRun


def changed(campaign: Campaign, declared: Any, earlier: Any, rules: Any, pool: Any) -> Campaign:
    """The arguments are those of `ACRO.change_space`. The given campaign stays as it is."""
    old, space, options = campaign.space, Space(declared), campaign.options
    if campaign.told and not options.history:
        raise ValueError(
            "changing the space tells every result again, and history=False has kept none; "
            "start a new optimizer with related=[this one]"
        )
    _check_kinds(old, space)
    gaps = _read_earlier(space, earlier)
    if rules is ...:
        rules = options.region.rules if options.region else None
    if pool is ...:
        pool = _kept_pool(options.region, space)
    if region := make_region(space, rules, pool):
        need_auto(options.variant, "rules=" if pool is None else "pool=")
    related = [_source(source, old, space) for source in options.related]
    fresh = Campaign(space, replace(options, region=region, related=related))

    def moved(point: Point) -> Point:
        return _moved(point, options.region, fresh, gaps)

    fresh.succeed(campaign, ((moved(point), told) for point, told in campaign.archive), moved)
    fresh.guesses = [g for guess in campaign.guesses if (g := _guess(guess, old, fresh))]
    fresh.first_guesses = [g for one in campaign.first_guesses if (g := _guess(one, old, fresh))]
    fresh.start = _new_start(campaign, fresh)
    return fresh


# What may change.


def _check_kinds(old: Space, new: Space) -> None:
    shared = [name for name in new.names if name in old.parameters]
    if not shared:
        raise ValueError(
            f"the new space has no parameter in common with {reprlib.repr(old.names)}, so no "
            "result would carry over; keep their names, or start a new campaign"
        )
    for name in shared:
        pair = old.parameters[name], new.parameters[name]
        listed = [p.choices for p in pair if isinstance(p, Categorical)]
        if len(listed) == 1 and not any(
            isinstance(choice, Real) and not isinstance(choice, bool) for choice in listed[0]
        ):
            before, after = (s.axes[s.names.index(name)].describe() for s in (old, new))
            raise ValueError(
                f"{name} was {before}, and cannot become {after}; "
                "give the new parameter another name"
            )


def _read_earlier(space: Space, earlier: Any) -> Values:
    if earlier is None:
        return [None] * space.size
    if not isinstance(earlier, Mapping):
        raise TypeError(f"earlier must be a dict such as {{'heat': 25}}, got {earlier!r}")
    values: Values = [None] * space.size
    for name, given in earlier.items():
        if name not in space.parameters:
            space.read({name: given}, partial=True, outside=False)  # which has the words for it
        i = space.names.index(name)
        values[i], _ = space.axes[i].read(given)
        if values[i] is None:
            raise ValueError(f"earlier: {name} must be {space.axes[i].describe()}, got {given!r}")
    return values


def _kept_pool(region: Region | None, space: Space) -> list[dict[str, Any]] | None:
    """The rows that are whole points of the new space."""
    if (rows := region.pool() if region else None) is None:
        return None
    read = (translate(space, row) for row in rows)
    kept = [space.params(values) for values, inside, _ in read if inside and space.is_whole(values)]
    if not kept:
        raise ValueError("no row of the pool is a whole point of the new space; give a new pool")
    return kept


# Translation.


def _moved(point: Point, before: Region | None, fresh: Campaign, gaps: Values) -> Point:
    space, region, params = fresh.space, fresh.options.region, point.params()
    params = space.params(gaps) | params
    if not (point.outside or translate(point.space, point.space.params(point.values()))[1]):
        params = AsRun(params)  # it was just past a bound, and counted as inside
    values, inside, dropped = translate(space, params)
    if inside and region and not region.admits(values):
        # One that was told against the rules has counted all along, and goes on counting.
        inside = not point.outside and before is not None and not before.admits(point.values())
    dropped = {name: value for name, value in dropped.items() if name in point.params()}
    made = fresh.point(point.id, point.ticket, values, inside)
    return replace(made, asked_at=point.asked_at, dropped=dropped or None)


def _guess(guess: Values, old: Space, fresh: Campaign) -> Values | None:
    """None if the new space does not allow it."""
    values, inside, _ = translate(fresh.space, old.params(guess))
    with suppress(ValueError):
        return checked(fresh.space, fresh.options.region, values) if inside else None
    return None


def _new_start(campaign: Campaign, fresh: Campaign) -> Values | None:
    """All the starts, until they have been tried. After that, those that are new."""
    space, region = fresh.space, fresh.options.region
    if campaign.start or not campaign.next_id:
        return start_of(space, region)
    former = campaign.space.parameters
    news = {
        name
        for name, parameter in space.parameters.items()
        if name not in former or repr(former[name].start) != repr(parameter.start)
    }
    return start_of(space, region, news)


def _source(source: Source, old: Space, new: Space) -> Source:
    """A parameter that is new here is unknown there."""
    points = np.full((len(source.points), new.size), np.nan)
    for j, axis in enumerate(new.axes):
        if axis.name in old.parameters:
            i = old.names.index(axis.name)
            points[:, j] = _column(source.points[:, i], old.axes[i], axis)
    return replace(source, points=points)


def _column(coordinates: Array, old: Axis, new: Axis) -> list[float]:
    """Those past a bound stay as far past it, in the parameter's own units."""

    def moved(coordinate: float) -> float:
        t = coordinate * old.span + old.origin
        with suppress(TypeError, ValueError, OverflowError):
            if isinstance(old, ChoiceAxis):
                given = old.choices[round(t)]
            else:
                given = math.exp(t) if old.log else old.anchor + t * old.step if old.step else t
                given = float(f"{given:.12g}")  # so that it is found among choices
            if (value := new.read(given)[0]) is not None:
                return new.coordinate(value)
        return math.nan

    return list(map(moved, coordinates.tolist()))
