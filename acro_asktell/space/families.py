"""The families of a space: branches of its conditions that have few parameters in common.

A choice among a forest, a network and a linear model makes three. A choice of how many layers a
network has, or of a booster, makes none: most parameters stay what they were.
"""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acro_asktell.space.space import Array, Space, among

KINSHIP = 0.42  # branches that share more of their parameters than this are one family
MAX_FAMILIES = 128
MAX_LEVELS = 1_000  # of a switch that makes families

Options = dict[int, list[float]]  # for some switches, the codes that they may have


@dataclass(frozen=True)
class Family:
    options: Options
    free: NDArray[np.bool_]  # the parameters that can differ within it
    always: NDArray[np.bool_]  # those that all of its points have
    size: float  # how many of the free ones a point has, on average


class Families:
    def __init__(self, space: Space, *, split: bool = True) -> None:
        self._space = space
        found: list[Family] = []
        queue = deque[Options]([{}])
        while queue:
            options = queue.popleft()
            chance = self._chance_active(options)
            parts = self._split(options, chance) if split else []
            if len(parts) > 1 and len(found) + len(queue) + len(parts) <= MAX_FAMILIES:
                queue.extend(parts)
                continue
            free = (chance > 0) & (space.levels > 1)
            free[[switch for switch, codes in options.items() if len(codes) == 1]] = False
            found.append(Family(options, free, chance == 1, float(chance[free].sum())))
        self.members = found

    def label(self, structures: Array) -> NDArray[np.intp]:
        """The position of each row's family. A row that lacks a switch counts for the first."""
        labels = np.zeros(len(structures), np.intp)
        if len(self.members) > 1 and len(structures):
            codes = self._space.raw_codes(structures)  # a switch is active within its family
            for position, family in enumerate(self.members):
                inside = (among(codes[:, i], wanted) for i, wanted in family.options.items())
                labels[np.logical_and.reduce(list(inside))] = position
        return labels

    def enter(self, family: Family, structures: Array, rng: np.random.Generator) -> Array:
        """The structures, with each switch that points out of the family set to point into it."""
        for switch, codes in family.options.items():
            axis = self._space.axes[switch]
            inside = np.array([axis.coordinate(axis.value(code)) for code in codes])
            wrong = ~among(self._space.raw_codes(structures)[:, switch], codes)
            structures[wrong, switch] = rng.choice(inside, wrong.sum())
        return structures

    def _share(self, options: Options, parent: int, wanted: list[float]) -> float:
        if parent in options:
            return len(set(options[parent]).intersection(wanted)) / len(options[parent])
        return len(wanted) / min(float(self._space.levels[parent]), 1e9)

    def _chance_active(self, options: Options) -> Array:
        chance = np.ones(self._space.size)
        for child, parent, wanted in self._space.conditions:
            chance[child] *= chance[parent] * self._share(options, parent, wanted)
        return chance

    def _split(self, options: Options, chance: Array) -> list[Options]:
        """The parts that the most divisive switch makes."""
        space = self._space
        weight = (space.levels > 1).astype(float)  # of a parameter, with all that it brings along
        children: dict[int, dict[float, set[int]]] = defaultdict(lambda: defaultdict(set))
        for child, parent, wanted in reversed(space.conditions):
            weight[parent] += weight[child] * self._share(options, parent, wanted)
            if chance[parent] == 1 and parent not in options and space.levels[parent] <= MAX_LEVELS:
                for code in wanted:
                    children[parent][code].add(child)
        others = chance[space.levels > 1].sum() - sum(len(c) == 1 for c in options.values())
        best: list[Options] = []
        for switch, by_code in children.items():
            shared = max(others - weight[switch], 0.0)
            if shared > weight[list(set().union(*by_code.values()))].sum():
                continue
            groups = self._group(switch, by_code, weight, shared)
            if len(groups) > len(best):
                best = [{**options, switch: codes} for codes in groups]
        return best

    def _group(
        self, switch: int, by_code: dict[float, set[int]], weight: Array, shared: float
    ) -> list[list[float]]:
        branches: dict[frozenset[int], list[float]] = defaultdict(list)
        axis = self._space.axes[switch]
        for code in range(int(axis.first), int(axis.last) + 1):
            branches[frozenset(by_code.get(code, ()))].append(code)
        if len(branches) > MAX_FAMILIES:
            return []

        def are_kin(a: frozenset[int], b: frozenset[int]) -> bool:
            common, either = (shared + weight[list(both)].sum() for both in (a & b, a | b))
            return bool(common >= KINSHIP * either)

        groups: list[list[frozenset[int]]] = []
        peers = slice(None) if self._space.categorical[switch] else slice(-1, None)  # by a chain
        for branch in branches:
            home = next((g for g in groups if all(are_kin(branch, b) for b in g[peers])), None)
            if home is None:
                groups.append(home := [])
            home.append(branch)
        return [[code for branch in group for code in branches[branch]] for group in groups]
