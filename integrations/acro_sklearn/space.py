"""`param_distributions` as one space, in which each dict of a list is a family."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from acro_asktell import Categorical, Float, Int
from acro_sklearn.dimensions import Dimension, read_dimension

FAMILY = "(family)"  # the position of a dict in the list; no estimator has such a parameter


class SearchSpace:
    def __init__(self, distributions: Any, rng: np.random.RandomState) -> None:
        listed = [distributions] if isinstance(distributions, Mapping) else distributions
        if not listed:
            raise ValueError("param_distributions is an empty list; give at least one dict")
        families = [_read_family(family, rng) for family in listed]
        uses = Counter(key for family in families for key in family)
        self.parameters: dict[str, Float | Int | Categorical] = {}
        self._members: list[dict[str, tuple[str, Dimension]]] = []
        if len(families) > 1 or not uses:
            self.parameters[FAMILY] = Categorical(range(len(families)))
        for position, family in enumerate(families):
            # A name in two dicts is two parameters: the best `C` of one model is not another's.
            members = {
                key: (key + (f" [{position}]" if uses[key] > 1 else "") + entry.suffix, entry)
                for key, entry in family.items()
            }
            for key, (name, entry) in members.items():
                when: dict[str, Any] = {FAMILY: position} if len(families) > 1 else {}
                for parent, wanted in (entry.parameter.when or {}).items():
                    if parent not in members:
                        raise ValueError(f"{key}: when= names {parent!r}, which its dict lacks")
                    when[members[parent][0]] = members[parent][1].encode(wanted)
                self.parameters[name] = replace(entry.parameter, when=when or None)
            self._members.append(members)

    def decode(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """What `set_params` gets."""
        members = self._members[point.get(FAMILY, 0)].items()
        return {key: entry.decode(point[name]) for key, (name, entry) in members if name in point}


def _read_family(family: Any, rng: np.random.RandomState) -> dict[str, Dimension]:
    if not isinstance(family, Mapping):
        raise TypeError(f"param_distributions must be a dict or a list of dicts, got {family!r}")
    dimensions = {}
    for key in sorted(family):  # so that a seed gives one search, however the dict was written
        try:
            dimensions[key] = read_dimension(family[key], rng)
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"{key}: {error}") from error
    return dimensions
