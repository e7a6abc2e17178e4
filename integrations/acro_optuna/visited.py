"""The combinations that have been run, as the tree in which the objective asks for its parameters.

The optimizer avoids repeats in the space that it was given. That space is inferred, so two points
that differ in it may still be one to the objective. This tree is what the objective really did.
"""

from __future__ import annotations

from collections.abc import Container
from itertools import count

from acro_optuna.layout import Layout, Point, Run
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


class Visited:
    def __init__(self) -> None:
        self._top = Node()  # its only child is the root

    def add(self, run: Run) -> None:
        """Record a trial that has asked for all of its parameters."""
        if not self._insert(run):  # the objective has changed, so the old paths say nothing
            self._top = Node()
            self._insert(run)

    def _insert(self, run: Run) -> bool:
        path = [(self._top, 0)]
        for name, scale in run.scales.items():
            above, turn = path[-1]
            node = above.children.get(turn)
            if node is None:
                node = above.children[turn] = Node(name, scale)
            elif not node.fits(name, scale):
                return False
            if not scale.size or (level := scale.level(run.codes[name])) is None:
                return True
            path.append((node, level))
        above, turn = path[-1]
        if above.children.setdefault(turn, END) is not END:
            return False
        for node, level in reversed(path):
            node.used_up.add(level)
            if not node.is_full():
                break
        return True

    def steer(self, point: Point, layout: Layout, fixed: Container[str]) -> Point:
        """The changes that keep a point from repeating a trial, while anything else is left."""
        changes: Point = {}
        node = self._top.children.get(0)
        while node is not None and (scale := node.scale) and scale.size and not node.is_full():
            dimension = layout.dimensions.get(node.name)
            if scale.size == 1:
                level: int | None = 0
            elif dimension is None or node.name in fixed or node.name not in point:
                break
            else:
                level = scale.level(dimension.decode(point[node.name], scale))
                if level in node.used_up and dimension.pinned is None:
                    level = _nearest_free(level, scale.size, node.used_up)
                    if (value := dimension.encode(scale.at_level(level), scale)) is not None:
                        changes[node.name] = value
            node = None if level is None else node.children.get(level)
        return changes


def _nearest_free(level: int, size: int, taken: set[int]) -> int:
    near = (level + side * distance for distance in count(1) for side in (1, -1))
    return next(other for other in near if 0 <= other < size and other not in taken)
