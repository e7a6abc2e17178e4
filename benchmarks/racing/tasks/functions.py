"""Test functions: BBOB with one objective, ZDT with two, and DTLZ with any number."""

from functools import partial

import numpy as np

BBOB_INSTANCE = 3
BBOB_EDGE = 5.0


class Bbob:
    """One of COCO's 24 noiseless functions, named "function.dimensions". The loss is the error."""

    def __init__(self, name):
        import cocoex

        function, self.size = map(int, name.split("."))
        self.problem = cocoex.BareProblem("bbob", function, self.size, BBOB_INSTANCE)
        self.optimum = self.problem.best_value()

    def define(self, trial):
        return [trial.suggest_float(f"x{i}", -BBOB_EDGE, BBOB_EDGE) for i in range(self.size)]

    def __call__(self, x):
        return max(float(self.problem(np.asarray(x, float))) - self.optimum, 1e-8)


def zdt(number, x):
    # g = 1 + 9 mean(x2..xn), or in ZDT4 Rastrigin's function;  f1 = x1;  f2 = g h(f1 / g)
    z = 10 * x[1:] - 5
    g = 1 + ((z * z + 10 - 10 * np.cos(4 * np.pi * z)).sum() if number == 4 else 9 * x[1:].mean())
    return [x[0], g * (1 - (x[0] / g) ** (2 if number == 2 else 0.5))]


def dtlz2(x, count, bias=1):
    # The first count - 1 numbers are angles, on a sphere of radius 1 + sum (x - 1/2)^2 of the rest.
    angles, radius = x[: count - 1] ** bias * np.pi / 2, 1 + ((x[count - 1 :] - 0.5) ** 2).sum()
    return radius * (np.cumprod([1, *np.cos(angles)]) * [*np.sin(angles), 1])[::-1]


def dtlz7(x, count):
    # g = 1 + 9 mean(the rest);  the last f = count (1 + g) - sum f (1 + sin 3 pi f)
    f, g = x[: count - 1], 1 + 9 * x[count - 1 :].mean()
    return [*f, count * (1 + g) - f @ (1 + np.sin(3 * np.pi * f))]


DTLZ = {"dtlz2": dtlz2, "dtlz4": partial(dtlz2, bias=100), "dtlz7": dtlz7}


class Tradeoff:
    """A function on the unit cube, named "function.dimensions.objectives"."""

    def __init__(self, name):
        self.function, *numbers = name.split(".")
        self.size, self.count = map(int, numbers)

    def define(self, trial):
        return np.array([trial.suggest_float(f"x{i}", 0, 1) for i in range(self.size)])

    def __call__(self, x):
        if self.function.startswith("zdt"):
            return list(map(float, zdt(int(self.function[3:]), x)))
        return list(map(float, DTLZ[self.function](x, self.count)))
