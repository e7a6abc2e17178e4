"""The combinations that have been run, as a tree: a parameter, its levels, the next parameter.

The optimizer avoids repeats in the space that it was given. That space is inferred, so two points
that differ in it may still be one to the objective. This tree is what the objective really did.

It starts out in the order in which trials list their parameters. That need not be the order in
which they asked, so a node is split anew when a trial comes that lacks its parameter or its range.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from acro_optuna.space.scale import Scale
from acro_optuna.space.search_space import Dimension, Params, SearchSpace, Suggested


class Node:
    """The parameter that comes after a path of levels. It has no scale at the path's end."""

    __slots__ = ("children", "name", "scale", "used_up")

    def __init__(self, name: str = "", scale: Scale | None = None) -> None:
        self.name, self.scale = name, scale
        self.children: dict[int, Node] = {}
        self.used_up: set[int] = set()  # levels below which everything has been run

    def is_full(self) -> bool:
        return self.scale is None or self.scale.size == len(self.used_up)


class Combination(NamedTuple):
    levels: dict[str, tuple[Scale, int]]  # of the parameters that are still to be placed
    end: Node

    def has(self, name: str, scale: Scale | None) -> bool:
        if scale is None or name not in self.levels:
            return False
        mine, _ = self.levels[name]
        return mine is scale or mine.matches(scale.distribution)


END = Node()
REJECTED = Node()  # an end for as long as no trial gets past it
Branch = tuple[Node | None, Params]  # a node, or None off the known paths; and the changes so far


class Visited:
    def __init__(self) -> None:
        self._top = Node()  # its only child is the root

    def add(self, suggested: Suggested) -> None:
        """Record a trial that has asked for all of its parameters."""
        if not self._insert(suggested, END):  # the objective has changed: old paths say nothing
            self._top = Node()
            self._insert(suggested, END)

    def reject(self, suggested: Suggested) -> None:
        """Record a combination that the objective turned down before it asked for the rest."""
        self._insert(suggested, REJECTED)

    def _insert(self, suggested: Suggested, end: Node) -> bool:
        """False if no objective could have given both this trial and the earlier ones."""
        new = Combination({}, end)
        for name, scale in suggested.scales.items():
            if not scale.size or (level := scale.level(suggested.codes[name])) is None:
                return True  # it is off every grid, so it uses nothing up
            new.levels[name] = scale, level
        path, node = [(self._top, 0)], self._top.children.get(0)
        while node is not None and new.has(node.name, node.scale):
            _, level = new.levels.pop(node.name)
            path.append((node, level))
            node = node.children.get(level)
        subtree = _grow([new, *_combinations(node)])
        if subtree is None:
            return False
        path[-1][0].children[path[-1][1]] = subtree
        for node, level in reversed(path):
            _mark(node, level)
        return True

    def steer(self, point: Params, space: SearchSpace, fixed: Mapping[str, Any]) -> Params:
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
                choices.append(_branches(node, changes, point, space, fixed))
        return {}


def _mark(node: Node, level: int) -> None:
    if node.children[level].is_full():
        node.used_up.add(level)
    else:
        node.used_up.discard(level)


def _combinations(root: Node | None) -> Iterator[Combination]:
    """All that a subtree holds."""
    stack: list[tuple[Node, dict[str, tuple[Scale, int]]]] = [(root, {})] if root else []
    while stack:
        node, levels = stack.pop()
        if node.scale is None:
            yield Combination(levels, node)
            continue
        for level, child in node.children.items():
            stack.append((child, levels | {node.name: (node.scale, level)}))


def _grow(combinations: list[Combination]) -> Node | None:
    """A tree that holds these, which are taken apart. None if there is no such tree.

    Each node splits on a parameter that all below it have, in one range. Any such will do.
    """
    top = Node()
    stack, edges = [(top, 0, combinations)], []
    while stack:
        above, turn, group = stack.pop()
        edges.append((above, turn))
        ended = any(not levels and end is END for levels, end in group)
        group = [combination for combination in group if combination.levels]
        if not group:
            above.children[turn] = END if ended else REJECTED
            continue
        shared = (
            Node(name, scale)
            for name, (scale, _) in group[0].levels.items()
            if all(combination.has(name, scale) for combination in group)
        )
        if ended or (node := next(shared, None)) is None:
            return None
        above.children[turn] = node
        split = defaultdict(list)
        for combination in group:
            split[combination.levels.pop(node.name)[1]].append(combination)
        stack += [(node, level, part) for level, part in split.items()]
    for node, level in reversed(edges):
        _mark(node, level)
    return top.children[0]


def _branches(
    node: Node, changes: Params, point: Params, space: SearchSpace, fixed: Mapping[str, Any]
) -> Iterator[Branch]:
    """Where a trial may go from a node, nearest to the point first."""
    assert node.scale is not None
    name, scale, dimension = node.name, node.scale, space.dimensions.get(node.name)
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
    name: str, scale: Scale, point: Params, dimension: Dimension | None, fixed: Mapping[str, Any]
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
