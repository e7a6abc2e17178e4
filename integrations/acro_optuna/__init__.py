"""ACRO as an Optuna sampler: `optuna.create_study(sampler=ACROSampler())`.

Data flows one way, through a folder for each step: trials, space, observations, values.
"""

try:
    import optuna  # noqa: F401
except ModuleNotFoundError as error:
    if error.name != "optuna":
        raise
    raise ModuleNotFoundError(
        'acro_optuna needs Optuna; install it with: pip install "optuna>=4.8"', name="optuna"
    ) from None

from acro_optuna.pruner import ACROPruner
from acro_optuna.recommendation import narrow_ranges, recommend
from acro_optuna.sampler import ACROSampler

__all__ = ["ACROPruner", "ACROSampler", "narrow_ranges", "recommend"]
