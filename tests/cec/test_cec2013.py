import csv
from pathlib import Path

import numpy as np
import pytest

from acro_asktell import cec
from acro_asktell.cec.functions import data

# What the competition's C code returns, bias included, to 12 digits.
OFFICIAL = Path(__file__).parents[1] / "fixtures" / "bench_cec2013_values.csv"
NUMBERS = range(1, 29)
# pygmo follows the report in not rounding the exponents of f5, which is also a part of f21.
AS_IN_PYGMO = [number for number in NUMBERS if number not in (5, 21)]


@pytest.mark.parametrize("number", NUMBERS)
def test_values_are_those_of_the_official_code(number):
    with OFFICIAL.open() as file:
        rows = [row for row in csv.DictReader(file) if int(row["function"]) == number]
    assert len(rows) == 4
    for row in rows:
        dimension = int(row["dimension"])
        sines = np.sin(np.arange(1, dimension + 1))
        points = [0 * sines, 80 * sines, data.load(dimension, None)[0][0] + sines]
        expected = [float(row[name]) for name in ("zeros", "wave", "near")]
        assert cec.problem("cec2013", number, dimension)(points) == pytest.approx(expected, 1e-10)


@pytest.mark.parametrize("dimension", data.DIMENSIONS)
def test_values_agree_with_pygmo_in_every_official_dimension(dimension):
    pygmo = pytest.importorskip("pygmo")
    rng = np.random.default_rng(dimension)
    near = rng.normal(data.load(dimension, None)[0][:5], 1)
    points = [*rng.uniform(-100, 100, (3, dimension)), *near]
    for number in AS_IN_PYGMO:
        theirs = pygmo.problem(pygmo.cec2013(number, dimension))
        expected = [theirs.fitness(point)[0] for point in points]
        ours = cec.problem("cec2013", number, dimension)(points)
        assert ours == pytest.approx(expected, rel=1e-9), f"f{number}"


@pytest.mark.parametrize("dimension", data.DIMENSIONS)
def test_every_function_equals_its_bias_at_the_shift(dimension):
    shift = data.load(dimension, None)[0][0]
    for number in NUMBERS:
        problem = cec.problem("cec2013", number, dimension)
        assert problem.optimum == 100 * (number - 15 + (number >= 15))
        assert problem(shift) == pytest.approx(problem.optimum, abs=1e-9), problem.name


def test_a_composition_weighs_its_parts_alike_far_from_all_of_them():
    pygmo = pytest.importorskip("pygmo")
    far = np.full(10, 5_000.0)
    expected = pygmo.problem(pygmo.cec2013(22, 10)).fitness(far)[0]
    assert cec.problem("cec2013", 22, 10)(far) == pytest.approx(expected)
