"""The combinations that have been run, as the tree in which the objective asks for its parameters.

The optimizer avoids repeats in the space that it was given. That space is inferred, so two points
that differ in it may still be one to the objective. This tree is what the objective really did.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from acro_optuna.layout import Dimension, Layout, Point, Run
from acro_optuna.scale import Scale


class Node:
    """The parameter that is asked for after a path of levels. It has no scale at the path's end."""

    __slots__ = ("children", "name", "scale", "used_up")

    def __init__(self, name: str = "", scale: Scale | None = None) -> None:
        self.name, self.scale = name, scale
        self.children: dict[int, Node] = {}
        self.used_up: set[int] = set()  # levels below which everything has been run

    def is_full(self) -> bool:
        return self.scale is None or 0 < self.scale.size == len(self.used_up)

    def fits(self, name: str, scale: Scale) -> bool:
        mine = self.scale
        if mine is None or name != self.name:
            return False
        return mine is scale or not (mine.size or scale.size) or mine.matches(scale.distribution)


END = Node()
REJECTED = Node()  # an end for as long as no trial gets past it
Branch = tuple[Node | None, Point]  # a node, or None off the known paths; and the changes so far


class Visited:
    def __init__(self) -> None:
        self._top = Node()  # its only child is the root

    def add(self, run: Run) -> None:
        """Record a trial that has asked for all of its parameters."""
        if not self._insert(run, END):  # the objective has changed, so the old paths say nothing
            self._top = Node()
            self._insert(run, END)

    def reject(self, run: Run) -> None:
        """Record a combination that the objective turned down before it asked for the rest."""
        self._insert(run, REJECTED)

    def _insert(self, run: Run, end: Node) -> bool:
        path = [(self._top, 0)]
        for name, scale in run.scales.items():
            above, turn = path[-1]
            node = above.children.get(turn)
            if node is None or node is REJECTED:
                for earlier, taken in path:
                    earlier.used_up.discard(taken)
                node = above.children[turn] = Node(name, scale)
            elif not node.fits(name, scale):
                return False
            if not scale.size or (level := scale.level(run.codes[name])) is None:
                return True
            path.append((node, level))
        above, turn = path[-1]
        if above.children.setdefault(turn, end).scale is not None:
            return False
        for node, level in reversed(path):
            node.used_up.add(level)
            if not node.is_full():
                break
        return True

    def steer(self, point: Point, layout: Layout, fixed: Mapping[str, Any]) -> Point:
        """The changes that keep a point from repeating a trial, while anything else is left."""
        # Depth first, since fixed values can close a branch that is not used up. A study may
        # have more parameters than Python allows calls.
        choices: list[Iterator[Branch]] = [iter([(self._top.children.get(0), {})])]
        while choices:
            node, changes = next(choices[-1], (END, None))
            if changes is None:
                choices.pop()
            elif node is None:
                return changes
            elif not node.is_full():
                choices.append(_branches(node, changes, point, layout, fixed))
        return {}


def _branches(
    node: Node, changes: Point, point: Point, layout: Layout, fixed: Mapping[str, Any]
) -> Iterator[Branch]:
    """Where a trial may go from a node, nearest to the point first."""
    assert node.scale is not None
    name, scale, dimension = node.name, node.scale, layout.dimensions.get(node.name)
    wanted = _level(name, scale, point, dimension, fixed)
    if wanted not in node.used_up:
        yield None if wanted is None else node.children.get(wanted), changes
    if wanted is None or name in fixed or dimension is None or dimension.pinned is not None:
        return
    for level in _outward(wanted, scale.size):
        if level not in node.used_up:
            value = dimension.encode(scale.at_level(level), scale)
            yield node.children.get(level), changes if value is None else changes | {name: value}


def _level(
    name: str, scale: Scale, point: Point, dimension: Dimension | None, fixed: Mapping[str, Any]
) -> int | None:
    """The level that the trial is going to get, if there are levels and it can be known."""
    if scale.size <= 1:
        return 0 if scale.size else None
    if name in fixed:
        with suppress(TypeError, ValueError):  # Optuna will tell the user what is wrong with it
            return scale.level(scale.code(fixed[name]))
    elif dimension and name in point:
        return scale.level(dimension.decode(point[name], scale))
    return None


def _outward(level: int, size: int) -> Iterator[int]:
    """Every other level, the nearest first."""
    for distance in range(1, size):
        yield from (other for other in (level + distance, level - distance) if 0 <= other < size)
