"""The basic functions of CEC 2013, each of y = x - shift in a Frame.

Where the competition's C code and its report differ, these follow the code, because published
results do. Each such place is marked "Official code":

- The exponents of f5, also a part of f21, are rounded down. pygmo does not round them.
- T_asy gives a coordinate that is not positive its value from one step earlier.
- In f7, f8 and f9 the scaling Λ comes before the second rotation.
- f19 is not rotated.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from acro_asktell.cec.functions import Array
from acro_asktell.cec.functions.paper import SCHWEFEL_DEPTH

SCHWEFEL_CENTRE = 420.9687462275036  # Where z·sin √|z| peaks.
WEIERSTRASS_HEIGHTS = 0.5 ** np.arange(21.0)
WEIERSTRASS_FREQUENCIES = math.tau * np.array([3**k for k in range(21)], dtype=float)
WEIERSTRASS_FLOOR = float(WEIERSTRASS_HEIGHTS @ np.cos(WEIERSTRASS_FREQUENCIES / 2))
KATSUURA_SCALES = 2.0 ** np.arange(1, 33)


@dataclass(frozen=True)
class Frame:
    """A function's shift, and the transposes of its matrices M1 and M2 if it is rotated."""

    shift: Array
    transposes: Array | None

    def rotate(self, y: Array, matrix: int) -> Array:
        """M1·y or M2·y, summed from left to right as in C.

        Ackley takes cosines of numbers past 1e15, so a BLAS's order of summation would show.
        """
        if self.transposes is None:
            return y
        rotated: Array = np.add.reduce(self.transposes[matrix - 1] * y[:, None])
        return rotated


@cache
def _ramp(top: float, dimension: int) -> Array:
    """From 0 to `top` in equal steps."""
    return top * np.arange(dimension, dtype=float) / (dimension - 1)


@cache
def _stretch(alpha: float, dimension: int) -> Array:
    """The diagonal of the report's Λ^alpha."""
    return np.float_power(alpha, _ramp(0.5, dimension))


def _oscillate(z: Array) -> Array:
    """The report's T_osz, which changes only the first and last coordinates."""
    z = z.copy()
    for index in (0, -1):
        value = z.item(index)
        if value != 0 and math.isfinite(value):
            log = math.log(abs(value))
            fast, slow = (10.0, 7.9) if value > 0 else (5.5, 3.1)
            z[index] *= math.exp(0.049 * (math.sin(fast * log) + math.sin(slow * log)))
    return z


def _skew(z: Array, beta: float, earlier: Array) -> Array:
    """The report's T_asy. `float_power` is C's `pow`, where `power` may differ in the last bit.

    Official code: a coordinate that is not positive takes its value from one step `earlier`.
    """
    size = np.abs(z)
    exponents = 1 + _ramp(beta, len(z)) * np.float_power(size, 0.5)
    return np.where(z > 0, np.float_power(size, exponents), earlier)


def _bend(y: Array, frame: Frame, alpha: float) -> Array:
    """M2·Λ^alpha·T_asy(M1·y). Official code: Λ comes before M2, not after it."""
    return frame.rotate(_skew(frame.rotate(y, 1), 0.5, y) * _stretch(alpha, len(y)), 2)


def _following(z: Array) -> Array:
    """Each coordinate's successor, the first following the last."""
    return np.concatenate((z[1:], z[:1]))


def sphere(y: Array, frame: Frame) -> float:
    return float(y @ y)


def elliptic(y: Array, frame: Frame) -> float:
    z = _oscillate(frame.rotate(y, 1)) * _stretch(1e6, len(y))
    return float(z @ z)


def bent_cigar(y: Array, frame: Frame) -> float:
    z = _bend(y, frame, 1.0)
    return float(z[0] ** 2 + 1e6 * (z[1:] @ z[1:]))


def discus(y: Array, frame: Frame) -> float:
    z = _oscillate(frame.rotate(y, 1))
    return float(1e6 * z[0] ** 2 + z[1:] @ z[1:])


def different_powers(y: Array, frame: Frame) -> float:
    exponents = 2 + np.floor(_ramp(4.0, len(y)))  # Official code: an integer division.
    return math.sqrt((np.abs(frame.rotate(y, 1)) ** exponents).sum())


def rosenbrock(y: Array, frame: Frame) -> float:
    z = frame.rotate(y * 2.048 / 100, 1) + 1
    valley, offset = z[:-1] ** 2 - z[1:], z[:-1] - 1
    return float(100 * (valley @ valley) + offset @ offset)


def schaffer_f7(y: Array, frame: Frame) -> float:
    z = _bend(y, frame, 10.0)
    radii = np.hypot(z[:-1], z[1:])
    return float((np.sqrt(radii) @ (1 + np.sin(50 * radii**0.2) ** 2) / len(radii)) ** 2)


def ackley(y: Array, frame: Frame) -> float:
    z = _bend(y, frame, 10.0)
    funnel = math.exp(-0.2 * math.sqrt(z @ z / len(z)))
    return 20 - 20 * funnel + math.e - math.exp(np.cos(math.tau * z).sum() / len(z))


def weierstrass(y: Array, frame: Frame) -> float:
    z = _bend(y * 0.5 / 100, frame, 10.0)
    waves = np.cos((z + 0.5)[:, None] * WEIERSTRASS_FREQUENCIES)
    return float((waves @ WEIERSTRASS_HEIGHTS - WEIERSTRASS_FLOOR).sum())


def griewank(y: Array, frame: Frame) -> float:
    z = frame.rotate(6 * y, 1) * _stretch(100.0, len(y))
    return float(1 + z @ z / 4000 - np.cos(z / np.sqrt(np.arange(1, len(z) + 1))).prod())


def _rastrigin_of_rotated(z: Array, frame: Frame) -> float:
    z = frame.rotate(_skew(_oscillate(z), 0.2, z), 2)
    z = frame.rotate(z * _stretch(10.0, len(z)), 1)
    return float(z @ z + 10 * (1 - np.cos(math.tau * z)).sum())


def rastrigin(y: Array, frame: Frame) -> float:
    return _rastrigin_of_rotated(frame.rotate(y * 5.12 / 100, 1), frame)


def step_rastrigin(y: Array, frame: Frame) -> float:
    z = frame.rotate(y * 5.12 / 100, 1)
    return _rastrigin_of_rotated(np.where(np.abs(z) > 0.5, np.floor(2 * z + 0.5) / 2, z), frame)


def schwefel(y: Array, frame: Frame) -> float:
    z = frame.rotate(10 * y, 1) * _stretch(10.0, len(y)) + SCHWEFEL_CENTRE
    size = np.abs(z)
    folded = np.where(size > 500, 500 - size % 500, size)
    excess = np.maximum(size - 500, 0.0) / 100
    gain = np.copysign(folded, z) @ np.sin(np.sqrt(folded))
    return float(SCHWEFEL_DEPTH * len(z) - gain + excess @ excess / len(z))


def katsuura(y: Array, frame: Frame) -> float:
    dimension = len(y)
    z = frame.rotate(frame.rotate(0.05 * y, 1) * _stretch(100.0, dimension), 2)
    scaled = z[:, None] * KATSUURA_SCALES
    roughness = np.abs(scaled - np.rint(scaled)) @ (1 / KATSUURA_SCALES)
    factors = (1 + np.arange(1, dimension + 1) * roughness) ** (10 / dimension**1.2)
    return float(10 / dimension**2 * (factors.prod() - 1))


def lunacek(y: Array, frame: Frame) -> float:
    dimension, near_centre = len(y), 2.5
    width = 1 - 1 / (2 * math.sqrt(dimension + 20) - 8.2)
    far_centre = -math.sqrt((near_centre**2 - 1) / width)
    near = np.where(frame.shift < 0, -0.2, 0.2) * y
    far = near + (near_centre - far_centre)
    z = frame.rotate(frame.rotate(near, 1) * _stretch(100.0, dimension), 2)
    funnels = min(near @ near, dimension + width * (far @ far))
    return float(funnels + 10 * (1 - np.cos(math.tau * z)).sum())


def griewank_rosenbrock(y: Array, frame: Frame) -> float:
    z = y * 5 / 100 + 1  # Official code: the rotation is computed, then discarded.
    terms = 100 * (z * z - _following(z)) ** 2 + (z - 1) ** 2
    return float(terms @ terms / 4000 + (1 - np.cos(terms)).sum())


def schaffer_f6(y: Array, frame: Frame) -> float:
    squares = _bend(y, frame, 1.0) ** 2
    pairs = squares + _following(squares)
    return float((0.5 + (np.sin(np.sqrt(pairs)) ** 2 - 0.5) / (1 + 0.001 * pairs) ** 2).sum())
