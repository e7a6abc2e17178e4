"""Values for a parameter of which nothing is known, spread over the trials by their numbers alone.

Workers that start at the same moment cannot see each other's points, so nothing here reads any.
"""

from __future__ import annotations

import math

from optuna.distributions import IntDistribution
from optuna.trial import FrozenTrial

from acro_optuna.chance import chance
from acro_optuna.space.scale import Scale

STRATA = 8  # this many trials in a row cover each range evenly, like a Latin hypercube
SMALL = 0.4  # the share of a range, from its low end
GOLDEN = (math.sqrt(5) - 1) / 2  # the stride that leaves the smallest gaps


def spread(seed: int, trial: FrozenTrial, name: str, scale: Scale, cheap: bool) -> float:
    """A code for the parameter that a trial asks for next. To be `cheap`, an integer is small."""
    if cheap and isinstance(scale.distribution, IntDistribution):
        return scale.at(SMALL * chance(seed, name, trial.number))
    earlier = [Scale(distribution).size for distribution in trial.distributions.values()]
    if scale.size and not scale.log and all(earlier):
        return scale.at_level(_digit(seed, trial, name, scale.size, math.prod(earlier)))
    block, turn = divmod(trial.number, STRATA)
    stratum = sorted(range(STRATA), key=lambda i: chance(seed, name, block, i))[turn]
    return scale.at((stratum + chance(seed, name, trial.number)) / STRATA)


def _digit(seed: int, trial: FrozenTrial, name: str, size: int, combinations: int) -> int:
    """A scrambled digit of the trial's number, so that a grid is used up before it repeats."""
    stride = round(size * GOLDEN)
    while math.gcd(stride, size) != 1:
        stride += 1
    path = [trial.distributions[n].to_internal_repr(value) for n, value in trial.params.items()]
    start = int(size * chance(seed, name, path))
    return (start + trial.number // combinations * stride) % size
