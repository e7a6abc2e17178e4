"""Points that break a rule are moved to points nearby that do not.

Each round takes the shortest step that would close the gaps of the broken comparisons, if they
were linear, and that keeps the equalities and whatever earlier rounds have mended (Gauss-Newton,
with an active set). Two things see to what has no slope. On a grid, one random parameter of each
comparison, its *pivot*, takes the whole step, so that rounding does not undo it. And a pivot with
no slope at all, such as a choice, is drawn anew.

Where the linear comparisons are many, they are met beforehand, all at once.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space.region.formula import Mask
from acro_asktell.space.region.linear import Polytope
from acro_asktell.space.region.logic import Comparison, Verdict, Verdicts
from acro_asktell.space.region.rules import Rules
from acro_asktell.space.region.units import Units
from acro_asktell.space.space import Array

MARGIN = 1e-10  # in coordinates: how far inside an inequality a step aims, for rounding's sake
SNAP = 1e-11  # in coordinates: a step that ends this near to 0 ends at 0
RELUCTANT = 1e-3  # the mobility of a parameter that should move only if no other can
DAMPING = 1e-13  # keeps a step finite where comparisons contradict or repeat each other
MAX_ACTIVE = 40  # comparisons in one step, whose cost grows with the cube of this
TIGHT_ROUNDS = 8  # after these, a user's values may use up the tolerance of an equality
CURVED_SHARE = 0.25  # of rounds that keep a curved inequality where it is, once it is mended
REMAINDER_SHARE = 0.7  # of rounds that attend to an `x % m == r`; two at once pull apart


class Repair:
    def __init__(self, rules: Rules, units: Units) -> None:
        self._rules, self._units, self._space = rules, units, units.space
        self._options: dict[Comparison, Array] = {}

    def __call__(
        self,
        points: Array,
        rng: np.random.Generator,
        rounds: int,
        enough: float = 1.0,
        free: Mask | None = None,
    ) -> tuple[Array, Mask]:
        """The moved points, and which are allowed. Inactive parameters need a value too.

        It stops once the share `enough` is allowed. If only some columns are `free` to change,
        the others are a user's, and equalities get their whole tolerance in the end.
        """
        points, allowed = points.copy(), np.zeros(len(points), bool)
        movable = self._units.low < self._units.high
        movable = movable if free is None else movable & free
        rows = np.arange(len(points))
        mended: dict[Comparison, Mask] = defaultdict(lambda: np.zeros(len(points), bool))
        with np.errstate(all="ignore"):
            if polytope := self._whole if free is None else self._polytope(points[0], movable):
                points = np.where(movable, self._units.nearest(polytope.pull(points)), points)
            for left in range(rounds, -1, -1):
                current = points[rows]
                verdicts: Verdicts = {}
                active = self._units.active(current)
                tight = free is None or rounds - left < TIGHT_ROUNDS
                holds, _ = self._rules.condition.judge(active, verdicts, tight)
                allowed[rows] = holds
                if not left or np.count_nonzero(allowed) >= enough * len(points):
                    break
                step = _Round(self._units, current, movable, rng)
                for comparison, kept, broken in self._active(~holds, verdicts, mended, rows, rng):
                    choices = self._choices(comparison)
                    step.attend(comparison, verdicts[comparison], kept, broken, choices)
                rows = rows[~holds]
                points[rows] = np.where(movable, step.take(), current)[~holds]
        return points, allowed

    @cached_property
    def _whole(self) -> Polytope | None:
        return self._polytope(self._units.low, self._units.low < self._units.high)

    def _polytope(self, point: Array, movable: Mask) -> Polytope | None:
        """With the point's values in the columns that cannot move."""
        low, high = np.where(movable, [self._units.low, self._units.high], point)
        log = np.array([axis.log for axis in self._space.axes], bool)
        return self._rules.linear.polytope(low, high, self._space.widths, log)

    def _active(
        self,
        failing: Mask,
        verdicts: Verdicts,
        mended: dict[Comparison, Mask],
        rows: NDArray[np.intp],
        rng: np.random.Generator,
    ) -> list[tuple[Comparison, Mask, Mask]]:
        """The comparisons of this round, each with the rows that keep it and that break it."""
        active = []
        for comparison, needed in self._rules.condition.needed(failing, verdicts, rng):
            kept, broken = needed, needed & ~verdicts[comparison].holds
            if comparison.remainder:
                kept = broken = broken & (rng.random(len(rows)) < REMAINDER_SHARE)
            elif comparison.relation != "==":
                mended[comparison][rows] |= broken
                kept = needed & mended[comparison][rows]
                if not comparison.linear:  # it may have ended far inside
                    kept &= broken | (rng.random(len(rows)) < CURVED_SHARE)
            if kept.any():
                active.append((comparison, kept, broken))
        if len(active) > MAX_ACTIVE:
            urgency = np.array([broken.sum() + 0.1 * kept.sum() for _, kept, broken in active])
            chosen = np.argsort(-urgency * rng.random(len(active)))[:MAX_ACTIVE]
            return [active[i] for i in chosen]
        return active

    def _choices(self, comparison: Comparison) -> Array | None:
        """The choices that satisfy a comparison which names one Categorical and nothing else."""
        columns = comparison.columns
        if len(columns) != 1 or not self._space.categorical[columns[0]]:
            return None
        if comparison not in self._options:
            every = np.arange(self._space.levels[columns[0]])
            points = np.broadcast_to(every[:, None], (len(every), self._space.size))
            holds, _ = comparison.judge(points, {})
            self._options[comparison] = every[holds] if holds.any() else every
        return self._options[comparison]


class _Round:
    """One step for each of some points."""

    def __init__(
        self, units: Units, points: Array, movable: Mask, rng: np.random.Generator
    ) -> None:
        self._units, self._space, self._rng = units, units.space, rng
        self._points, self._movable = points, movable
        self._widths = units.widths(points)
        self._at_low, self._at_high = points <= units.low, points >= units.high
        self._slopes: list[Array] = []
        self._gaps: list[Array] = []
        self._eager = np.tile(~self._space.discrete, (len(points), 1))
        self._redrawn = np.full(points.shape, np.nan)

    def attend(
        self,
        comparison: Comparison,
        verdict: Verdict,
        kept: Mask,
        broken: Mask,
        choices: Array | None,
    ) -> None:
        """Have the step close this gap in the `broken` rows, and keep it in the other `kept`."""
        rng, count, columns = self._rng, len(kept), comparison.columns
        if not self._movable[columns].any():
            return
        if choices is not None:
            self._redrawn[broken, columns[0]] = choices[
                rng.integers(len(choices), size=broken.sum())
            ]
            return
        gap, slopes = verdict.results[-1], comparison.slopes(verdict.results, self._points.shape)
        if comparison.remainder:  # the multiple above serves as well as the one below
            period = verdict.results[comparison.remainder.b]
            gap = gap - period * np.rint(gap / period + rng.uniform(-0.7, 0.7, count))
        elif comparison.relation == "!=":  # either side will do
            gap = rng.normal(0, 0.01, count) * (np.abs(slopes) * self._widths).sum(1)
        elif comparison.relation != "==":
            if not comparison.linear:  # from outside, Newton's steps never enter a convex set
                gap = gap * (1 + rng.random(count) ** 3)
            sizes = MARGIN * self._widths + 1e-15 * np.abs(self._points)
            gap = gap + np.einsum("nk,nk->n", np.abs(slopes), sizes)
        if not comparison.linear or self._space.discrete[columns].any():
            gap, sloped = self._pivot(comparison, gap, slopes, kept, broken)
            kept, broken = kept & sloped, broken & sloped
        self._slopes.append(np.where(kept[:, None], slopes, 0.0))
        self._gaps.append(np.where(broken, gap, 0.0))

    def _pivot(
        self, comparison: Comparison, gap: Array, slopes: Array, kept: Mask, broken: Mask
    ) -> tuple[Array, Mask]:
        """Choose the pivots. Returns the gaps to close, and the rows where a slope can do so."""
        columns, rows = comparison.columns, np.arange(len(gap))
        own = slopes[:, columns]
        down = own * gap[:, None]
        blocked = self._at_low[:, columns] & (down > 0) | self._at_high[:, columns] & (down < 0)
        odds = np.where(self._space.discrete[columns], 1.0, 2.0) * self._movable[columns]
        merit = (self._rng.random(own.shape) + 1e-9) * np.where(blocked, 1e-3, 1.0) * odds
        pivots = columns[merit.argmax(1)]
        slope = slopes[rows, pivots]
        sloped = np.isfinite(down.sum(1)) & ((slope != 0) | ~broken)
        if (stuck := np.flatnonzero(broken & ~sloped)).size:
            self._redraw(stuck, pivots[stuck])
        self._eager[rows[kept], pivots[kept]] = True
        far = broken & (np.abs(gap) > np.abs(own) @ self._units.step[columns])
        self._eager[:, columns] |= far[:, None]  # more than rounding: all of them may move
        stride = np.abs(slope) * self._units.step[pivots]  # what one grid step does to the gap
        if comparison.relation in ("<", "<="):
            return np.maximum(gap + 0.499 * stride, stride), sloped  # to round to the inside
        return np.copysign(np.maximum(np.abs(gap), stride), gap), sloped

    def _redraw(self, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> None:
        """Any choice; for a number, a jump of any length, which may well end on a bound."""
        rng, count = self._rng, len(rows)
        widths = np.broadcast_to(self._widths, self._points.shape)[rows, columns]
        lengths = np.maximum(widths * 10 ** rng.uniform(-2, 1, count), self._units.step[columns])
        jumped = self._points[rows, columns] + lengths * rng.choice([-1, 1], count)
        drawn = np.floor(rng.random(count) * self._space.levels[columns])
        self._redrawn[rows, columns] = np.where(self._space.categorical[columns], drawn, jumped)

    def take(self) -> Array:
        moved = self._points
        if self._gaps:
            moved = moved + self._shortest()
            moved[np.abs(moved) < SNAP * self._widths] = 0.0
        moved = np.where(np.isnan(self._redrawn), moved, self._redrawn)
        return self._units.nearest(np.where(np.isfinite(moved), moved, self._points))

    def _shortest(self) -> Array:
        slopes, gaps = np.stack(self._slopes, 1), np.stack(self._gaps, 1)
        # A parameter on a bound stays if it is pushed outward, and in half of the rows anyhow.
        push = np.einsum("nm,nmk->nk", np.sign(gaps), slopes)
        stays = self._rng.random((len(gaps), 1)) < 0.5
        walled = self._at_low & ((push >= 0) | stays) | self._at_high & ((push <= 0) | stays)
        mobility = np.where(self._eager, 1.0, RELUCTANT) * np.where(walled, RELUCTANT, 1.0)
        mobility[self._at_low & (push > 0) | self._at_high & (push < 0)] = RELUCTANT**2
        mobility *= self._widths * self._movable
        # With J = slopes * mobility, its rows scaled to length 1:
        #   step = -mobility * J' (J J' + DAMPING I)^-1 gaps
        jacobian = slopes * mobility[:, None]
        lengths = np.sqrt(np.einsum("nmk,nmk->nm", jacobian, jacobian))
        usable = (lengths > 0) & (lengths < np.inf)
        jacobian = np.where(usable[..., None], jacobian / lengths[..., None], 0.0)
        multipliers = np.where(usable, gaps / lengths, 0.0)
        if len(self._gaps) > 1:
            gram = jacobian @ jacobian.transpose(0, 2, 1) + DAMPING * np.eye(len(self._gaps))
            multipliers = np.linalg.solve(gram, multipliers[..., None])[..., 0]
        step: Array = -mobility * np.einsum("nm,nmk->nk", multipliers, jacobian)
        return step
