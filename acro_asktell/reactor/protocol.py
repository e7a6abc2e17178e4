"""What passes between the optimizer and a reactor."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from acro_asktell.observations.observation import Observation
from acro_asktell.reactor.ledger import Ledger
from acro_asktell.space import Array
from acro_asktell.storage.records import stored

if TYPE_CHECKING:
    from acro_asktell.space.region.slice import Slice

INITIAL = "initial"
ON_WALL = "on-wall"
INTERMOLECULAR = "inter-molecular"
DECOMPOSITION = "decomposition"
SYNTHESIS = "synthesis"
FOREIGN = "foreign"  # a point that no reaction made
# Histories store a position in this tuple, so it may only grow at its end.
REACTIONS = (INITIAL, ON_WALL, INTERMOLECULAR, DECOMPOSITION, SYNTHESIS, FOREIGN)


class Ticket(NamedTuple):
    """All that a reactor must know about where a point came from, in order to settle it."""

    reaction: str
    parents: tuple[int, ...] = ()  # at most two molecule ids
    group: int = 0  # published variants: the id of the reaction's first product. auto: the epoch
    rates: tuple[float, ...] = ()  # at most two drawn settings, which success reinforces


NO_TICKET = Ticket(FOREIGN)


class Allowance(NamedTuple):
    """What a cost budget leaves for the next candidate."""

    budget: float  # all of it, for each of the candidates that are open at once
    left: float  # the part of that which is not spent


class Request(NamedTuple):
    """What one ask wants, beyond a good point."""

    allowance: Allowance | None = None
    fixed: Slice | None = None  # the points that have the values which the user holds
    guesses: Array | None = None  # the user's first ones; NaN where one names no value


PLAIN = Request()


@stored("id ticket structure loss energy")
@dataclass(slots=True, eq=False)
class Product:
    """An evaluated point, as far as energy is concerned."""

    id: int
    ticket: Ticket
    structure: Array  # NaN where a parameter was not used
    loss: float  # of the first objective: lower is better; NaN after a failure
    energy: float | None  # the loss, if the result is "ok"


class Reactor(Protocol):
    state: Any  # a dataclass that holds everything that changes

    @property
    def ledger(self) -> Ledger: ...

    @property
    def step(self) -> float:
        """The typical length of a move, as a share of a parameter's range."""

    @property
    def exhausted(self) -> bool:
        """Whether every point of the space is known to be told or open."""

    def propose(self, id: int, request: Request = PLAIN) -> tuple[Ticket, Array]:
        """Make a point, and expect its result."""

    def expect(self, id: int, ticket: Ticket, structure: Array) -> None:
        """Learn of an open point that `propose` did not make."""

    def absorb(self, product: Product, told: Observation) -> None:
        """Settle a reaction, and learn from what was told."""

    def release(self, id: int, ticket: Ticket) -> None:
        """Stop expecting a result."""
