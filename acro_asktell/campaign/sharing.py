"""Values for a whole batch to share, as the wells of a plate share an oven."""

from __future__ import annotations

from typing import Any

import numpy as np

from acro_asktell.campaign import state
from acro_asktell.campaign.campaign import Campaign
from acro_asktell.campaign.reading import read_fixed
from acro_asktell.campaign.variants import need_auto

LEADS = 20  # candidates whose values are considered
COUNTED, SAMPLED = 500, 16  # the most free points that are looked for, and the tries for each


def shared(
    campaign: Campaign, names: list[str], fixed: dict[str, Any], count: int
) -> dict[str, Any]:
    """Those of the first coming candidate that has them all, and leaves `count` points untried."""
    need_auto(campaign.options.variant, "sharing a value")
    scratch, options = state.load(state.dump(campaign)), campaign.options
    held, wanted = read_fixed(campaign.space, options, fixed), min(count, COUNTED)
    found: list[tuple[int, dict[str, Any]]] = []
    for _ in range(LEADS):
        params = scratch.ask(scratch.next_id, None, held).params()
        if all(name in params for name in names):
            values = {name: params[name] for name in names}
            found.append((room(campaign, fixed | values, wanted), values))
            if found[-1][0] >= wanted:
                break
    if not found:
        raise ValueError(
            f"none of the next {LEADS} candidates has {' and '.join(names)}; "
            "hold the parameter that switches it on"
        )
    return max(found, key=lambda pair: pair[0])[1]


def room(campaign: Campaign, fixed: dict[str, Any], wanted: int) -> int:
    """How many points with these values are neither told nor open, up to `wanted`."""
    from acro_asktell.auto.gate import point_keys  # here, so that importing stays quick

    space, held = campaign.space, read_fixed(campaign.space, campaign.options, fixed)
    assert held
    points = [*(point for point, _ in campaign.archive), *campaign.open.values()]
    known = np.reshape([p.structure for p in points if not p.outside], (-1, space.size))
    tries = held.sample(SAMPLED * (wanted + SAMPLED), np.random.default_rng(0))
    return min(len({*point_keys(space, tries)} - {*point_keys(space, known)}), wanted)
