"""One row a suite: its functions, and the protocol that its authors set."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from acro_asktell.cec.functions import Function, cec2013, data, minion, paper
from acro_asktell.checks import unknown, whole

TOLERANCE = 1e-8  # In every suite, an error this small counts as 0 and ends the run.
_TENTHS = tuple(tenth / 10 for tenth in range(1, 11))


@dataclass(frozen=True, kw_only=True)
class Suite:
    """A set of functions, with the rules for racing on it."""

    name: str
    function_names: Sequence[str]
    build: Callable[[int, int, Path | None], Function]
    budgets: Mapping[int, int]  # Evaluations a run, for each dimension that the suite has.
    quick_functions: tuple[int, ...]  # A few of different kinds, for a quick race.
    default_dimension: int = 30
    runs: int = 51
    # The shares of the budget at which the competition records the error, given the dimension.
    checkpoints: Callable[[int], Sequence[float]] = lambda dimension: (0.01, *_TENTHS)
    tables_end_with_evaluations: bool = False
    withdrawn: tuple[int, ...] = ()  # Left out unless asked for.
    seconds_per_call: float = 4e-6  # A typical figure, from which a quick race is sized.

    def check_function(self, number: object) -> int:
        index, count = whole(number, "a function's number"), len(self.function_names)
        if not 1 <= index <= count:
            raise ValueError(f"{self.name} has no function {index}: choose from 1 to {count}")
        return index

    def check_dimension(self, dimension: object) -> int:
        if dimension is None:
            return self.default_dimension
        size = whole(dimension, "dimension")
        if size not in self.budgets:
            known = ", ".join(map(str, self.budgets))
            raise ValueError(f"{self.name} has no dimension {size}: choose from {known}")
        return size

    def label(self, number: int) -> str:
        return f"f{number} {self.function_names[number - 1]}"


def _usual_budgets(dimensions: Sequence[int]) -> dict[int, int]:
    return {dimension: 10_000 * dimension for dimension in dimensions}


_SUITES = (
    Suite(
        name="paper",
        function_names=paper.NAMES,
        build=paper.build,
        quick_functions=(1, 9, 15),
        budgets=_usual_budgets(data.DIMENSIONS),
    ),
    Suite(
        name="cec2013",
        function_names=cec2013.NAMES,
        build=cec2013.build,
        quick_functions=(1, 6, 11),
        budgets=_usual_budgets(data.DIMENSIONS),
        seconds_per_call=4e-5,
    ),
    Suite(
        name="cec2017",
        function_names=minion.NAMES_2017,
        build=partial(minion.build, 2017),
        quick_functions=(1, 5, 11),
        budgets=_usual_budgets((10, 30, 50, 100)),
        checkpoints=lambda dimension: (0.01, 0.02, 0.03, 0.05, *_TENTHS),
        withdrawn=(2,),
        seconds_per_call=1e-5,
    ),
    Suite(
        name="cec2022",
        function_names=minion.NAMES_2022,
        build=partial(minion.build, 2022),
        quick_functions=(1, 4, 6),
        budgets={10: 200_000, 20: 1_000_000},
        default_dimension=10,
        runs=30,
        checkpoints=lambda dimension: [dimension ** (k / 5 - 3) for k in range(16)],
        tables_end_with_evaluations=True,
    ),
)


def suite_named(name: object) -> Suite:
    for suite in _SUITES:
        if suite.name == name:
            return suite
    raise unknown("suite", name, (suite.name for suite in _SUITES))
