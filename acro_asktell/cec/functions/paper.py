"""The 24 functions of the ACRO paper.

Each is a function of z = scale * (x - o), and its rotated twin of M z. The shift o and the matrix M
are the first in CEC 2013's data, as the paper states. The formulas and scales are reconstructed.
Schwefel 1.2 is Σ_i Σ_{j≤i} z_j², since the textbook's Σ_i (Σ_{j≤i} z_j)² does not fit the paper's
results. Penalized 1 and 2 are f13 and f12 of Yao, Liu and Lin (1999). Every optimum is taken as 0.

The paper's protocol makes 2.6 billion calls, each on one short vector, where NumPy's cost per
call outweighs the arithmetic. Hence `dot` for sums, lists for products, and constants built once.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from acro_asktell.cec.functions import Array, Formula, Function, data

SCHWEFEL_DEPTH = 418.9828872724338  # The most that z·sin √|z| reaches in [-500, 500].


def _sphere(dimension: int) -> Formula:
    return lambda z: z.dot(z)


def _schwefel_1_2(dimension: int) -> Formula:
    """The sum of the partial sums of z², which fits the paper's results; the textbook's do not."""
    repeats = np.arange(dimension, 0.0, -1.0)
    return lambda z: repeats.dot(z * z)


def _schwefel_2_21(dimension: int) -> Formula:
    return lambda z: abs(z.item(np.abs(z).argmax()))


def _schwefel_2_22(dimension: int) -> Formula:
    ones = np.ones(dimension)

    def formula(z: Array) -> float:
        size = np.abs(z)
        return float(ones.dot(size) + math.prod(size.tolist()))

    return formula


def _rosenbrock(dimension: int) -> Formula:
    ones = np.ones(dimension - 1)

    def formula(z: Array) -> float:
        head = z[:-1]
        valley, offset = head * head - z[1:], head - ones
        return float(100 * valley.dot(valley) + offset.dot(offset))

    return formula


def _discus(dimension: int) -> Formula:
    weights = np.array([1e6] + [1.0] * (dimension - 1))
    return lambda z: weights.dot(z * z)


def _ackley(dimension: int) -> Formula:
    shares, turn = np.full(dimension, 1 / dimension), np.full(dimension, math.tau)

    def formula(z: Array) -> float:
        funnel = math.exp(-0.2 * math.sqrt(z.dot(z) / dimension))
        return 20 - 20 * funnel + math.e - math.exp(shares.dot(np.cos(turn * z)))

    return formula


def _schwefel_2_26(dimension: int) -> Formula:
    depth = SCHWEFEL_DEPTH * dimension
    return lambda z: depth - z.dot(np.sin(np.sqrt(np.abs(z))))


def _rastrigin(dimension: int) -> Formula:
    pi = np.full(dimension, math.pi)

    def formula(z: Array) -> float:
        wave = np.sin(pi * z)  # 10 - 10 cos 2a = 20 sin² a
        return float(z.dot(z) + 20 * wave.dot(wave))

    return formula


def _griewank(dimension: int) -> Formula:
    roots = np.sqrt(np.arange(1.0, dimension + 1))
    return lambda z: z.dot(z) / 4000 - math.prod(np.cos(z / roots).tolist()) + 1


def _levy(dimension: int) -> Formula:
    ones, fours, pi = np.ones(dimension), np.full(dimension, 4.0), np.full(dimension, math.pi)

    def formula(z: Array) -> float:
        v = (z - ones) / fours  # The usual w, less 1. A squared sine is blind to the shift by π.
        ripple = (v * np.sin(pi * v + ones))[:-1]
        first, last = v.item(0), v.item(-1)
        ends = math.sin(math.pi * first) ** 2 + (last * math.sin(math.tau * last)) ** 2
        return float(ends + v.dot(v) + 10 * ripple.dot(ripple))

    return formula


def _penalty(z: Array, limit: float) -> float:
    """The sum of u(z, limit, 100, 4) of Yao, Liu and Lin (1999)."""
    size = np.abs(z)
    if size.item(size.argmax()) <= limit:
        return 0.0
    excess = np.square(np.maximum(size - limit, 0.0))
    return float(100 * excess.dot(excess))


def _penalized_1(dimension: int) -> Formula:
    """f13 of Yao, Liu and Lin."""
    ones, frequency = np.ones(dimension), np.full(dimension, 3 * math.pi)

    def formula(z: Array) -> float:
        v, wave = z - ones, np.sin(frequency * z)
        ripple, last = v[:-1] * wave[1:], v.item(-1)
        ends = wave.item(0) ** 2 + (last * math.sin(math.tau * last)) ** 2
        return float(0.1 * (ends + v.dot(v) + ripple.dot(ripple)) + _penalty(z, 5.0))

    return formula


def _penalized_2(dimension: int) -> Formula:
    """f12 of Yao, Liu and Lin."""
    ones, fours, pi = np.ones(dimension), np.full(dimension, 4.0), np.full(dimension, math.pi)

    def formula(z: Array) -> float:
        v = (z + ones) / fours  # Their y, less 1.
        wave = np.sin(pi * v)
        ripple = v[:-1] * wave[1:]
        total = v.dot(v) + 10 * (wave.item(0) ** 2 + ripple.dot(ripple))
        return float(math.pi / dimension * total + _penalty(z, 10.0))

    return formula


class _Row(NamedTuple):
    name: str
    formula: Callable[[int], Formula]
    scale: float
    has_rotated_twin: bool = True
    shifted: bool = True


_ROWS = (
    _Row("sphere", _sphere, 1.0, has_rotated_twin=False),
    _Row("Schwefel 1.2", _schwefel_1_2, 1.0),
    _Row("Schwefel 2.21", _schwefel_2_21, 1.0),
    _Row("Schwefel 2.22", _schwefel_2_22, 0.1),
    _Row("Rosenbrock", _rosenbrock, 0.3),
    _Row("discus", _discus, 1.0, has_rotated_twin=False),
    _Row("Ackley", _ackley, 0.32),
    _Row("Schwefel 2.26", _schwefel_2_26, 5.0, shifted=False),
    _Row("Rastrigin", _rastrigin, 0.0512),
    _Row("Griewank", _griewank, 6.0),
    _Row("Levy", _levy, 0.1),
    _Row("penalized 1", _penalized_1, 0.5),
    _Row("penalized 2", _penalized_2, 0.5),
)
_FUNCTIONS = [
    (row, rotated) for row in _ROWS for rotated in (False, True)[: 1 + row.has_rotated_twin]
]
NAMES = tuple(f"rotated {row.name}" if rotated else row.name for row, rotated in _FUNCTIONS)


def build(number: int, dimension: int, folder: Path | None) -> Function:
    """Function `number` of z = scale·(x - shift), or of M·z for a rotated twin."""
    row, rotated = _FUNCTIONS[number - 1]
    shifts, rotations = data.load(dimension, folder)
    shift = shifts[0] if row.shifted else np.zeros(dimension)
    formula = row.formula(dimension)
    if rotated:
        matrix = row.scale * rotations[0]
        return Function(0.0, lambda x: formula(matrix.dot(x - shift)))
    scale = np.full(dimension, row.scale)
    return Function(0.0, lambda x: formula(scale * (x - shift)))
