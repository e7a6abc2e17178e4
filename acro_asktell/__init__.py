"""Adaptive Chemical Reaction Optimization, for objectives that are expensive to evaluate."""

from acro_asktell.candidate import Candidate, Result
from acro_asktell.minimize import minimize
from acro_asktell.optimizer import ACRO
from acro_asktell.running.outcome import Outcome
from acro_asktell.snapshot import Snapshot
from acro_asktell.space import Categorical, Float, Int
from acro_asktell.variants import VARIANTS

__all__ = [
    "ACRO",
    "VARIANTS",
    "Candidate",
    "Categorical",
    "Float",
    "Int",
    "Outcome",
    "Result",
    "Snapshot",
    "minimize",
]
