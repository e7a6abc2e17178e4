"""What a campaign was started with, beside its space. None of it changes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from acro_asktell.observations.objectives import Declared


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
