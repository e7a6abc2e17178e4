"""A benchmark function as users meet it."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from acro_asktell.cec.suites import suite_named

BOUNDS = (-100.0, 100.0)  # Of every coordinate in every suite.


class Problem:
    """A function to minimize, made by `problem`.

    Attributes:
        suite, number, dimension: Which function it is.
        name: Such as "f16 rotated Rastrigin".
        bounds: A (low, high) pair for each coordinate, as `ACRO` takes them.
        optimum: The value from which errors are measured.
    """

    def __init__(self, suite: str, number: int, dimension: int | None, data: Path | None) -> None:
        rules = suite_named(suite)
        self.suite = suite
        self.number = rules.check_function(number)
        self.dimension = rules.check_dimension(dimension)
        self.name = rules.label(self.number)
        self.bounds = [BOUNDS] * self.dimension
        self.optimum, self._evaluate = rules.build(self.number, self.dimension, data)
        self._shape = (self.dimension,)
        self._data = data

    def __call__(self, x: ArrayLike) -> Any:
        """A float for one point; an array of values for a batch with one point a row."""
        points = np.asarray(x, dtype=float)
        if points.shape == self._shape:
            return float(self._evaluate(points))
        if points.shape[1:] == self._shape:
            return np.array([self._evaluate(point) for point in points], dtype=float)
        raise ValueError(
            f"{self.name} takes a point of shape ({self.dimension},) or a batch of shape "
            f"(n, {self.dimension}), got shape {points.shape}"
        )

    def __reduce__(self) -> tuple[Callable[[], "Problem"], tuple[()]]:
        return partial(Problem, self.suite, self.number, self.dimension, self._data), ()

    def __repr__(self) -> str:
        return f"<Problem {self.suite} {self.name}, {self.dimension}-D>"


def problem(
    suite: str,
    number: int,
    dimension: int | None = None,
    *,
    data: str | PathLike[str] | None = None,
) -> Problem:
    """One function of a suite.

    Args:
        suite: "paper", "cec2013", "cec2017" or "cec2022".
        number: The function's number, from 1.
        dimension: One that the suite has. By default 30, or 10 for "cec2022".
        data: For "paper" and "cec2013", a folder of the official CEC 2013 files. By default, the
            copy that the `cec` extra installs.
    """
    return Problem(suite, number, dimension, None if data is None else Path(data).absolute())
