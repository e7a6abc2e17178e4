"""Dominance among rows of losses, and the volume that they dominate."""

from __future__ import annotations

from operator import gt

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space import Array

Mask = NDArray[np.bool_]

EXACT_BOXES = 20_000  # a hypervolume that may need more boxes than this is estimated
DIRECTIONS = 4096  # of that estimate


def dominates(first: Array, second: Array) -> Mask:
    """Whether the first is nowhere worse and somewhere better. Rows broadcast."""
    return np.asarray((first <= second).all(-1) & (first < second).any(-1))


def on_front(losses: Array) -> Mask:
    """The rows that nothing dominates. Equal rows all stay."""
    kept = np.zeros(len(losses), bool)
    left = np.lexsort(losses.T[::-1])  # whatever dominates a row comes before it
    if losses.shape[1] == 2 and len(left):
        ordered = losses[left]
        first = np.append(True, (ordered[1:] != ordered[:-1]).any(1))  # of equal rows
        lowest = np.minimum.accumulate(np.append(np.inf, ordered[:-1, 1]))
        kept[left] = (ordered[:, 1] < lowest)[first][first.cumsum() - 1]
        return kept
    while len(left):
        kept[left[0]] = True
        left = left[1:][~dominates(losses[left[0]], losses[left[1:]])]
    return kept


def crowding(losses: Array) -> Array:
    """How much room each row has on a front (Deb and others, 2002). Infinite at its ends."""
    order = np.argsort(losses, axis=0, kind="stable")
    ordered = np.take_along_axis(losses, order, 0) / 4  # so that no difference overflows
    gaps = np.full(losses.shape, np.inf)
    gaps[1:-1] = (ordered[2:] - ordered[:-2]) / np.maximum(ordered[-1] - ordered[0], 1e-300)
    gaps[-1] = np.where(losses.shape[1] > 2, 0.0, np.inf)  # only the best ends are worth keeping
    room = np.empty(losses.shape)
    np.put_along_axis(room, order, gaps, 0)
    return np.asarray(room.sum(1))


def free_boxes(losses: Array, corner: Array) -> tuple[Array, Array]:
    """The lower and upper ends of boxes that tile what no row dominates, up to the corner.

    The rows are met in the order of the last objective. Each closes the boxes that it cuts, and
    opens what is left of them in the other objectives.
    """
    losses, last = losses[(losses < corner).all(1)], len(corner) - 1
    opened: list[tuple[list[float], list[float]]] = [([-np.inf] * len(corner), corner.tolist())]
    closed = []
    for row in losses[np.argsort(losses[:, last], kind="stable")].tolist():
        boxes, opened, head = opened, [], row[:last]
        for low, high in boxes:
            if not all(map(gt, high, head)):
                opened.append((low, high))
                continue
            if low[last] < row[last]:
                closed.append((low, [*high[:last], row[last]]))
            low = [*low[:last], row[last]]
            for i in range(last):
                if low[i] < row[i]:
                    opened.append((low, [*high[:i], row[i], *high[i + 1 :]]))
                    low = [*low[:i], row[i], *low[i + 1 :]]
    ends = np.array(closed + opened)
    return ends[:, 0], ends[:, 1]


def hypervolume(losses: Array, corner: Array) -> float:
    """The volume between the rows and the corner. For a large front of many objectives it is an
    estimate, within a few percent.
    """
    losses = losses[(losses < corner).all(1)]
    if not len(losses):
        return 0.0
    losses = losses[on_front(losses)]
    ideal, size = losses.min(0), len(corner)
    whole = float((corner - ideal).prod())
    if len(losses) ** max(size - 2, 1) <= EXACT_BOXES:
        lows, highs = free_boxes(losses, corner)
        return whole - float(np.maximum(highs - np.maximum(lows, ideal), 0).prod(1).sum())
    # In a unit cube with the corner at 0, V = E[reach^m] for rays through points u that are
    # uniform on the cube's far faces, where reach = max over rows of min_i depth_i / u_i.
    rays = np.random.default_rng(0).random((DIRECTIONS, size))
    rays /= rays.max(1, keepdims=True)
    reach = np.zeros(DIRECTIONS)
    for depths in (corner - losses) / (corner - ideal):
        np.maximum(reach, (depths / rays).min(1), out=reach)
    return whole * float((reach**size).mean())
