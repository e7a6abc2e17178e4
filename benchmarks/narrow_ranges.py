"""How often `narrow_ranges` names a bound that cuts off the optimum, and how often another.

python benchmarks/narrow_ranges.py [studies] [first seed]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys

import numpy as np

from acro_asktell import ACRO, Float, Int

TRIALS = 20, 40
# Each kind of parameter, and where a value lies in its range.
KINDS = [
    (Float(20, 80), lambda value: (value - 20) / 60),
    (Float(1e-4, 1e-1, log=True), lambda value: (np.log10(value) + 4) / 3),
    (Int(10, 40), lambda value: (value - 10) / 30),
]
SHAPES = [np.square, np.abs, lambda distance: 1 - np.exp(-2 * distance**2)]


def task(seed):
    """A tilted bowl, cone or well in 2 to 5 parameters, beside up to 2 that do nothing.

    With an odd seed, the optimum lies 10% to 60% of a range past one bound. Along all other
    parameters the best point is at least 5% inside. Every third task is noisy.
    """
    rng = np.random.default_rng([seed, 1])
    size, idle = rng.integers(2, 6), rng.integers(3)
    kinds = [KINDS[i] for i in rng.integers(3, size=size + idle)]
    best, weights = rng.uniform(0.05, 0.95, size), rng.uniform(0.5, 1.5, size)
    tilt = np.eye(size) + np.tril(rng.normal(0, 0.3, (size, size)), -1)
    shape, noise, cut = SHAPES[rng.integers(3)], 0.02 * (seed % 3 == 0), None
    if seed % 2:
        high, past = rng.random() < 0.5, rng.uniform(0.1, 0.6)
        best[0], cut = (1 + past, ("x0", "high")) if high else (-past, ("x0", "low"))
        tilt[1:, 0] = 0  # or the best point within the bounds might lie on a second one

    def objective(x):
        at = np.array([place(value) for (_, place), value in zip(kinds, x, strict=True)])
        return shape(np.linalg.norm(weights * (tilt @ (at[:size] - best)))) + rng.normal(0, noise)

    return [parameter for parameter, _ in kinds], objective, cut


def study(seed):
    """The optimizer at each count of `TRIALS`, and the bound that is to be named."""
    space, objective, cut = task(seed)
    optimizer = ACRO(space, seed=seed)
    for count in TRIALS:
        while optimizer.told < count:
            candidate = optimizer.ask()
            optimizer.tell(candidate, objective(candidate.x))
        yield optimizer, cut


def main(studies=200, first=1000):
    hits, alarms = np.zeros((2, len(TRIALS)), int)
    for seed in range(first, first + studies):
        for i, (optimizer, cut) in enumerate(study(seed)):
            named = {(found.name, found.side) for found in optimizer.narrow_ranges()}
            hits[i] += cut in named
            alarms[i] += bool(named - {cut})
    for count, hit, alarm in zip(TRIALS, hits, alarms, strict=True):
        print(
            f"{count} trials: named {hit} of {studies // 2}; false alarms in {alarm} of {studies}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
