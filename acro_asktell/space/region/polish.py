"""An equality that holds within its tolerance is made to hold to the last bit, if floats allow."""

from __future__ import annotations

import numpy as np

from acro_asktell.space.region.formula import Mask
from acro_asktell.space.region.logic import Verdicts
from acro_asktell.space.region.rules import Rules
from acro_asktell.space.region.units import Units
from acro_asktell.space.space import Array

ROUNDS = 4  # each moves one parameter
HAIR = 1e-6  # the longest move, relative to the value


def polish(rules: Rules, units: Units, point: Array, free: Mask) -> Array:
    """Move one `free` parameter after another by a hair, until the equalities hold exactly."""
    tries, best = point[None], 0
    with np.errstate(all="ignore"):
        for left in range(ROUNDS, -1, -1):
            verdicts: Verdicts = {}
            holds, _ = rules.condition.judge(tries, verdicts)
            met = [e for e in rules.equalities if e in verdicts and verdicts[e].holds[0]]
            gaps = np.nan_to_num(
                np.reshape([verdicts[e].results[-1] for e in met], (len(met), len(tries)))
            )
            misses = np.count_nonzero(gaps, 0) + np.tanh(np.abs(gaps).sum(0)) / 2
            best = int(np.where(holds, misses, np.inf).argmin())
            if not left or not misses[best] or (len(tries) > 1 and not best):
                break
            point, shifts = tries[best], []
            for equality, gap in zip(met, gaps[:, best], strict=True):
                slopes = equality.slopes(verdicts[equality].results, tries.shape)[best]
                shift = -gap / slopes
                small = np.abs(shift) <= HAIR * np.abs(point)
                shifts.append(np.diag(np.where(small, shift, 0.0))[free & small & (gap != 0)])
            moves = np.vstack(shifts)
            bits = np.where(moves != 0, np.spacing(point), 0.0)
            moved = point + np.vstack([moves, moves + bits, moves - bits])
            tries = np.vstack([point, units.clip(moved)])
    return np.asarray(tries[best])
