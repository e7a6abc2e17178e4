"""ACRO for Nevergrad. Importing this package adds its optimizers to `ng.optimizers.registry`."""

try:
    import nevergrad  # type: ignore[import-untyped]  # noqa: F401
except ModuleNotFoundError as error:
    if error.name != "nevergrad":
        raise
    raise ModuleNotFoundError(
        "acro_nevergrad needs Nevergrad: pip install nevergrad", name="nevergrad"
    ) from None

from acro_nevergrad.optimizer import ACROOptimizer, ParametrizedACRO, register

ACRO = register("ACRO", "auto")
ACROBP = register("ACROBP", "ACRO/BP")
ACROHP = register("ACROHP", "ACRO/HP")
ACROBB = register("ACROBB", "ACRO/BB")
CROBP = register("CROBP", "CRO/BP")
CROHP = register("CROHP", "CRO/HP")
CROBB = register("CROBB", "CRO/BB")
CROD = register("CROD", "CRO/D")

__all__ = [
    "ACRO",
    "ACROBB",
    "ACROBP",
    "ACROHP",
    "CROBB",
    "CROBP",
    "CROD",
    "CROHP",
    "ACROOptimizer",
    "ParametrizedACRO",
]
