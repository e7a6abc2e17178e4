"""What a campaign was started with, beside its space. The cost budget may change."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from acro_asktell.observations.objectives import Declared
from acro_asktell.observations.source import Source

if TYPE_CHECKING:
    from acro_asktell.space.region import Region


@dataclass(frozen=True)
class Options:
    variant: str
    settings: dict[str, Any]
    seed: int
    budget: int | None
    maximize: bool
    history: bool
    objectives: Declared | None = None
    noisy: bool = False
    related: list[Source] = field(default_factory=list)
    region: Region | None = None  # what the rules and the pool leave of the space
    cost_budget: float | None = None
    warmup_steps: float = 0  # no curve is stopped before this step
