"""Which of a campaign's points a caller means, and what may still be told of it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from acro_asktell.campaign.campaign import Campaign
from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.campaign.point import Point, translate
from acro_asktell.campaign.reading import read_id
from acro_asktell.campaign.record import Record
from acro_asktell.observations.observation import Observation
from acro_asktell.reactor.protocol import NO_TICKET


def find(campaign: Campaign, given: Candidate | int) -> tuple[Point, Observation | None]:
    """The point, and what was told of it, if anything."""
    theirs, told = point_of(given) if isinstance(given, (Candidate, Result)) else None, None
    id = read_id(given) if theirs is None else theirs.id
    known = campaign.open.get(id) or campaign.abandoned.get(id)
    if known is None:
        if (entry := campaign.archive.find(id)) is None:
            forgot = ", or it is closed and history=False forgot it"
            kept = "" if campaign.options.history else forgot
            raise ValueError(f"unknown candidate id {id}: it was never asked for{kept}")
        known, told = entry
    if theirs is not known and isinstance(given, Candidate):
        rerun = told is not None and known.exact is not None
        if not (rerun or known.is_same(point_of(given)) or _was(known, given.params)):
            raise ValueError(f"candidate {id} was asked of another optimizer; use add()")
    return known, told


def _was(known: Point, params: Any) -> bool:
    """Whether the point had these params, perhaps before the space was changed."""
    with suppress(TypeError, ValueError):
        values, _, dropped = translate(known.space, known.space.named(params))
        pairs = zip(values, known.values(), strict=True)
        same = all(value is None or value == ours for value, ours in pairs)
        return same and repr(sorted(dropped.items())) == repr(sorted((known.dropped or {}).items()))
    return False


def waiting(campaign: Campaign, given: Candidate | int) -> Point:
    point, told = find(campaign, given)
    if told is not None:
        raise ValueError(f"candidate {point.id} already has a result, so it is not open")
    return point


def unused(campaign: Campaign, given: Any) -> int:
    """The id for a new point: the next one, unless one is given."""
    if given is None:
        return campaign.next_id
    if (id := read_id(given)) < campaign.next_id:
        taken = id in campaign.open or id in campaign.abandoned or campaign.archive.find(id)
        if taken or id in campaign.reactor.ledger.molecules:
            raise ValueError(f"id {id} is in use; pass another, or none")
    return id


def as_run(campaign: Campaign, known: Point, params: Any) -> Point:
    """The point as it was really run. It is the same object if that is as it was asked."""
    if params is None:
        return known
    space, named = campaign.space, campaign.space.named(params)
    if not known.fits() and named.keys() == known.params().keys() and _was(known, named):
        return known
    gone = [name for name in known.dropped or () if name not in space.parameters]
    dropped = {name: named.get(name, known.params()[name]) for name in gone}
    if gone:
        named = type(named)({name: named[name] for name in named if name not in gone})  # type: ignore[call-arg]
    values, _ = space.read(named, partial=False, outside=False)
    if values == known.values() and not dropped:
        return known
    point = campaign.point(known.id, NO_TICKET, values)
    return replace(point, asked_at=known.asked_at, dropped=dropped or None)


def settle(
    campaign: Campaign, given: Candidate | int, told: Observation, params: Any, record: Record
) -> None:
    """Tell a result, or else check that it is the one which was told before."""
    known, before = find(campaign, given)
    point = known if params is None else as_run(campaign, known, params)
    if before is None:
        if point is not known:
            campaign.reactor.release(known.id, known.ticket)
        campaign.tell(record.write(point, told), told)
        return
    told.place(point.outside)
    same = point is known or (point.is_same(known) and not point.outside)
    if not same or told != before or record.contradicts(before):
        what = "cost, metric or reason" if same and told == before else "result"
        raise ValueError(
            f"candidate {known.id} already has a different {what}, "
            f"{Result(known, before, campaign.objectives.names)!r}; use correct() to replace it"
        )
