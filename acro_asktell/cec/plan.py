"""What is to be run: the protocol that all runs of a folder share, and a selection of runs."""

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from acro_asktell.cec import contenders
from acro_asktell.cec.suites import Suite, suite_named
from acro_asktell.checks import whole

MAX_RUNS = 1_000  # Twenty times any protocol's; the plan of a race is held in memory.
MAX_BUDGET = 10**9  # A thousand times any protocol's: hours for a single run.
# A quick race has few runs sooner than short ones, since the published variants need long ones.
QUICK_VARIANTS = ("ACRO/BP", "CRO/BP")
QUICK_RUNS = 4  # The fewest with which a rank-sum test can reach significance.
QUICK_SECONDS = 110.0  # Of processor time: about a minute on two cores.


class Task(NamedTuple):
    """One run of one variant on one function. Runs count from 1."""

    function: int
    variant: str
    run: int


@dataclass(frozen=True)
class Protocol:
    """The settings that decide what a run finds. Runs compare only under equal ones."""

    suite: str
    dimension: int
    budget: int
    seed: int

    @property
    def rules(self) -> Suite:
        return suite_named(self.suite)

    def checkpoints(self) -> list[int]:
        """The evaluation counts at which the competition records the error."""
        shares = self.rules.checkpoints(self.dimension)
        # Rounding first keeps 0.7 * 300,000 from being cut down to 209,999.
        return [max(1, int(round(share * self.budget, 6))) for share in shares]

    def seed_of(self, task: Task) -> int:
        """A seed that no other run, worker count or order of work can change."""
        key = f"{self.seed} {self.suite} {self.dimension} {task.function} {task.variant} {task.run}"
        return int.from_bytes(hashlib.sha256(key.encode()).digest()[:4], "big")


@dataclass(frozen=True)
class Selection:
    """The runs that one command asks for."""

    functions: tuple[int, ...]
    variants: tuple[str, ...]
    runs: int

    def tasks(self) -> list[Task]:
        """Every first run before any second, so that a race cut short is still a fair one."""
        return [
            Task(function, variant, run)
            for run in range(1, self.runs + 1)
            for function in self.functions
            for variant in self.variants
        ]


def select(
    suite: Suite,
    functions: Iterable[int] | None,
    variants: Iterable[str] | None,
    runs: int | None,
    quick: bool,
) -> Selection:
    """Check a caller's choices, and fill in the rest from the suite's protocol."""
    if functions is None:
        everything = set(range(1, len(suite.function_names) + 1)) - set(suite.withdrawn)
        functions = suite.quick_functions if quick else everything
    if variants is None:
        variants = QUICK_VARIANTS if quick else contenders.PUBLISHED
    if runs is None:
        runs = QUICK_RUNS if quick else suite.runs
    for name, values in (("functions", functions), ("variants", variants)):
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"{name} must be a list, such as [{values!r}], got {values!r}")
    numbers = tuple(sorted({suite.check_function(number) for number in functions}))
    names = tuple(dict.fromkeys(contenders.check_name(variant) for variant in variants))
    if not numbers or not names:
        raise ValueError("nothing to run: name at least one function and one variant")
    return Selection(numbers, names, _count(runs, "runs", MAX_RUNS))


def _count(value: int, what: str, most: int) -> int:
    count = whole(value, what, 1)
    if count > most:
        raise ValueError(f"{what} must be at most {most:,}, got {count:,}")
    return count


def choose_budget(
    suite: Suite, dimension: int, selection: Selection, budget: int | None, quick: bool
) -> int:
    if budget is not None:
        return _count(budget, "budget", MAX_BUDGET)
    usual = suite.budgets[dimension]
    return min(usual, _quick_budget(suite, selection)) if quick else usual


def _quick_budget(suite: Suite, selection: Selection) -> int:
    """The largest round budget that fits a quick race.

    It rests on typical costs, not measured ones, so the same command always means the same runs.
    """
    step = math.fsum(
        contenders.typical_seconds(variant) + suite.seconds_per_call
        for variant in selection.variants
    )
    affordable = QUICK_SECONDS / (step * len(selection.functions) * selection.runs)
    unit: int = 10 ** max(int(math.log10(affordable)), 0)
    return max(int(affordable // unit) * unit, 1)
