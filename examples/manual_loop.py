"""A loop of your own: three trials at a time, which end in any order and may fail.

python examples/manual_loop.py
"""

import math
import random
from typing import Any

from acro_asktell import ACRO, Categorical, Float, Int

BUDGET, AT_ONCE = 60, 3
SPACE = {
    "rate": Float(1e-5, 1, log=True),
    "layers": Int(1, 8),
    "solver": Categorical(["adam", "sgd"]),
    "momentum": Float(0, 0.99, when={"solver": "sgd"}),
}


def train(params: dict[str, Any]) -> float:
    """Stands in for your training run. Its lowest loss is 0.1."""
    if params["rate"] > 0.3:
        raise FloatingPointError("training diverged")
    solver = (params["momentum"] - 0.9) ** 2 if params["solver"] == "sgd" else 0.05
    return 0.1 + (math.log10(params["rate"]) + 2) ** 2 / 4 + abs(params["layers"] - 5) / 10 + solver


def main() -> None:
    optimizer = ACRO(SPACE, budget=BUDGET, seed=0)
    optimizer.enqueue({"rate": 1e-3, "layers": 2, "solver": "adam"})  # what you would try first
    luck = random.Random(0)
    while optimizer.told < BUDGET:
        while len(optimizer.open) < min(AT_ONCE, BUDGET - optimizer.told):
            optimizer.ask()
        candidate = luck.choice(optimizer.open)  # whichever ends first
        try:
            loss = train(candidate.params)
        except FloatingPointError:
            loss = math.nan  # says that the trial failed
        optimizer.tell(candidate, loss)

    assert optimizer.best is not None
    failed = sum(result.status == "failed" for result in optimizer.history)
    print(f"{optimizer.told} trials, {failed} failed")
    print(f"first guess: {optimizer.get(0)}")
    print(f"best loss {optimizer.best.value:.4f} at {optimizer.best.params}")


if __name__ == "__main__":
    main()
