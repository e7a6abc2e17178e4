"""Adaptive Chemical Reaction Optimization, for objectives that are expensive to evaluate."""

import sys

from acro_asktell.campaign import candidate as _candidate
from acro_asktell.campaign import snapshot as _snapshot
from acro_asktell.campaign.candidate import Candidate, Result
from acro_asktell.campaign.insight import Prediction, Recommendation
from acro_asktell.campaign.ranges import NarrowRange
from acro_asktell.campaign.snapshot import Snapshot
from acro_asktell.campaign.variants import VARIANTS
from acro_asktell.minimize import minimize
from acro_asktell.optimizer import ACRO, rule_names
from acro_asktell.reporting import Report, report
from acro_asktell.running.outcome import Outcome
from acro_asktell.space import Categorical, Float, Int

__version__ = "0.3.0"
__all__ = [
    "ACRO",
    "VARIANTS",
    "Candidate",
    "Categorical",
    "Float",
    "Int",
    "NarrowRange",
    "Outcome",
    "Prediction",
    "Recommendation",
    "Report",
    "Result",
    "Snapshot",
    "minimize",
    "report",
    "rule_names",
]

# A pickle names a class by its module, so a module that has moved stays reachable by its old name.
sys.modules.update({"acro_asktell.candidate": _candidate, "acro_asktell.snapshot": _snapshot})
