"""Finished runs, arranged for comparison, and the statistics on them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from acro_asktell.cec.functions import Array
from acro_asktell.cec.plan import Protocol
from acro_asktell.cec.report.ranks import friedman, mann_whitney, ranks_of
from acro_asktell.cec.run import Run

ALPHA = 0.05  # The significance level that is usual in the competitions' papers.


class Record(NamedTuple):
    """On how many functions one variant is significantly better than another, or worse."""

    wins: int
    ties: int
    losses: int


class Results:
    """The runs of `variants`. A race that was cut short or added to may have gaps."""

    def __init__(self, protocol: Protocol, runs: Iterable[Run], variants: Sequence[str]) -> None:
        self.protocol = protocol
        self.runs = [run for run in runs if run.variant in variants]
        cells = defaultdict(list)
        for run in self.runs:
            cells[run.function, run.variant].append(run)
        self.cells = dict(cells)
        self.functions = sorted({function for function, _ in self.cells})
        self.variants = [v for v in dict.fromkeys(variants) if self.functions_of(v)]
        # Only on these can the variants be ranked.
        self.shared = [f for f in self.functions if self.variants_on(f) == self.variants]

    def only(self, variants: Sequence[str]) -> "Results":
        return Results(self.protocol, self.runs, variants)

    def functions_of(self, variant: str) -> list[int]:
        return [function for function in self.functions if (function, variant) in self.cells]

    def variants_on(self, function: int) -> list[str]:
        return [variant for variant in self.variants if (function, variant) in self.cells]

    def errors(self, function: int, variant: str) -> Array:
        return np.array([run.error for run in self.cells[function, variant]])

    def mean(self, function: int, variant: str) -> float:
        return float(self.errors(function, variant).mean())

    def means(self) -> Array:
        """Mean errors, with a row for each shared function and a column for each variant."""
        rows = [[self.mean(f, variant) for variant in self.variants] for f in self.shared]
        return np.reshape(rows, (len(self.shared), len(self.variants)))

    def ranks(self) -> Array:
        return ranks_of(self.means())

    def friedman(self) -> tuple[float, float] | None:
        """The statistic and p-value, given three variants, two functions and some difference."""
        means = self.means()
        if len(self.variants) < 3 or len(self.shared) < 2 or not np.ptp(means, axis=1).any():
            return None
        return friedman(means)

    def record(self, variant: str, rival: str) -> Record:
        both = set(self.functions_of(variant)) & set(self.functions_of(rival))
        verdicts = Counter(rank_sum(self.errors(f, variant), self.errors(f, rival)) for f in both)
        return Record(verdicts[1], verdicts[0], verdicts[-1])


def rank_sum(errors: Array, rivals: Array) -> int:
    """1 if `errors` are significantly lower by Wilcoxon's two-sided test, -1 if higher, else 0."""
    if not can_differ(len(errors), len(rivals)) or np.ptp([*errors, *rivals]) == 0:
        return 0
    u, p = mann_whitney(errors, rivals)
    if p >= ALPHA:
        return 0
    return 1 if u < len(errors) * len(rivals) / 2 else -1


def can_differ(runs: int, rivals: int) -> bool:
    """Whether so many runs are significant even when each of one side beats all of the other."""
    return 2 / math.comb(runs + rivals, runs) < ALPHA
