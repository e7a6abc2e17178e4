"""The paper's functions are written for speed, so each is held to its plain textbook form."""

from math import cos, e, exp, pi, prod, sin, sqrt

import numpy as np
import pytest

from acro_asktell import cec
from acro_asktell.cec.functions import data


def u(z, a):
    return sum(100 * (abs(v) - a) ** 4 for v in z if abs(v) > a)


def ackley(z):
    squares, cosines = sum(v * v for v in z), sum(cos(2 * pi * v) for v in z)
    return -20 * exp(-0.2 * sqrt(squares / len(z))) - exp(cosines / len(z)) + 20 + e


def griewank(z):
    return sum(v * v for v in z) / 4000 - prod(cos(v / sqrt(i)) for i, v in enumerate(z, 1)) + 1


def levy(z):
    w = [1 + (v - 1) / 4 for v in z]
    middle = sum((v - 1) ** 2 * (1 + 10 * sin(pi * v + 1) ** 2) for v in w[:-1])
    return sin(pi * w[0]) ** 2 + middle + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def yao_13(z):
    middle = sum((z[i] - 1) ** 2 * (1 + sin(3 * pi * z[i + 1]) ** 2) for i in range(len(z) - 1))
    last = (z[-1] - 1) ** 2 * (1 + sin(2 * pi * z[-1]) ** 2)
    return 0.1 * (sin(3 * pi * z[0]) ** 2 + middle + last) + u(z, 5)


def yao_12(z):
    y = [1 + (v + 1) / 4 for v in z]
    middle = sum((y[i] - 1) ** 2 * (1 + 10 * sin(pi * y[i + 1]) ** 2) for i in range(len(z) - 1))
    return pi / len(z) * (10 * sin(pi * y[0]) ** 2 + middle + (y[-1] - 1) ** 2) + u(z, 10)


def rosenbrock(z):
    return sum(100 * (z[i + 1] - z[i] ** 2) ** 2 + (z[i] - 1) ** 2 for i in range(len(z) - 1))


def schwefel(z):
    return 418.9828872724338 * len(z) - sum(v * sin(sqrt(abs(v))) for v in z)


# (plain number, rotated number), formula, scale, the z at which it is lowest
TEXTBOOK = [
    ((1,), lambda z: sum(v * v for v in z), 1, 0),
    ((2, 3), lambda z: sum(v * v for i in range(len(z)) for v in z[: i + 1]), 1, 0),
    ((4, 5), lambda z: max(map(abs, z)), 1, 0),
    ((6, 7), lambda z: sum(map(abs, z)) + prod(map(abs, z)), 0.1, 0),
    ((8, 9), rosenbrock, 0.3, 1),
    ((10,), lambda z: 1e6 * z[0] ** 2 + sum(v * v for v in z[1:]), 1, 0),
    ((11, 12), ackley, 0.32, 0),
    ((13, 14), schwefel, 5, 420.9687462275036),
    ((15, 16), lambda z: sum(v * v - 10 * cos(2 * pi * v) + 10 for v in z), 0.0512, 0),
    ((17, 18), griewank, 6, 0),
    ((19, 20), levy, 0.1, 1),
    ((21, 22), yao_13, 0.5, 1),
    ((23, 24), yao_12, 0.5, -1),
]
CASES = [
    pytest.param(number, bool(rotated), *rest, id=f"f{number}")
    for numbers, *rest in TEXTBOOK
    for rotated, number in enumerate(numbers)
]


@pytest.mark.parametrize("dimension", [2, 30])
@pytest.mark.parametrize(("number", "rotated", "formula", "scale", "lowest"), CASES)
def test_a_function_is_its_textbook_formula(number, rotated, formula, scale, lowest, dimension):
    shifts, rotations = data.load(dimension, None)
    shift = 0 if formula is schwefel else shifts[0]
    matrix = rotations[0] if rotated else np.eye(dimension)
    problem = cec.problem("paper", number, dimension)
    bottom = shift + np.linalg.solve(matrix, np.full(dimension, lowest)) / scale
    rng = np.random.default_rng(number)

    for x in [*rng.uniform(-100, 100, (5, dimension)), *rng.normal(bottom, 1, (5, dimension))]:
        assert problem(x) == pytest.approx(formula(matrix @ (scale * (x - shift))), rel=1e-9)
    assert problem(bottom) == pytest.approx(problem.optimum, abs=1e-9)
    assert ("rotated" in problem.name) == rotated
