"""The 28 functions of CEC 2013: 20 basic ones and 8 compositions of them."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from acro_asktell.cec.functions import Array, Formula, Function, data
from acro_asktell.cec.functions import cec2013_basic as basic

BIASES = (*range(-1400, 0, 100), *range(100, 1500, 100))
PART_BIAS = 100.0  # Each part of a composition bottoms out this much above the one before.


class _Part(NamedTuple):
    formula: Callable[[Array, basic.Frame], float]
    height: float = 1.0  # The report's λ.
    reach: float = 1.0  # The report's sigma.


class _Row(NamedTuple):
    name: str
    parts: list[_Part]
    rotated: bool = True


def _schwefel_rastrigin_weierstrass(*reaches: float) -> list[_Part]:
    formulas = (basic.schwefel, basic.rastrigin, basic.weierstrass)
    return list(map(_Part, formulas, (0.25, 1.0, 2.5), reaches))


_ROWS = (
    _Row("sphere", [_Part(basic.sphere)], rotated=False),
    _Row("rotated elliptic", [_Part(basic.elliptic)]),
    _Row("rotated bent cigar", [_Part(basic.bent_cigar)]),
    _Row("rotated discus", [_Part(basic.discus)]),
    _Row("different powers", [_Part(basic.different_powers)], rotated=False),
    _Row("rotated Rosenbrock", [_Part(basic.rosenbrock)]),
    _Row("rotated Schaffer F7", [_Part(basic.schaffer_f7)]),
    _Row("rotated Ackley", [_Part(basic.ackley)]),
    _Row("rotated Weierstrass", [_Part(basic.weierstrass)]),
    _Row("rotated Griewank", [_Part(basic.griewank)]),
    _Row("Rastrigin", [_Part(basic.rastrigin)], rotated=False),
    _Row("rotated Rastrigin", [_Part(basic.rastrigin)]),
    _Row("rotated step Rastrigin", [_Part(basic.step_rastrigin)]),
    _Row("Schwefel", [_Part(basic.schwefel)], rotated=False),
    _Row("rotated Schwefel", [_Part(basic.schwefel)]),
    _Row("rotated Katsuura", [_Part(basic.katsuura)]),
    _Row("Lunacek", [_Part(basic.lunacek)], rotated=False),
    _Row("rotated Lunacek", [_Part(basic.lunacek)]),
    _Row("Griewank-Rosenbrock", [_Part(basic.griewank_rosenbrock)]),
    _Row("expanded Schaffer F6", [_Part(basic.schaffer_f6)]),
    _Row(
        "composition 1",
        [
            _Part(basic.rosenbrock, 1.0, 10),
            _Part(basic.different_powers, 1e-6, 20),
            _Part(basic.bent_cigar, 1e-26, 30),
            _Part(basic.discus, 1e-6, 40),
            _Part(basic.sphere, 0.1, 50),
        ],
    ),
    _Row("composition 2", [_Part(basic.schwefel, 1.0, 20)] * 3, rotated=False),
    _Row("composition 3", [_Part(basic.schwefel, 1.0, 20)] * 3),
    _Row("composition 4", _schwefel_rastrigin_weierstrass(20, 20, 20)),
    _Row("composition 5", _schwefel_rastrigin_weierstrass(10, 30, 50)),
    _Row(
        "composition 6",
        [
            _Part(basic.schwefel, 0.25, 10),
            _Part(basic.rastrigin, 1.0, 10),
            _Part(basic.elliptic, 1e-7, 10),
            _Part(basic.weierstrass, 2.5, 10),
            _Part(basic.griewank, 10.0, 10),
        ],
    ),
    _Row(
        "composition 7",
        [
            _Part(basic.griewank, 100.0, 10),
            _Part(basic.rastrigin, 10.0, 10),
            _Part(basic.schwefel, 2.5, 10),
            _Part(basic.weierstrass, 25.0, 20),
            _Part(basic.sphere, 0.1, 20),
        ],
    ),
    _Row(
        "composition 8",
        [
            _Part(basic.griewank_rosenbrock, 2.5, 10),
            _Part(basic.schaffer_f7, 2.5e-3, 20),
            _Part(basic.schwefel, 2.5, 30),
            _Part(basic.schaffer_f6, 5e-4, 40),
            _Part(basic.sphere, 0.1, 50),
        ],
    ),
)
NAMES = tuple(row.name for row in _ROWS)


def build(number: int, dimension: int, folder: Path | None) -> Function:
    """Function `number`, bias included."""
    row, bias = _ROWS[number - 1], float(BIASES[number - 1])
    shifts, rotations = data.load(dimension, folder)
    transposes = np.ascontiguousarray(rotations.transpose(0, 2, 1))
    frames = [
        basic.Frame(shifts[index], transposes[index : index + 2] if row.rotated else None)
        for index in range(len(row.parts))
    ]
    if len(row.parts) > 1:
        return Function(bias, _composition(row.parts, frames, bias))
    formula, frame = row.parts[0].formula, frames[0]
    return Function(bias, lambda x: formula(x - frame.shift, frame) + bias)


def _composition(parts: list[_Part], frames: list[basic.Frame], bias: float) -> Formula:
    shifts = np.array([frame.shift for frame in frames])
    spreads = 2 * shifts.shape[1] * np.array([part.reach for part in parts], dtype=float) ** 2
    heights = np.array([part.height for part in parts])
    floors = PART_BIAS * np.arange(len(parts))

    def formula(x: Array) -> float:
        offsets = x - shifts
        values = [p.formula(y, frame) for p, y, frame in zip(parts, offsets, frames, strict=True)]
        weights = _weights((offsets * offsets).sum(axis=1), spreads)
        return float(weights @ (heights * values + floors) / weights.sum() + bias)

    return formula


def _weights(squared_distances: Array, spreads: Array) -> Array:
    """A part rules alone at its own optimum. Far from all of them, all count alike."""
    if not squared_distances.all():
        return np.where(squared_distances == 0, 1.0, 0.0)
    weights: Array = np.exp(-squared_distances / spreads) / np.sqrt(squared_distances)
    return weights if weights.any() else np.ones_like(weights)
