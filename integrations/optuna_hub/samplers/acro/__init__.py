"""OptunaHub's entry for the sampler, whose code is in the acro-asktell distribution."""

try:
    from acro_optuna import ACROPruner, ACROSampler, recommend
except ModuleNotFoundError as error:
    if error.name != "acro_optuna":
        raise
    raise ModuleNotFoundError(
        'this package needs acro-asktell; in a checkout of it, run: pip install ".[optuna]"',
        name=error.name,
    ) from None

__all__ = ["ACROPruner", "ACROSampler", "recommend"]
