"""The formulas of each suite. A suite's `build` turns a number and a dimension into a Function."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Formula = Callable[[Array], float]


class Function(NamedTuple):
    """A benchmark function of one point, which it trusts to have the right shape."""

    optimum: float
    evaluate: Formula
