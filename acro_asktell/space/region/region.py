"""What the optimizer may ask of a region. Structures come as rows, canonical both ways."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from acro_asktell.space.region.formula import Mask
from acro_asktell.space.space import Array, Space, Values

EXTENT_SAMPLE = 256
NARROW = 0.5  # of an axis


class Region(ABC):
    _space: Space
    rules: list[str]
    size: int | None = None  # the distinct rows of a pool

    def pool(self) -> list[dict[str, Any]] | None:
        """The distinct rows of a pool that obey the rules, in the order given."""
        return None

    def dump_pool(self) -> Any:
        """The same as plain data, for `load_region`."""
        return None

    @cached_property
    def extent(self) -> tuple[Array, Array]:
        """The middle and the width of the region along each axis, to measure moves and models by.

        They are those of the unit cube, but where the region is much narrower or lies outside it.
        """
        sample = self.sample(EXTENT_SAMPLE, np.random.default_rng(0))
        low, high = np.fmin.reduce(sample), np.fmax.reduce(sample)
        narrow = (high - low < NARROW) & (high - low > 1e-9) & ~self._space.categorical
        moved = narrow | (low > 1) | (high < 0)
        return np.where(moved, (low + high) / 2, 0.5), np.where(narrow, high - low, 1.0)

    @abstractmethod
    def allows(self, structures: Array) -> Mask:
        """Which structures may be proposed."""

    def admits(self, values: Values) -> bool:
        """The same, of a result's exact values. What it lacks is not held against it."""
        return bool(self.allows(self._space.structure(values)[None])[0])

    @abstractmethod
    def holding(self, held: Values) -> Region:
        """The region for a `Slice`, whose structures have these values and must keep them."""

    @abstractmethod
    def project(self, structures: Array, anchors: Array, rng: np.random.Generator) -> Array:
        """Allowed structures near these; maybe fewer, or none. `anchors` are any known ones."""

    @abstractmethod
    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """From one to `count` allowed structures, spread over the whole region."""

    @abstractmethod
    def listing(self) -> Array | None:
        """Every allowed structure, or None if there are too many. The first call may be slow."""

    @abstractmethod
    def exact(self, structure: Array) -> Values | None:
        """The values to hand out for an allowed structure. None means `space.values`."""

    @abstractmethod
    def complete(self, guess: Values, rng: np.random.Generator) -> Values:
        """An allowed point with the values of `guess`, or a ValueError that says why not."""
