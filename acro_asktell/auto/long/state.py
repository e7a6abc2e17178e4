"""All that changes in a long run, beside the context's contents."""

from __future__ import annotations

from dataclasses import dataclass, field

from acro_asktell.auto.long.descent import Descent
from acro_asktell.auto.long.rates import Rates
from acro_asktell.auto.long.schedule import Epoch
from acro_asktell.reactor.protocol import Ticket
from acro_asktell.space import Array
from acro_asktell.storage.records import stored


@stored("ticket products forecast")
@dataclass(slots=True)
class Planned:
    ticket: Ticket
    products: Array  # the chosen one. For the descent: a direction, as its start is not yet known
    forecast: float | None = None


@stored("epoch rates descent former planned forecasts verdicts trust slopes")
@dataclass(slots=True)
class LongState:
    epoch: Epoch
    rates: Rates
    descent: Descent = field(default_factory=Descent)
    former: list[Array] = field(default_factory=list)  # structures that molecules have left
    planned: list[Planned] = field(default_factory=list)  # the next one last
    forecasts: dict[int, float] = field(default_factory=dict)  # by candidate id
    verdicts: list[float] = field(default_factory=list)  # forecast, loss, forecast, ...
    trust: float = 0.5  # how well the model has been ranking, from -1 to 1
    slopes: Array | None = None  # what the last model left for the next
