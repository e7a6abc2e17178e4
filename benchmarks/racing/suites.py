"""Who races on what, how far, and how often."""

from typing import NamedTuple

from .entrants import DIRECT, EIGHT_OPEN, EXACT, NOISY, PRUNED, RELATED, THROUGH_OPTUNA
from .runs import CurveRun, FrontRun, NoisyRun, RelatedRun, Run
from .tasks.tables import TABLE_NAMES


class Suite(NamedTuple):
    tasks: list[str]
    checkpoints: tuple[int, ...]  # the last is the budget
    seeds: dict[str, int]  # by entrant; slow ones get fewer
    entrants: dict = THROUGH_OPTUNA
    run: type = Run
    # `auto` is set against every other entrant. These are further rows: ours, the rival, and the
    # rival's checkpoint if that is fixed.
    also: tuple[tuple[str, str, int | None], ...] = ()


def named(prefix, names):
    return [f"{prefix}/{name}" for name in names.split()]


def bbob(size):
    return [f"bbob/{function}.{size}" for function in range(1, 25)]


def after(prefix, names):
    """The first is the task, and the rest had the earlier studies."""
    return " < ".join(named(prefix, names))


TABLES = [f"table/{name}" for name in TABLE_NAMES]
LIVE = named(
    "live",
    "tree/diabetes kernel_ridge/diabetes network/diabetes svm/diabetes neighbours/digits "
    "boosting/breast_cancer",
)
FAMILIES = [
    *named("live/families", "digits.0 breast_cancer shells.0 clusters.0"),
    *named("live/nested", "digits.1 moons.0 shells.1 clusters.1"),
]
OBJECTIVES = [
    "costed/HPOLib.parkinsons_telemonitoring/train_time",
    "costed/HPOLib.slice_localization/train_time/model_size",
    "costed/HPOBench.vehicle/train_time",
    "costed/HPOBench.car/train_time",
    "costed/NASBench201.cifar100/latency/model_size",
    *named("sized", "tree/friedman1.0 svm/diabetes"),
    *named("tradeoff", "zdt1.5.2 dtlz7.5.3"),
]
TRADEOFFS = named("tradeoff", "zdt1.12.2 zdt2.12.2 zdt3.12.2 dtlz2.10.3 dtlz7.10.3")
NETWORKS = named("training/network", "digits.0 shells.0 friedman2.0")
TREES = named("training/trees", "diabetes clusters.0 friedman3.0")
NEW_ROWS = [
    after("live/tree", "friedman1.0 friedman1.1 friedman1.2 friedman1.3"),
    after("live/kernel_ridge", "friedman2.0 friedman2.1 friedman2.2 friedman2.3"),
    after("live/svm", "friedman3.0 friedman3.1 friedman3.2 friedman3.3"),
    after("live/families", "clusters.0 clusters.1 clusters.2 clusters.3"),
]
OTHER_DATA = [
    after("live/tree", "diabetes friedman1.1 friedman2.1 friedman3.1"),
    after("live/kernel_ridge", "friedman1.0 diabetes friedman2.1 friedman3.1"),
    after("live/svm", "friedman2.0 diabetes friedman1.1 friedman3.1"),
    after("live/families", "shells.0 clusters.1 digits.1 breast_cancer"),
    after("table", "HPOBench.car HPOBench.kc1 HPOBench.phoneme HPOBench.segment"),
    after("table", "HPOBench.credit_g HPOBench.kc1 HPOBench.phoneme HPOBench.segment"),
]
RESAMPLED = named("resampled", "tree/diabetes tree/friedman1.0 svm/diabetes svm/friedman3.0")

CHEAP = {"CMA-ES": 3, "random": 4, "ACRO/BP": 3}
ABLATIONS = {"no catalyst": 4, "one molecule": 4}
FEW = (25, 50, 100)


def pruned(tasks):
    also = [("auto, median", rival, None) for rival in ("TPE, median", "TPE, Hyperband")]
    also += [("auto", "auto, median", None), ("auto", "TPE, median", 30)]
    return Suite(tasks, (10, 20, 30), dict.fromkeys(PRUNED, 6), PRUNED, CurveRun, tuple(also))


def related(tasks):
    seeds = dict.fromkeys(["auto", "auto, misled", "TPE", "TPE, bests first", "cold start"], 5)
    also = ("auto", "TPE", 100), ("auto, misled", "cold start", None), ("auto, misled", "TPE", None)
    return Suite(tasks, (10, *FEW), seeds, RELATED, RelatedRun, also)


def noisy(tasks, seeds):
    entrants = dict.fromkeys(["auto", "TPE", "random", "not told of noise"], seeds)
    return Suite(tasks, FEW, entrants, NOISY, NoisyRun)


SUITES = {
    "tables": Suite(TABLES, (*FEW, 200), {"auto": 4, "TPE": 4, "GP": 1, **CHEAP, **ABLATIONS}),
    "tables, 8 open": Suite(TABLES, FEW, {"auto": 4, "TPE": 4}, EIGHT_OPEN),
    "live models": Suite(LIVE, FEW, {"auto": 4, "TPE": 4, "GP": 1, **CHEAP, **ABLATIONS}),
    "families": Suite(
        FAMILIES, FEW, {"auto": 8, "TPE": 8, "random": 8, "no catalyst": 4, "one molecule": 8}
    ),
    "objectives": Suite(
        OBJECTIVES, FEW, dict.fromkeys(["auto", "TPE", "NSGA-II", "random"], 5), run=FrontRun
    ),
    "ZDT and DTLZ": Suite(TRADEOFFS, (1000,), {"auto": 2, "NSGA-II": 3}, run=FrontRun),
    "pruned networks": pruned(NETWORKS),
    "pruned trees": pruned(TREES),
    "related, new rows": related(NEW_ROWS),
    "related, other data": related(OTHER_DATA),
    "noisy models": noisy(RESAMPLED, 8),
    "noisy tables": noisy([f"noisy/{name}" for name in TABLE_NAMES], 3),
    "tables, intervals": Suite(TABLES, (100,), {"auto": 1}, EXACT),
    "BBOB 10-D, Optuna": Suite(
        bbob(10), (*FEW, 200), {"auto": 3, "TPE": 3, "CMA-ES": 3, "ACRO/BP": 3, "one molecule": 3}
    ),
    "BBOB 40-D, Optuna": Suite(bbob(40), (*FEW, 200), {"auto": 2, "TPE": 2, "CMA-ES": 2}),
    "tables, long study": Suite(TABLES, (600,), {"auto": 3, "TPE": 3}),
    "live models, long study": Suite(LIVE, (600,), {"auto": 6, "TPE": 6}),
    "BBOB 10-D, long study": Suite(bbob(10), (600,), {"auto": 2, "TPE": 2, "CMA-ES": 2}),
    "BBOB 2-D": Suite(bbob(2), (200,), {"auto": 3, "IPOP-CMA-ES": 3}, DIRECT),
    "BBOB 5-D": Suite(bbob(5), (500,), {"auto": 3, "IPOP-CMA-ES": 3}, DIRECT),
    "BBOB 10-D": Suite(
        bbob(10), (1000,), {**dict.fromkeys(DIRECT, 3), "lq-CMA-ES": 2, "NGOpt": 2}, DIRECT
    ),
    "BBOB 20-D": Suite(bbob(20), (2000,), {"auto": 2, "IPOP-CMA-ES": 3}, DIRECT),
    "BBOB 40-D": Suite(bbob(40), (4000,), {"auto": 1, "IPOP-CMA-ES": 3}, DIRECT),
    "BBOB 10-D, long": Suite(
        bbob(10), (10_000,), {"auto": 2, "IPOP-CMA-ES": 3, "auto, no budget": 1}, DIRECT
    ),
}
