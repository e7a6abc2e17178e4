"""A whole parametrization as one space of the core, and its candidates as points in that space."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple

import numpy as np
from nevergrad.parametrization import choice, container, data  # type: ignore[import-untyped]

from acro_nevergrad.constraints import constrained
from acro_nevergrad.leaves import Array, Leaf, Parameter, Picks, Standardized, When, numbers

MAX_PARAMETERS = 10_000  # the core's limit, checked here before a parameter is built for each

Path = tuple[Any, ...]  # the keys that lead from the root to a leaf


class Place(NamedTuple):
    path: Path
    columns: slice
    leaf: Leaf


class FlatSpace:
    def __init__(self, root: Any) -> None:
        self._root = root
        self._places: list[Place] = []
        self.space: dict[str, Parameter] = {}
        self._visit(root, (), None)
        self.start = np.concatenate([place.leaf.start for place in self._places])

    def _visit(self, node: Any, path: Path, when: When) -> None:
        if isinstance(node, choice.BaseChoice):
            name, picks = _name(len(self.space)), Picks(node)
            self._place(picks, path, when)
            for index, option in enumerate(node.choices):
                # Any repetition may use an option, and Nevergrad checks the constraints even
                # of one that is not chosen. Such an option's parameters always count.
                always = picks.size > 1 or any(True for _ in constrained(option))
                self._visit(option, (*path, "choices", index), when if always else {name: index})
        elif isinstance(node, container.Container):
            for key, child in node._content.items():
                self._visit(child, (*path, key), when)
        elif node.dimension:
            leaf = numbers(node) if isinstance(node, data.Data) else Standardized(node)
            self._place(leaf, path, when)

    def _place(self, leaf: Leaf, path: Path, when: When) -> None:
        first = len(self.space)
        if first + leaf.size > MAX_PARAMETERS:
            raise ValueError(
                f"ACRO searches at most {MAX_PARAMETERS} numbers and choices, and this "
                f"parametrization has {first + leaf.size} or more; fix some, or use DiagonalCMA"
            )
        self._places.append(Place(path, slice(first, first + leaf.size), leaf))
        self.space.update((_name(i), p) for i, p in enumerate(leaf.parameters(when), first))

    def candidate(self, point: Array) -> Any:
        """A new candidate at this point. Options that are not chosen keep their initial value."""
        candidate = self._root.spawn_child()
        for path, columns, leaf in self._places:
            if not np.isnan(point[columns.start]):
                leaf.write(reduce(getitem, path, candidate), point[columns].copy())
        return candidate

    def point(self, candidate: Any) -> Array:
        return np.concatenate(
            [leaf.read(reduce(getitem, path, candidate)) for path, _, leaf in self._places]
        )

    def near(self, parts: Iterable[tuple[Path, Any]]) -> Array:
        """A point from another study's values by leaf, with NaN for those that do not fit."""
        point, given = np.full(len(self.space), np.nan), dict(parts)
        for path, columns, leaf in self._places:
            with suppress(KeyError, TypeError, ValueError), np.errstate(all="ignore"):
                numbers = leaf.locate(reduce(getitem, path, self._root), given[path])
                if numbers.shape == (leaf.size,):
                    point[columns] = np.where(np.isfinite(numbers), numbers, np.nan)
        return point

    def params(self, point: Array) -> dict[str, float]:
        pairs = zip(self.space, point.tolist(), strict=True)
        return {name: int(v) if v.is_integer() else v for name, v in pairs if v == v}


def _name(column: int) -> str:
    return f"x{column}"
