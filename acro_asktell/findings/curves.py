"""Learning curves, and what stopping them saved."""

from __future__ import annotations

import numpy as np

from acro_asktell.findings.data import Data, drawable
from acro_asktell.space import Array

Curves = dict[int, Array]  # by a result's position: a row for each report, its step and values


def read_curves(data: Data, points: int) -> Curves:
    """Each is thinned to so many points."""
    curves = {}
    for row, result in enumerate(data.results):
        if result.curve is not None and (count := len(result.curve)):
            kept = np.linspace(0, count - 1, min(points, count)).round().astype(int)
            curves[row] = drawable(result.curve)[kept]
    return curves


def reported(curves: Curves) -> list[int]:
    """The positions of the objectives that have a curve."""
    known = np.isfinite(np.vstack(list(curves.values()))[:, 1:]).any(0)
    return np.flatnonzero(known).tolist() or [0]


def steps(data: Data, curves: Curves) -> tuple[Array, Array | None]:
    """The steps that each curve took, and would have taken without stopping, if that is known.

    A stopped evaluation is taken to have been as long as the median one that finished.
    """
    rows = np.array(list(curves))
    from_zero = any(table[0, 0] == 0 for table in curves.values())
    whole = all((table[:, 0] % 1 == 0).all() for table in curves.values())
    spent = np.array([table[-1, 0] for table in curves.values()]) + (from_zero and whole)
    stopped = data.status[rows] == "stopped"
    if not (finished := ~stopped & ~data.failed[rows]).any():
        return spent, None
    return spent, np.where(stopped, np.maximum(spent, np.median(spent[finished])), spent)


def saving(spent: Array, full: Array) -> float:
    return float(1 - spent.sum() / full.sum()) if full.sum() else 0.0
