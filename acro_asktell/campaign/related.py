"""From the earlier studies that a user names to what is kept of them."""

from __future__ import annotations

import math
import os
import reprlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from acro_asktell.campaign.campaign import Campaign
from acro_asktell.campaign.record import read_cost
from acro_asktell.campaign.variants import catalysed
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.source import Source, representatives
from acro_asktell.space import Array, Space

MAX_RELATED = 50
REACH = 0.5  # a value further outside its range than this share of it says nothing of the inside

Results = tuple[Callable[[int], Any], Array, Array]  # a row's params; all rows' losses and costs


def read_related(
    given: Any, space: Space, objectives: Objectives, opened: Callable[[Any], Campaign | None]
) -> list[Source]:
    """`opened` gives the campaign behind an optimizer, an outcome or a path."""
    if given is None:
        return []
    if not isinstance(given, list | tuple):
        raise TypeError(f"related must be a list of earlier studies, got {reprlib.repr(given)}")
    if len(given) > MAX_RELATED:
        raise ValueError(f"related is limited to {MAX_RELATED} studies, got {len(given)}")
    sources = []
    for position, study in enumerate(given):
        name = os.fspath(study) if isinstance(study, str | os.PathLike) else f"related[{position}]"
        campaign = opened(study)
        try:
            results = (
                _of_campaign(campaign, objectives) if campaign else _of_pairs(study, objectives)
            )
            sources.append(_digest(results, space))
        except (TypeError, ValueError) as error:
            raise type(error)(f"{name}: {error}") from None
    return sources


def _of_pairs(pairs: Any, objectives: Objectives) -> Results:
    if hasattr(pairs, "get_trials"):
        raise TypeError(
            "this is an Optuna study; pass its results, "
            "[(t.params, t.value) for t in study.trials if t.state.name == 'COMPLETE'], "
            "with t.values for several objectives, and -t.value if its direction is the opposite"
        )
    if not isinstance(pairs, Sequence) or not all(
        isinstance(pair, tuple | list) and len(pair) in (2, 3) for pair in pairs
    ):
        raise TypeError(
            "expected an ACRO, an Outcome, a checkpoint's path or a list of (params, value) pairs; "
            f"got {reprlib.repr(pairs)}"
        )
    losses = [objectives.losses(objectives.read(pair[1], partial=True)) for pair in pairs]
    costs = [math.nan if len(p) < 3 or p[2] is None else read_cost(p[2]) for p in pairs]
    return lambda row: pairs[row][0], np.reshape(losses, (-1, objectives.count)), np.array(costs)


def _of_campaign(campaign: Campaign, objectives: Objectives) -> Results:
    """Objectives are matched by name or else by position, and each keeps its own direction."""
    theirs, space = campaign.objectives, campaign.space
    if campaign.options.history or campaign.options.variant != "auto":
        entries = list(campaign.archive) or campaign.front.entries
        points = [point for point, _ in entries]
        losses = np.reshape([theirs.losses(told.values) for _, told in entries], (-1, theirs.count))
        stopped = np.array([told.basis == "stopped" for _, told in entries], bool)
        costs = np.array([told.cost for _, told in entries])
    else:
        told = catalysed(campaign.reactor, campaign.options, "related").remembered
        points = [campaign.proposed(0, structure) for structure in told.points]
        losses, stopped, costs = told.losses.copy(), told.stopped, told.costs
    if not stopped.all():  # a report is no result; it was worse than the typical one
        losses[stopped] = np.fmax.reduce(losses[~stopped])
    by_name = bool(set(theirs.names) & set(objectives.names))
    matched = np.full((len(losses), objectives.count), np.nan)
    for i, name in enumerate(objectives.names):
        if name in theirs.names if by_name else i < theirs.count:
            matched[:, i] = losses[:, theirs.names.index(name) if by_name else i]
    return lambda row: space.params(points[row].values()), matched, np.where(stopped, np.nan, costs)


def _digest(results: Results, space: Space) -> Source:
    params_of, losses, costs = results
    rows = np.flatnonzero(~np.isnan(losses).all(1))
    if not len(rows):
        raise ValueError("it has no result with a value; leave it out")
    rows = rows[representatives(losses[rows])]
    named = [space.named(params_of(row)) for row in rows.tolist()]
    if not any(name in space.parameters for params in named for name in params):
        raise ValueError(
            f"it has no parameter in common with this study: {reprlib.repr(list(named[0]))} "
            f"against {reprlib.repr(space.names)}; rename them alike, or leave it out"
        )
    points = np.array([_structure(space, params) for params in named])
    # Keep what lies near the space. If little does, its far results still show a direction.
    near = ~((points < space.lower - REACH) | (points > space.upper + REACH)).any(1)
    near = near if near.mean() > 0.1 else np.ones(len(points), bool)
    points = np.clip(points, space.lower - REACH, space.upper + REACH)
    return Source(points[near], losses[rows][near], costs[rows][near])


def _structure(space: Space, params: Mapping[str, Any]) -> list[float]:
    """NaN for a parameter that was not there, or had a value that means nothing here."""
    coordinates = [math.nan] * space.size
    for i, axis in enumerate(space.axes):
        with suppress(KeyError, TypeError, ValueError, OverflowError):
            if (value := axis.read(params[axis.name])[0]) is not None:
                coordinates[i] = axis.coordinate(value)
    return coordinates
