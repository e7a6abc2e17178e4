"""All that changes in a short run, beside the context's contents."""

from __future__ import annotations

from dataclasses import dataclass, field

from acro_asktell.catalyst.models.objective import Fit
from acro_asktell.storage.records import stored


@stored("step fits")
@dataclass(slots=True)
class ShortState:
    step: float
    fits: dict[str, dict[str, Fit]] = field(default_factory=dict)  # by view, and by model
