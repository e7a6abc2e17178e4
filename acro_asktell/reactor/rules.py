"""Where ACRO and canonical CRO differ: choosing a reaction, starting energy, and the step size."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import ClassVar

from acro_asktell.reactor.dice import Dice
from acro_asktell.reactor.ledger import Ledger, Molecule
from acro_asktell.reactor.protocol import DECOMPOSITION, INTERMOLECULAR, ON_WALL, SYNTHESIS
from acro_asktell.space import Space
from acro_asktell.storage.records import stored

LOSS_RATE_DEVIATION = 0.3
SUCCESS_FACTOR = 0.85  # the success rule multiplies or divides the step by this
SUCCESS_WINDOW = 10  # periods that it looks back over
SUCCESS_TARGET = 2  # new best values in that window, per update of a period: one in five
PERIODS = 100  # in a budget
DEFAULT_PERIOD = 100  # without a budget; the period that 10,000 evaluations would have
DECAY_FACTOR, DECAY_PERIOD = 0.99, 100  # CRO/D
STEP_LIMITS = 1e-300, 1e30  # only to keep an endless run within floating point


@stored("factor updates successes")
@dataclass(slots=True)
class Pace:
    """The state of a step rule."""

    factor: float = 1.0  # on the starting step
    updates: int = 0
    successes: list[int] = field(default_factory=lambda: [0])  # per period, the current one last


def decomposition_chance(size: int, initial: int) -> float:
    """Population feedback, eq. 5-7."""
    if size == 1:
        return 1.0
    pressure = (size - initial) / max(initial - 1, 1)
    return min(max((1 - pressure) / 2, 0.0), 1.0)


def loss_rate(dice: Dice) -> float:
    return min(1.0, abs(dice.loss) * LOSS_RATE_DEVIATION)


@dataclass(frozen=True)
class Adaptive:
    """ACRO."""

    population: int = 20
    collision_rate: float = 0.2
    change_rate: float = 1e-4
    period: int | None = None  # updates between two uses of the success rule

    buffer: ClassVar[float] = 0.0

    def choose(self, first: Molecule, second: Molecule | None, size: int, dice: Dice) -> str:
        if dice.resize < self.change_rate:
            splits = dice.collide < decomposition_chance(size, self.population)
            return DECOMPOSITION if splits else SYNTHESIS
        return INTERMOLECULAR if second and dice.collide < self.collision_rate else ON_WALL

    def starting_kinetic(self, ledger: Ledger) -> float:
        potentials = [molecule.potential for molecule in ledger.molecules.values()]
        return (max(potentials) - min(potentials)) * self.population  # eq. 3

    def kinetic_after_split(self, ledger: Ledger) -> float | None:
        return self.starting_kinetic(ledger)

    def new_loss_rate(self, dice: Dice) -> float:
        return loss_rate(dice)

    def starting_steps(self, space: Space) -> list[float]:
        return [0.5] * space.size  # eq. 9

    def adapt(self, pace: Pace, success: bool, budget: int | None) -> None:
        pace.successes[-1] += success
        period = self.period or ((budget // PERIODS or 1) if budget else DEFAULT_PERIOD)
        if pace.updates % period:
            return
        surplus = sum(pace.successes) - SUCCESS_TARGET * period
        if surplus > 0:
            pace.factor = min(pace.factor / SUCCESS_FACTOR, STEP_LIMITS[1])
        elif surplus < 0:
            pace.factor = max(pace.factor * SUCCESS_FACTOR, STEP_LIMITS[0])
        pace.successes = [*pace.successes[1 - SUCCESS_WINDOW :], 0]


@dataclass(frozen=True)
class Canonical:
    """CRO, with a fixed step."""

    population: int = 20
    collision_rate: float = 0.2
    step_size: float | None = 1.0  # in each parameter's own units; None is its whole range
    loss_rate: float = 0.1
    initial_kinetic: float = 1e7
    buffer: float = 1e5
    decomposition_threshold: int = 150_000
    synthesis_threshold: float = 10.0

    def choose(self, first: Molecule, second: Molecule | None, size: int, dice: Dice) -> str:
        if second and dice.collide < self.collision_rate:
            spent = max(first.kinetic, second.kinetic) <= self.synthesis_threshold
            return SYNTHESIS if spent else INTERMOLECULAR
        return DECOMPOSITION if first.idle > self.decomposition_threshold else ON_WALL

    def starting_kinetic(self, ledger: Ledger) -> float:
        return self.initial_kinetic

    def kinetic_after_split(self, ledger: Ledger) -> float | None:
        return None

    def new_loss_rate(self, dice: Dice) -> float:
        return self.loss_rate

    def starting_steps(self, space: Space) -> list[float]:
        widths: list[float] = space.widths.tolist()
        return [min((self.step_size or width) / width, STEP_LIMITS[1]) for width in widths]

    def adapt(self, pace: Pace, success: bool, budget: int | None) -> None:
        """The step never changes."""


@dataclass(frozen=True)
class Decaying(Canonical):
    """CRO/D: the step starts at the whole range and shrinks on a schedule."""

    step_size: float | None = None

    def adapt(self, pace: Pace, success: bool, budget: int | None) -> None:
        if pace.updates % DECAY_PERIOD == 0:
            pace.factor = max(pace.factor * DECAY_FACTOR, STEP_LIMITS[0])
