"""The published variants beside the paper's Table V, on three functions. Takes about 5 minutes.

python benchmarks/table_v.py

CRO/D is left out: no reading of the paper that we know reproduces its column.
"""

import statistics
import sys

from acro_asktell import ACRO, VARIANTS
from acro_asktell.cec import problem
from acro_asktell.cec.report.published import BUDGET, DIMENSION, FACTOR, table_v
from acro_asktell.cec.suites import TOLERANCE

FUNCTIONS, SEEDS = (1, 15, 16), (0, 1, 2)


def final_error(variant: str, number: int, seed: int) -> float:
    function = problem("paper", number, DIMENSION)
    optimizer = ACRO(function.bounds, BUDGET, seed, variant, history=False)
    for _ in range(BUDGET):
        candidate = optimizer.ask()
        optimizer.tell(candidate, function(candidate.x))
    assert optimizer.best is not None
    return optimizer.best.value - function.optimum


def ratio(error: float, variant: str, number: int) -> float:
    """Our error over the paper's, which prints any error below 1e-8 as 0."""
    return max(error, TOLERANCE) / max(table_v()[number, variant], TOLERANCE)


def main() -> int:
    ratios = []
    print(f"{'variant':8} {'function':>8} {'median':>9} {'paper':>9} {'ratio':>6}")
    for variant in (name for name in VARIANTS if name not in ("auto", "CRO/D")):
        for number in FUNCTIONS:
            error = statistics.median(final_error(variant, number, seed) for seed in SEEDS)
            ratios.append(ratio(error, variant, number))
            figures = f"{error:9.2e} {table_v()[number, variant]:9.2e} {ratios[-1]:6.2f}"
            print(f"{variant:8} {number:8} {figures}", flush=True)
    return int(not all(1 / FACTOR < each < FACTOR for each in ratios))


if __name__ == "__main__":
    sys.exit(main())
