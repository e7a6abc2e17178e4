"""CEC 2017 and CEC 2022, as compiled in `minionpy`."""

from pathlib import Path

from acro_asktell.cec.functions import Function
from acro_asktell.cec.functions.data import INSTALL


def _numbered(kind: str, count: int) -> list[str]:
    return [f"{kind} {index}" for index in range(1, count + 1)]


NAMES_2017 = (
    *("bent cigar", "different powers", "Zakharov", "Rosenbrock", "Rastrigin", "Schaffer"),
    *("Lunacek", "step Rastrigin", "Levy", "Schwefel"),
    *_numbered("hybrid", 10),
    *_numbered("composition", 10),
)
NAMES_2022 = (
    *("Zakharov", "Rosenbrock", "Schaffer", "step Rastrigin", "Levy"),
    *_numbered("hybrid", 3),
    *_numbered("composition", 4),
)


def build(year: int, number: int, dimension: int, folder: Path | None) -> Function:
    """Function `number` of that year's competition, bias included."""
    if folder is not None:
        raise ValueError(f"cec{year} uses minionpy's own data: leave out the data folder {folder}")
    try:
        import minionpy
    except ImportError as error:
        raise ImportError(f"cec{year} needs minionpy: {INSTALL}") from error
    compiled = getattr(minionpy, f"CEC{year}Functions")(number, dimension)
    return Function(float(compiled.f_opt), lambda x: compiled([x.tolist()])[0])
