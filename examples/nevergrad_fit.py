"""Fit a damped wave to noisy measurements through Nevergrad, beside its `TwoPointsDE`.

python examples/nevergrad_fit.py
"""

import nevergrad as ng
import numpy as np

import acro_nevergrad  # noqa: F401  (registers "ACRO")

BUDGET, NOISE = 200, 0.05
SHAPES = {"sine": np.sin, "square": lambda phase: np.sign(np.sin(phase))}
TIMES = np.linspace(0, 4, 200)


def wave(amplitude: float, frequency: float, decay: float, shape: str) -> np.ndarray:
    return amplitude * np.exp(-decay * TIMES) * SHAPES[shape](frequency * TIMES)


MEASURED = wave(3, 4, 0.5, "sine") + np.random.default_rng(0).normal(0, NOISE, len(TIMES))


def misfit(**parameters) -> float:
    return float(np.sqrt(np.mean((wave(**parameters) - MEASURED) ** 2)))


def main() -> None:
    print(f"The noise alone leaves a misfit of about {NOISE}.")
    for name in ("ACRO", "TwoPointsDE"):
        parametrization = ng.p.Instrumentation(
            amplitude=ng.p.Scalar(init=1, lower=0),
            frequency=ng.p.Scalar(lower=1, upper=10),
            decay=ng.p.Log(lower=0.01, upper=10),
            shape=ng.p.Choice(list(SHAPES)),
        )
        parametrization.random_state.seed(0)
        best = ng.optimizers.registry[name](parametrization, budget=BUDGET).minimize(misfit)
        print(f"{name}: misfit {misfit(**best.kwargs):.3f} at {best.kwargs}")


if __name__ == "__main__":
    main()
