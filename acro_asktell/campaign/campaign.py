"""One search, behind the door: its reactor, open candidates and results. Input is trusted here."""

from __future__ import annotations

import time
from collections.abc import Callable, Container, Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from acro_asktell.campaign.front import Front
from acro_asktell.campaign.guesses import FIRST_GUESSES, agrees, checked, guessed, joined, slice_of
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

if TYPE_CHECKING:
    from acro_asktell.space.region.slice import Slice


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
        self.first_guesses: list[Values] = []  # those from before the first result, kept for good
        self.start: Values | None = None  # the parameters' own guess, until it has been tried
        self.notes: dict[str, Any] = {}  # plain data that the command line and minimize keep here
        self.spending = Spending()
        self.next_id = self.told = 0

    def ask(self, id: int, allowance: Allowance | None = None, fixed: Slice | None = None) -> Point:
        """`allowance` is the caller's own limit. Of that and the cost budget, the tighter holds."""
        guess = self._take_guess(fixed) if self.guesses or self.start else None
        if guess is not None:
            if (values := self._without_model(guess, id)) is not None:
                return self.adopt(self.point(id, NO_TICKET, values))
            fixed = slice_of(self.space, self.options.region, guess)
        if (budget := self.options.cost_budget) and self.spending.left(budget):
            ours = self.spending.allowance(budget, len(self.open))
            allowance = allowance if allowance and allowance.left < ours.left else ours
        plain = allowance is None and fixed is None and self._guessed is None
        request = PLAIN if plain else Request(allowance, fixed, self._guessed)
        ticket, structure = self.reactor.propose(id, request)
        if fixed and not fixed.allows(structure):
            structure = fixed.sample(1, generator(self.options.seed, id))[0]
            self.reactor.release(id, ticket)
            self.reactor.expect(id, ticket, structure)
        ticket = ticket if guess is None else NO_TICKET
        point = self.open[id] = Point(self.space, id, ticket, structure, None, False, time.time())
        if region := fixed or self.options.region:
            point.exact = region.exact(structure)
        if id >= self.next_id:
            self.next_id = id + 1
        return point

    @cached_property
    def _guessed(self) -> Array | None:
        return guessed(self.space, self.first_guesses)

    def _take_guess(self, fixed: Slice | None) -> Values | None:
        """The first that goes with the fixed values. The start comes last, unless it is tried."""
        if self.start and agrees(self.start, self._known()):
            self.start = None
        for i, guess in enumerate([*self.guesses, self.start] if self.start else self.guesses):
            taken = joined(self.space, self.options.region, guess, fixed.held) if fixed else guess
            if taken is not None:
                if i < len(self.guesses):
                    del self.guesses[i]
                else:
                    self.start = None
                return taken
        return None

    def _without_model(self, guess: Values, id: int) -> Values | None:
        """A guess as a whole point, with random values in its gaps. None if a model can do that."""
        if self.space.is_whole(guess):
            return guess
        options, rng = self.options, generator(self.options.seed, id)
        if options.variant != "auto":
            from acro_asktell.space.region.slice import filled  # so that importing stays quick

            return filled(self.space, guess, rng)
        if self.told or options.related:
            return None
        return slice_of(self.space, options.region, guess).draw(rng)

    def proposed(self, id: int, structure: Array) -> Point:
        """The point that a structure stands for, where nothing else is kept of it."""
        region = self.options.region
        exact = region.exact(structure) if region and region.allows(structure[None])[0] else None
        return Point(self.space, id, NO_TICKET, structure, exact)

    def enqueue(self, guess: Values) -> None:
        self.guesses.append(checked(self.space, self.options.region, guess))
        if not self.told and len(self.first_guesses) < FIRST_GUESSES:
            self.first_guesses.append(guess)
            self.__dict__.pop("_guessed", None)

    def _known(self) -> Iterator[Values]:
        """The points that are told, open or enqueued."""
        told = (point for point, _ in chain(self.archive, self.front.entries))
        points = chain(told, self.open.values(), self.abandoned.values())
        return chain(self.guesses, (point.values() for point in points))

    def untried(self, guesses: list[Any]) -> list[Any]:
        """Those of a user's guesses that no told, open or enqueued point agrees with."""
        known = list(self._known())
        read = (self.space.read(guess, partial=True, outside=False)[0] for guess in guesses)
        return [g for g, values in zip(guesses, read, strict=True) if not agrees(values, known)]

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
        if point.outside or told.basis != "measured":
            told.place(point.outside)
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
        fresh.succeed(self, ((point, told) if e[0].id == point.id else e for e in self.archive))
        return fresh

    def reopened(self, ids: Container[int]) -> Campaign:
        """The campaign in which these results never came. What they cost stays spent."""
        fresh = Campaign(self.space, self.options)
        fresh.succeed(self, (entry for entry in self.archive if entry[0].id not in ids))
        for point, _ in self.archive:
            if point.id in ids:
                fresh.adopt(point)
        fresh.spending.abandoned += self.spending.told - fresh.spending.told
        return fresh

    def succeed(
        self,
        former: Campaign,
        entries: Iterable[Entry],
        moved: Callable[[Point], Point] = lambda point: point,
    ) -> None:
        """Take in these results, and all else that the former campaign has."""
        for _ in self.retell(entries):
            pass
        for waiting in former.open.values():
            self.adopt(moved(waiting))
        self.abandoned = {id: moved(point) for id, point in former.abandoned.items()}
        self.guesses, self.start, self.next_id = former.guesses, former.start, former.next_id
        self.curves, self.notes = former.curves, former.notes
        self.first_guesses = former.first_guesses
        self.spending.abandoned = former.spending.abandoned
