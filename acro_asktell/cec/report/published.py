"""Table V of Yu, Lam and Li (2014): mean errors of 51 runs, and how ours stand to them."""

import csv
from functools import cache
from importlib.resources import files

from acro_asktell.cec.plan import Protocol
from acro_asktell.cec.report.results import Results
from acro_asktell.cec.suites import TOLERANCE

SUITE, DIMENSION, BUDGET = "paper", 30, 300_000
FACTOR = 10.0  # A mean within this factor of the paper's counts as reproduced.


@cache
def table_v() -> dict[tuple[int, str], float]:
    """The paper's mean error for each function and variant."""
    lines = files(__package__).joinpath("table_v.csv").read_text("ascii").splitlines()
    return {
        (int(row["function"]), variant): float(mean)
        for row in csv.DictReader(lines)
        for variant, mean in row.items()
        if variant != "function"
    }


def variants_in(results: Results) -> list[str]:
    """The variants for which Table V has figures on this suite."""
    if results.protocol.suite != SUITE:
        return []
    return [variant for variant in results.variants if (1, variant) in table_v()]


def is_comparable(protocol: Protocol) -> bool:
    return (protocol.suite, protocol.dimension, protocol.budget) == (SUITE, DIMENSION, BUDGET)


def ratio(results: Results, function: int, variant: str) -> float:
    """Our mean over the paper's. A zero stands for anything up to 1e-8, and is taken as that."""
    ours, theirs = results.mean(function, variant), table_v()[function, variant]
    return max(ours, TOLERANCE) / max(theirs, TOLERANCE)
