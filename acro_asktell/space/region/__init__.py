"""The part of a space that may be proposed: what obeys the user's rules, or the rows of a pool."""

from __future__ import annotations

from typing import Any

from acro_asktell.space.region.pool import PoolRegion, dumped_rows, read_rows
from acro_asktell.space.region.region import Region
from acro_asktell.space.region.ruled import RuledRegion
from acro_asktell.space.region.rules import Rules
from acro_asktell.space.region.syntax import parse_rules
from acro_asktell.space.space import Space

__all__ = ["Region", "load_region", "make_region", "rule_names"]


def make_region(space: Space, rules: Any, pool: Any) -> Region | None:
    """Check a user's `rules` and `pool`, and that they leave a point. None if there is neither."""
    bound = Rules(space, rules)
    if pool is not None:
        return PoolRegion.of(space, bound, read_rows(space, pool))
    if not bound.texts:
        return None
    region = RuledRegion(space, bound)
    region.find_seeds()
    return region


def load_region(space: Space, rules: Any, pool_data: Any) -> Region | None:
    """A region again, from its `rules` and `dump_pool()`. It searches for nothing until asked."""
    bound = Rules(space, rules)
    if pool_data is not None:
        return PoolRegion(space, bound, dumped_rows(space, pool_data))
    return RuledRegion(space, bound) if bound.texts else None


def rule_names(rules: Any) -> list[set[str]]:
    """The names in each rule. Only the syntax is checked, so no space is needed."""
    return [set(rule.names) for rule in parse_rules(rules)]
