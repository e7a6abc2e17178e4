"""A trial's reports as a learning curve, of a bounded length."""

from __future__ import annotations

from collections.abc import Set
from itertools import islice

import numpy as np

Curve = list[tuple[int, float]]
POINTS = 64  # twice what the optimizer keeps of a curve


def thinned(reports: dict[int, float]) -> Curve:
    """In order of step, with the first and the last. Early steps are kept more densely."""
    steps = sorted(reports)
    if len(steps) > POINTS:
        even = np.linspace(0, len(steps) - 1, POINTS // 2)
        early = np.geomspace(1, len(steps), POINTS // 2) - 1
        steps = [steps[i] for i in np.unique(np.rint([even, early]).astype(int))]
    return [(step, reports[step]) for step in steps]


def unseen(reports: dict[int, float], seen: Set[int]) -> dict[int, float]:
    """A running trial's new reports. They come last, unless a storage has shuffled them."""
    steps = list(islice(reversed(reports), max(len(reports) - len(seen), 0)))
    if not seen.isdisjoint(steps):
        steps = [step for step in reports if step not in seen]
    return {step: reports[step] for step in steps}
