"""The linear comparisons that every allowed point must meet, as one system.

Together they can prove that there is no such point, and can be mended at once. `Repair` finds the
ones that matter round by round, which takes long where each pushes on the next, as in a chain.
"""

from __future__ import annotations

import numpy as np

from acro_asktell.space.region.formula import Mask, evaluate, gradient
from acro_asktell.space.region.logic import Comparison
from acro_asktell.space.space import Array

DOUBT = 1e-7  # of a comparison's terms: a proof leaves this much for rounding and tolerances
MANY = 10  # inequalities. `Repair` is quick with fewer, and ends exactly on their boundary
ITERATIONS, PENALTY, RELAXATION = 30, 4.0, 1.7  # of ADMM
CENTRE_STEPS = 40  # of Newton's method; more means that there is no inside


class Linear:
    """slopes @ point + offsets <= 0, and == 0 in the `equal` rows."""

    def __init__(self, comparisons: list[Comparison], size: int) -> None:
        linear = [c for c in comparisons if c.linear and c.relation != "!="]
        slopes, offsets = np.zeros((len(linear), size)), np.zeros(len(linear))
        with np.errstate(all="ignore"):
            for i, comparison in enumerate(linear):
                results = evaluate(comparison.steps, np.zeros((1, size)))
                slopes[i] = gradient(comparison.steps, results, (1, size))[0]
                offsets[i] = np.ravel(results[-1])[0]
        finite = np.isfinite(slopes).all(1) & np.isfinite(offsets)
        self._slopes, self._offsets = slopes[finite], offsets[finite]
        self._equal = np.array([c.relation == "==" for c in linear], bool)[finite]

    def excludes(self, low: Array, high: Array) -> bool:
        """Whether it is certain that no point within these bounds meets them all.

        Each comparison narrows the bounds of its parameters, given those of the others.
        """
        slopes = np.vstack([self._slopes, -self._slopes[self._equal]])
        offsets = np.append(self._offsets, -self._offsets[self._equal])
        with np.errstate(all="ignore"):
            sizes = np.nan_to_num(np.abs([low, high]), posinf=0.0).max(0)
            for _ in range(len(slopes)):
                least = np.where(slopes == 0, 0.0, slopes * np.where(slopes > 0, low, high))
                doubt = DOUBT * (np.abs(least).sum(1) + np.abs(offsets) + np.abs(slopes) @ sizes)
                room = doubt - least.sum(1) - offsets
                if (room < 0).any():
                    return True
                ends = (least + room[:, None]) / slopes
                lower = np.fmax(low, np.fmax.reduce(np.where(slopes < 0, ends, np.nan)))
                upper = np.fmin(high, np.fmin.reduce(np.where(slopes > 0, ends, np.nan)))
                if (lower == low).all() and (upper == high).all():
                    break
                low, high = lower, upper
        return False

    def polytope(self, low: Array, high: Array, widths: Array, log: Mask) -> Polytope | None:
        """Of the comparisons without a `log` parameter, if they are many and have an inside."""
        moving = (self._slopes != 0) & (low < high)
        rows = moving.any(1) & ~(moving & log).any(1)
        if (rows & ~self._equal).sum() <= MANY:
            return None
        columns, slopes = moving[rows].any(0), self._slopes[rows]
        offsets = self._offsets[rows] + slopes @ np.where(low < high, 0.0, low)
        system = slopes[:, columns], offsets, self._equal[rows]
        with np.errstate(all="ignore"):
            polytope = Polytope(*system, low[columns], high[columns], widths[columns], columns)
            return polytope if polytope.find_centre() else None


class Polytope:
    """lower <= matrix @ x <= upper, with rows of length 1. x is some `columns`, in `widths`."""

    def __init__(
        self,
        slopes: Array,
        offsets: Array,
        equal: Mask,
        low: Array,
        high: Array,
        widths: Array,
        columns: Mask,
    ) -> None:
        self._columns, self._widths, identity = columns, widths, np.eye(len(widths))
        lengths = np.linalg.norm(slopes * widths, axis=1)
        self._matrix = matrix = np.vstack([slopes * widths / lengths[:, None], identity])
        self._upper = np.append(-offsets / lengths, high / widths)
        self._lower = np.append(np.where(equal, -offsets / lengths, -np.inf), low / widths)
        self._sided = np.append(~equal, np.zeros(len(widths), bool))  # the inequalities
        self._inverse = np.linalg.inv(identity + PENALTY * matrix.T @ matrix)
        self._centre = np.clip(0.0, low / widths, high / widths)

    def find_centre(self) -> bool:
        """Look for the analytic centre, by Newton's method from outside (Boyd and Vandenberghe).

        It minimizes |x|^2 / 2 - sum(log(slacks)), where slacks = limits - sides @ x.
        """
        equal = self._lower == self._upper
        limits = np.append(self._upper[~equal], -self._lower[~equal])
        sides = np.vstack([self._matrix[~equal], -self._matrix[~equal]])[np.isfinite(limits)]
        limits, planes = limits[np.isfinite(limits)], self._matrix[equal]
        x, size = self._centre, len(self._centre)
        slacks = np.maximum(limits - sides @ x, 1.0)
        for _ in range(CENTRE_STEPS):
            gaps, scaled = slacks + sides @ x - limits, sides / slacks[:, None]
            hessian = scaled.T @ scaled + np.eye(size)
            system = np.block([[hessian, planes.T], [planes, -1e-14 * np.eye(len(planes))]])
            wanted = np.append(-x - scaled.T @ (1 + gaps / slacks), self._upper[equal] - planes @ x)
            try:
                move = np.linalg.solve(system, wanted)[:size]
            except np.linalg.LinAlgError:
                break
            change = -gaps - sides @ move
            share = 0.9 / max((-change / slacks).max(), 0.9)  # so that every slack stays above 0
            x, slacks = x + share * move, slacks + share * change
            if share == 1 and np.abs(change / slacks).max() < 0.5:
                self._centre = x
                return bool((limits - sides @ x > DOUBT).all())
        return False

    def pull(self, points: Array) -> Array:
        """Those outside come back near their projection, and inside every inequality."""
        x = points[:, self._columns] / self._widths
        sides, limits = self._matrix[self._sided].T, self._upper[self._sided]
        rows, slack = x @ self._matrix.T, np.where(self._sided, 0.0, DOUBT)
        outside = ((rows > self._upper + slack) | (rows < self._lower - slack)).any(1)
        near = self._near(x[outside])
        # The rest of the way leads toward the centre, and 1% further than it must.
        excess = np.maximum(near @ sides - limits, 0)
        share = np.minimum(1.01 * (excess / (excess + limits - self._centre @ sides)).max(1), 1)
        points = points.copy()
        moved = near + (share[:, None] + 1e-9) * (self._centre - near)
        points[np.ix_(outside, self._columns)] = moved * self._widths
        return points

    def _near(self, starts: Array) -> Array:
        """Minimize |x - start| by ADMM (Boyd and others, 2011), whose one matrix serves all rows.

        With C the matrix, r the penalty and a the relaxation:
            x = (I + r C'C)^-1 (start + r C'(z - u)),  v = a C x + (1 - a) z + u,
            z = clip(v),  u = v - z
        """
        matrix, upper, size = self._matrix, self._upper, starts.shape[1]
        fixed, gain = starts @ self._inverse, PENALTY * matrix @ self._inverse
        v = z = np.minimum(np.maximum(starts @ matrix.T, self._lower), upper)
        for _ in range(ITERATIONS):
            x = fixed + (2 * z - v) @ gain
            v = v + RELAXATION * (x @ matrix.T - z)
            z = np.minimum(np.maximum(v, self._lower), upper)
        return np.asarray(np.clip(x, self._lower[-size:], self._upper[-size:]))
