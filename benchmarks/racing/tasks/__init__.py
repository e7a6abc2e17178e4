"""The tasks of the races. All data comes with a package, or is generated.

A task is named "kind/detail". Its `define(trial)` draws a point from an Optuna trial, and calling
it on that point gives the loss. One with several objectives has their `count`, one with noise has
the true `mean(point)`, and one with a learning curve yields a loss for each step.
"""

from .curves import Training
from .functions import Bbob, Tradeoff
from .models import Live, Resampled, Sized
from .public import Public

EXACT = {
    "bbob": Bbob,
    "live": Live,
    "public": Public,
    "sized": Sized,
    "tradeoff": Tradeoff,
    "training": Training,
}


def load(name, seed=0):
    kind, detail = name.split("/", 1)
    return Resampled(detail, seed) if kind == "resampled" else EXACT[kind](detail)
