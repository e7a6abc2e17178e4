"""Whatever can race: our variants, and peers from Nevergrad's registry."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from difflib import get_close_matches
from typing import Any

import numpy as np

from acro_asktell.campaign.variants import VARIANTS
from acro_asktell.cec.problems import Problem
from acro_asktell.optimizer import ACRO

PUBLISHED = tuple(variant for variant in VARIANTS if variant != "auto")
# Typical costs of one ask and tell. `auto` fits a model; Nevergrad's own overhead is of that order.
PUBLISHED_SECONDS = 1e-5
OTHER_SECONDS = 1e-3
_GLOBALS = threading.Lock()  # Peers in threads of one process take turns with its global state.

Step = Callable[[], float]  # Asks for one point, evaluates it, tells the value and returns it.


def check_name(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a variant is named by a string, got {name!r}")
    if name in VARIANTS:
        return name
    ours = f"unknown variant {name!r}: choose from {', '.join(VARIANTS)}"
    try:
        import nevergrad  # type: ignore[import-untyped]
    except ImportError as error:
        raise ValueError(
            f'{ours}; for a Nevergrad peer, run `pip install ".[nevergrad]"` in the checkout'
        ) from error
    if name in nevergrad.optimizers.registry:
        return name
    similar = get_close_matches(name, [*VARIANTS, *nevergrad.optimizers.registry], n=1)
    hint = f" (did you mean {similar[0]}?)" if similar else ""
    raise ValueError(f"{ours}, or a name in Nevergrad's registry{hint}")


def typical_seconds(name: str) -> float:
    return PUBLISHED_SECONDS if name in PUBLISHED else OTHER_SECONDS


def start(name: str, problem: Problem, budget: int, seed: int) -> AbstractContextManager[Step]:
    """A fresh optimizer on `problem`, to be driven one evaluation at a time."""
    return (_variant if name in VARIANTS else _peer)(name, problem, budget, seed)


@contextmanager
def _variant(name: str, problem: Problem, budget: int, seed: int) -> Iterator[Step]:
    optimizer = ACRO(problem.bounds, budget=budget, seed=seed, variant=name, history=False)

    def step() -> float:
        candidate = optimizer.ask()
        value: float = problem(candidate.x)
        optimizer.tell(candidate, value)
        return value

    yield step


@contextmanager
def _peer(name: str, problem: Problem, budget: int, seed: int) -> Iterator[Step]:
    import nevergrad

    def step() -> float:
        candidate = optimizer.ask()
        value: float = problem(candidate.value)
        optimizer.tell(candidate, value)
        return value

    with _borrowed_globals(seed):
        lower, upper = np.transpose(problem.bounds)
        box = nevergrad.p.Array(shape=(problem.dimension,), lower=lower, upper=upper)
        box.random_state = np.random.RandomState(seed)
        optimizer = nevergrad.optimizers.registry[name](box, budget=budget, num_workers=1)
        yield step


@contextmanager
def _borrowed_globals(seed: int) -> Iterator[None]:
    """Some peers draw from NumPy's global generator: seed it, and hand it back as it was."""
    with _GLOBALS, warnings.catch_warnings():
        # Nevergrad's use of `cma` raises this every few generations, which buries the progress bar.
        warnings.filterwarnings("ignore", "orphanated injected solution")
        state: Any = np.random.get_state()  # noqa: NPY002
        np.random.seed([seed, 1])  # noqa: NPY002
        try:
            yield
        finally:
            np.random.set_state(state)  # noqa: NPY002
