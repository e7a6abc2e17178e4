"""One search, behind the door: its reactor, open candidates and results. Input is trusted here."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from acro_asktell.candidate import Candidate, Result, _Point
from acro_asktell.history import History
from acro_asktell.reactor.dice import generator
from acro_asktell.reactor.protocol import NO_TICKET, Product, Ticket
from acro_asktell.records import from_plain, to_plain
from acro_asktell.space import Space, Values
from acro_asktell.space.storage import dump_space, load_space
from acro_asktell.variants import TABLE

ENERGY_LIMIT = 1e300  # losses are clipped to this, so that sums of energies stay finite


@dataclass(frozen=True)
class Options:
    variant: str
    settings: dict[str, float]
    seed: int
    budget: int | None
    maximize: bool
    history: bool


class Campaign:
    def __init__(self, space: Space, options: Options) -> None:
        self.space, self.options = space, options
        row = TABLE[options.variant]
        self.reactor = row.build(space, options.seed, options.budget, **options.settings)
        self.history = History(space)
        self.open: dict[int, Candidate] = {}
        self.abandoned: dict[int, Candidate] = {}
        self.guesses: list[Values] = []
        self.best: Result | None = None
        self.next_id = self.told = 0
        self._sign = -1.0 if options.maximize else 1.0

    def ask(self, id: int) -> Candidate:
        if self.guesses:
            return self.adopt(self.point(id, NO_TICKET, self._complete(self.guesses.pop(0), id)))
        ticket, structure = self.reactor.propose(id)
        candidate = self.open[id] = Candidate(self.space, id, ticket, structure)
        if id >= self.next_id:
            self.next_id = id + 1
        return candidate

    def _complete(self, guess: Values, id: int) -> Values:
        """Fill a guess's gaps at random."""
        filler = generator(self.options.seed, id).random(self.space.size)
        given = self.space.structure(guess)
        values = self.space.values(np.where(np.isnan(given), filler, given))
        return [v if g is None or v is None else g for g, v in zip(guess, values, strict=True)]

    def untried(self, guesses: list[Any]) -> list[Any]:
        """Those of a user's guesses that no told, open or enqueued point agrees with."""
        points: list[_Point] = [*self.history, *self.open.values(), *self.abandoned.values()]
        known = [*self.guesses, *(point._values() for point in points)]

        def is_known(guess: Any) -> bool:
            values, _ = self.space.read(guess, partial=True, outside=False)
            given = [(i, value) for i, value in enumerate(values) if value is not None]
            return any(all(other[i] == value for i, value in given) for other in known)

        return [guess for guess in guesses if not is_known(guess)]

    def point(self, id: int, ticket: Ticket, values: Values, inside: bool = True) -> Candidate:
        structure = self.space.structure(values)
        if inside:  # undo rounding at the walls
            structure = self.space.clip(structure)
        return Candidate(self.space, id, ticket, structure, values, not inside)

    def adopt(self, candidate: Candidate) -> Candidate:
        self.reactor.expect(candidate._id, candidate._ticket, candidate._structure)
        self.open[candidate._id] = candidate
        self.next_id = max(self.next_id, candidate._id + 1)
        return candidate

    def abandon(self, candidate: Candidate) -> None:
        self.reactor.release(candidate._id, candidate._ticket)
        del self.open[candidate._id]
        if self.options.history:
            self.abandoned[candidate._id] = candidate

    def tell(
        self, point: _Point, value: float, constraints: tuple[float, ...], estimate: bool
    ) -> None:
        id, loss, energy = point._id, value * self._sign, None
        if not -ENERGY_LIMIT < loss < ENERGY_LIMIT:
            loss = math.copysign(ENERGY_LIMIT, loss) if math.isfinite(loss) else math.nan
        if loss == loss and not estimate and (not constraints or all(c <= 0 for c in constraints)):
            energy = loss
            if self.best is None or value * self._sign < self.best._value * self._sign:
                self.best = Result(point, value, constraints, estimate)
        if self.options.history:
            self.history._append(point, value, constraints, estimate)
        if self.open.pop(id, None) is None:
            self.abandoned.pop(id, None)
        self.told += 1
        self.reactor.absorb(Product(id, point._ticket, point._structure, loss, constraints, energy))

    def retell(self, results: Iterator[Result]) -> Iterator[None]:
        """Take in results from another campaign, pausing after each."""
        for result in results:
            self.reactor.expect(result._id, result._ticket, result._structure)
            self.tell(result, result._value, result._constraints, result._estimate)
            yield

    def corrected(self, correction: Result) -> Campaign:
        """The campaign that there would be, had this result been told in the first place."""
        fresh = Campaign(self.space, self.options)
        for _ in fresh.retell(correction if r._id == correction._id else r for r in self.history):
            pass
        for candidate in self.open.values():
            fresh.adopt(candidate)
        fresh.abandoned, fresh.guesses, fresh.next_id = self.abandoned, self.guesses, self.next_id
        return fresh

    # As plain data.

    def dump(self) -> dict[str, Any]:
        best = self.best
        return {
            "space": dump_space(self.space),
            "options": to_plain(self.options),
            "reactor": to_plain(self.reactor.state),
            "history": self.history._dump(),
            "open": self._dump_points(list(self.open.values())),
            "abandoned": self._dump_points(list(self.abandoned.values())),
            "guesses": to_plain(self.guesses),
            "best": best and [self._dump_points([best]), best._value, list(best._constraints)],
            "next_id": self.next_id,
            "told": self.told,
        }

    @classmethod
    def load(cls, data: dict[str, Any]) -> Campaign:
        self = cls(load_space(data["space"]), from_plain(Options, data["options"]))
        self.reactor.state = from_plain(type(self.reactor.state), data["reactor"])
        self.history._restore(data["history"])
        self.open = self._load_points(data["open"])
        self.abandoned = self._load_points(data["abandoned"])
        self.guesses = to_plain(data["guesses"])
        if data["best"]:
            points, value, constraints = data["best"]
            [point] = self._load_points(points).values()
            self.best = Result(point, value, tuple(constraints), False)
        self.next_id, self.told = data["next_id"], data["told"]
        return self

    def _dump_points(self, points: list[_Point]) -> dict[str, Any]:
        return {
            "points": to_plain([(p._id, p._ticket, p._exact, p._outside) for p in points]),
            "structures": np.array([p._structure for p in points]).reshape(-1, self.space.size),
        }

    def _load_points(self, data: dict[str, Any]) -> dict[int, Candidate]:
        rows = zip(to_plain(data["points"]), np.array(data["structures"], float), strict=True)
        return {
            id: Candidate(self.space, id, from_plain(Ticket, ticket), structure, exact, outside)
            for (id, ticket, exact, outside), structure in rows
        }
