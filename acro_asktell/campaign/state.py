"""A campaign as plain data. A change to what is written here needs a migration."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from acro_asktell.campaign.campaign import Campaign
from acro_asktell.campaign.front import Front
from acro_asktell.campaign.options import Options
from acro_asktell.campaign.point import Point
from acro_asktell.campaign.spending import Spending
from acro_asktell.observations.curve import Curve
from acro_asktell.observations.objectives import read_objectives
from acro_asktell.observations.observation import Observation
from acro_asktell.observations.source import Source
from acro_asktell.reactor.protocol import Ticket
from acro_asktell.space import Space
from acro_asktell.storage import migrations
from acro_asktell.storage.records import from_plain, to_plain
from acro_asktell.storage.spaces import dump_space, load_space


def dump(campaign: Campaign) -> dict[str, Any]:
    front = campaign.front.entries
    return {
        "version": migrations.VERSION,
        "space": dump_space(campaign.space),
        "options": _dump_options(campaign.options),
        "reactor": to_plain(campaign.reactor.state),
        "history": campaign.archive.dump(),
        "open": _dump_points(campaign.open.values()),
        "abandoned": _dump_points(campaign.abandoned.values()),
        "curves": [[id, curve.rows()] for id, curve in campaign.curves.items()],
        "guesses": to_plain(campaign.guesses),
        "first_guesses": to_plain(campaign.first_guesses),
        "start": to_plain(campaign.start),
        "front": {
            **_dump_points(point for point, _ in front),
            "observations": to_plain([told.fields() for _, told in front]),
        },
        "notes": deepcopy(campaign.notes),
        "next_id": campaign.next_id,
        "told": campaign.told,
        "spending": to_plain(campaign.spending),
    }


def load(state: Mapping[str, Any]) -> Campaign:
    migrations.check(state)
    try:
        return _load(migrations.migrate(state))
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise ValueError(f"the optimizer's state is damaged: {error!r}") from error


def _load(data: dict[str, Any]) -> Campaign:
    space = load_space(data["space"])
    campaign = Campaign(space, _load_options(space, data["options"]))
    objectives = campaign.objectives
    campaign.reactor.state = from_plain(type(campaign.reactor.state), data["reactor"])
    campaign.archive.restore(data["history"])
    campaign.open = {point.id: point for point in _load_points(space, data["open"])}
    campaign.abandoned = {point.id: point for point in _load_points(space, data["abandoned"])}
    campaign.curves = {id: Curve(objectives.count, rows) for id, rows in data["curves"]}
    campaign.guesses = to_plain(data["guesses"])
    campaign.first_guesses = to_plain(data["first_guesses"])
    campaign.start = to_plain(data["start"])
    told = map(_load_observation, to_plain(data["front"]["observations"]))
    entries = list(zip(_load_points(space, data["front"]), told, strict=True))
    campaign.front = Front(objectives, entries)
    campaign.notes = deepcopy(data["notes"])
    campaign.next_id, campaign.told = data["next_id"], data["told"]
    campaign.spending = from_plain(Spending, data["spending"])
    return campaign


def _load_observation(fields: list[Any]) -> Observation:
    values, constraints, basis, errors, curve, cost, metrics, reason, told_at = fields
    record = cost, metrics and dict(metrics), reason, told_at
    return Observation(tuple(values), tuple(constraints), basis, tuple(errors), curve, *record)


def _dump_options(options: Options) -> dict[str, Any]:
    return {
        "variant": options.variant,
        "settings": dict(options.settings),
        "seed": options.seed,
        "budget": options.budget,
        "maximize": options.maximize,
        "history": options.history,
        "objectives": to_plain(options.objectives),
        "noisy": options.noisy,
        "rules": list(options.region.rules) if options.region else [],
        "pool": options.region.dump_pool() if options.region else None,
        "related": to_plain(options.related),
        "cost_budget": options.cost_budget,
        "warmup_steps": options.warmup_steps,
    }


def _load_options(space: Space, data: dict[str, Any]) -> Options:
    region = None
    if data["rules"] or data["pool"] is not None:
        from acro_asktell.space.region import load_region  # here, so that importing stays quick

        region = load_region(space, data["rules"], data["pool"])
    return Options(
        variant=data["variant"],
        settings=dict(data["settings"]),
        seed=data["seed"],
        budget=data["budget"],
        maximize=data["maximize"],
        history=data["history"],
        objectives=data["objectives"] and read_objectives(dict(data["objectives"])),
        noisy=data["noisy"],
        related=[from_plain(Source, source) for source in data["related"]],
        region=region,
        cost_budget=data["cost_budget"],
        warmup_steps=data["warmup_steps"],
    )


def _dump_points(points: Iterable[Point]) -> dict[str, Any]:
    listed = list(points)
    return {
        "points": to_plain([(p.id, p.ticket, p.exact, p.outside, p.asked_at) for p in listed]),
        "structures": np.array([p.structure for p in listed]),
        "dropped": [[p.id, dict(p.dropped)] for p in listed if p.dropped],
    }


def _load_points(space: Space, data: dict[str, Any]) -> list[Point]:
    structures = np.array(data["structures"], float).reshape(-1, space.size)
    rows = zip(to_plain(data["points"]), structures, strict=True)
    dropped = {id: dict(params) for id, params in data["dropped"]}
    return [
        Point(space, id, from_plain(Ticket, ticket), structure, exact, out, asked, dropped.get(id))
        for (id, ticket, exact, out, asked), structure in rows
    ]
