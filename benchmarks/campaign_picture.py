"""Draw the picture in docs/pictures.md.

python benchmarks/campaign_picture.py
"""

import math
from pathlib import Path
from typing import Any

from acro_asktell import Categorical, Float, Int, minimize, plot

SPACE: dict[str, Any] = {
    "rate": Float(1e-5, 1, log=True),
    "dropout": Float(0, 0.8),
    "layers": Int(1, 12),
    "activation": Categorical(["relu", "tanh", "gelu"]),
}


def loss(params: dict[str, Any]) -> float:
    """A made-up training run, which diverges at a high rate."""
    if params["rate"] > 0.2:
        return math.nan
    shape = (math.log10(params["rate"]) + 2.5) ** 2 + 8 * (params["dropout"] - 0.3) ** 2
    penalty = {"relu": 0.2, "tanh": 0.9, "gelu": 0.0}[params["activation"]]
    return float(0.01 + shape + (params["layers"] - 4) ** 2 / 20 + penalty)


if __name__ == "__main__":
    figure = plot.overview(minimize(loss, SPACE, budget=80, seed=0))
    figure.savefig(Path(__file__).parents[1] / "docs/images/campaign-overview.png", dpi=80)
