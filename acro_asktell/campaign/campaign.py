"""One search, behind the door: its reactor, open candidates and results. Input is trusted here."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from acro_asktell.campaign.front import Front
from acro_asktell.campaign.history import Archive, Entry
from acro_asktell.campaign.options import Options
from acro_asktell.campaign.point import Point
from acro_asktell.campaign.spending import Spending
from acro_asktell.campaign.variants import TABLE
from acro_asktell.observations.curve import Curve
from acro_asktell.observations.objectives import Objectives, loss_of
from acro_asktell.observations.observation import Observation
from acro_asktell.reactor.dice import generator
from acro_asktell.reactor.protocol import NO_TICKET, PLAIN, Allowance, Product, Request, Ticket
from acro_asktell.space import Array, Space, Values


class Campaign:
    def __init__(self, space: Space, options: Options) -> None:
        self.space, self.options = space, options
        self.objectives = Objectives(options.objectives, options.maximize)
        self.reactor = TABLE[options.variant].build(space, self.objectives, options)
        self.archive = Archive(space, self.objectives.names)
        self.front = Front(self.objectives, [])
        self.open: dict[int, Point] = {}
        self.abandoned: dict[int, Point] = {}
        self.curves: dict[int, Curve] = {}  # of the candidates that have no result
        self.guesses: list[Values] = []
        self.notes: dict[
            str, Any
        ] = {}  # plain data that the command line and minimize keep with a campaign
        self.spending = Spending()
        self.next_id = self.told = 0

    def ask(self, id: int, allowance: Allowance | None = None) -> Point:
        """`allowance` is the caller's own limit. Of that and the cost budget, the tighter holds."""
        if self.guesses:
            return self.adopt(self.point(id, NO_TICKET, self._complete(self.guesses.pop(0), id)))
        if self.options.cost_budget is not None:
            ours = self.spending.allowance(self.options.cost_budget, len(self.open))
            allowance = allowance if allowance and allowance.left < ours.left else ours
        ticket, structure = self.reactor.propose(id, Request(allowance) if allowance else PLAIN)
        point = self.open[id] = Point(self.space, id, ticket, structure, None, False, time.time())
        if region := self.options.region:
            point.exact = region.exact(structure)
        if id >= self.next_id:
            self.next_id = id + 1
        return point

    def proposed(self, id: int, structure: Array) -> Point:
        """The point that a structure stands for, where nothing else is kept of it."""
        region = self.options.region
        exact = region.exact(structure) if region and region.allows(structure[None])[0] else None
        return Point(self.space, id, NO_TICKET, structure, exact)

    def enqueue(self, guess: Values) -> None:
        if region := self.options.region:  # now, so that a guess which breaks a rule is refused
            guess = region.complete(
                guess, generator(self.options.seed, self.next_id + len(self.guesses))
            )
        self.guesses.append(guess)

    def _complete(self, guess: Values, id: int) -> Values:
        """Fill a guess's gaps at random."""
        filler = generator(self.options.seed, id).random(self.space.size)
        given = self.space.structure(guess)
        values = self.space.values(np.where(np.isnan(given), filler, given))
        return [v if g is None or v is None else g for g, v in zip(guess, values, strict=True)]

    def untried(self, guesses: list[Any]) -> list[Any]:
        """Those of a user's guesses that no told, open or enqueued point agrees with."""
        told = (point for point, _ in self.archive)
        points = [*told, *self.open.values(), *self.abandoned.values()]
        known = [*self.guesses, *(point.values() for point in points)]

        def is_known(guess: Any) -> bool:
            values, _ = self.space.read(guess, partial=True, outside=False)
            given = [(i, value) for i, value in enumerate(values) if value is not None]
            return any(all(other[i] == value for i, value in given) for other in known)

        return [guess for guess in guesses if not is_known(guess)]

    def point(self, id: int, ticket: Ticket, values: Values, inside: bool = True) -> Point:
        structure = self.space.structure(values)
        if inside:  # undo rounding at the walls
            structure = self.space.clip(structure)
        return Point(self.space, id, ticket, structure, values, not inside, time.time())

    def adopt(self, point: Point) -> Point:
        self.reactor.expect(point.id, point.ticket, point.structure)
        self.open[point.id] = point
        self.next_id = max(self.next_id, point.id + 1)
        return point

    def abandon(self, point: Point, cost: float = 0.0) -> None:
        self.spending.abandoned += cost
        self.reactor.release(point.id, point.ticket)
        del self.open[point.id]
        if self.options.history:
            self.abandoned[point.id] = point
        else:
            self.curves.pop(point.id, None)

    def report(self, id: int, step: float, values: tuple[float, ...]) -> None:
        if id not in self.curves:
            self.curves[id] = Curve(self.objectives.count)
        self.curves[id].add(step, values)

    def is_warming_up(self, id: int) -> bool:
        """Whether it has reports, and the user has said that they show nothing yet."""
        return id in self.curves and self.curves[id].steps[-1] < self.options.warmup_steps

    def tell(self, point: Point, told: Observation) -> None:
        id, energy = point.id, None
        loss = loss_of(told.values[0], self.objectives.signs[0])
        if id in self.curves:
            told.curve = self.curves.pop(id).rows()
        if told.status == "ok":
            energy = loss
            self.front.offer(point, told)
        if self.options.history:
            self.archive.append(point, told)
        if self.open.pop(id, None) is None:
            self.abandoned.pop(id, None)
        self.told += 1
        self.spending.add(point, told.cost)
        self.reactor.absorb(Product(id, point.ticket, point.structure, loss, energy), told)

    def unmet_limits(self) -> str | None:
        """A plain statement, if there are feasible results and none is within every limit."""
        goals = self.objectives
        losses = np.array([goals.losses(told.values) for _, told in self.front.entries])
        if not len(losses) or (losses <= goals.limits).all(1).any():
            return None
        missed = [
            f"{name} {'<=' if sign > 0 else '>='} {sign * limit:g} (the nearest is {sign * best:g})"
            for name, sign, limit, best in zip(
                goals.names, goals.signs, goals.limits, losses.min(0), strict=True
            )
            if best > limit
        ]
        return "no result meets " + (
            "the limit " + ", or ".join(missed) if missed else "all the limits at once"
        )

    def retell(self, entries: Iterable[Entry]) -> Iterator[None]:
        """Take in results from another campaign, pausing after each."""
        for point, told in entries:
            self.reactor.expect(point.id, point.ticket, point.structure)
            self.tell(point, told)
            yield

    def corrected(self, point: Point, told: Observation) -> Campaign:
        """The campaign that comes of telling the history again, with this result in its place."""
        fresh = Campaign(self.space, self.options)
        for _ in fresh.retell((point, told) if e[0].id == point.id else e for e in self.archive):
            pass
        for waiting in self.open.values():
            fresh.adopt(waiting)
        fresh.abandoned, fresh.guesses, fresh.next_id = self.abandoned, self.guesses, self.next_id
        fresh.curves, fresh.notes = self.curves, self.notes
        fresh.spending.abandoned = self.spending.abandoned
        return fresh
