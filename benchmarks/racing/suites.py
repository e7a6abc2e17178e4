"""Who races on what, how far, and how often. No constant of `auto` was tuned on these runs."""

from typing import NamedTuple

from .entrants import DIRECT, EIGHT_OPEN, EXACT, NOISY, PRUNED, RELATED, TUNERS
from .runs import CurveRun, FrontRun, NoisyRun, RelatedRun, Run


class Suite(NamedTuple):
    tasks: list[str]
    checkpoints: tuple[int, ...]  # the last is the budget
    seeds: dict[str, int]  # by entrant; slow ones get fewer
    entrants: dict = TUNERS
    run: type = Run
    # `auto` is set against every other entrant. These are further pairs: ours, and the rival.
    also: tuple[tuple[str, str], ...] = ()

    @property
    def moments(self):
        """When a run is scored: at the checkpoints, and at each twentieth of the budget."""
        step = max(self.checkpoints[-1] // 20, 1)
        return sorted({*self.checkpoints, *range(step, self.checkpoints[-1], step)})


def named(prefix, names):
    return [f"{prefix}/{name}" for name in names.split()]


def bbob(size):
    return [f"bbob/{function}.{size}" for function in range(1, 25)]


def after(prefix, names):
    """The first is the task, and the rest had the earlier studies."""
    return " < ".join(named(prefix, names))


FLAT = named(  # without conditions
    "live",
    "tree/friedman2.0 tree/friedman3.0 svm/friedman1.0 svm/friedman2.1 boosting/clusters.0 "
    "boosting/moons.0",
)
MODELS = [
    *FLAT,
    *named("live/kernel_ridge", "friedman1.1 friedman3.0"),
    *named("live/network", "friedman1.0 friedman3.1"),
    *named("live/neighbours", "digits.2"),
]
FAMILIES = [
    *named("live/families", "digits.0 moons.1 shells.3 clusters.0"),
    *named("live/nested", "digits.1 moons.0 shells.1 clusters.1"),
]
OBJECTIVES = [
    *named("sized", "tree/friedman1.0 tree/friedman3.1 svm/friedman2.0 svm/friedman3.0"),
    *named("sized", "boosting/clusters.1"),
    *named("tradeoff", "zdt1.5.2 zdt2.5.2 dtlz7.5.3"),
]
TRADEOFFS = named("tradeoff", "zdt1.12.2 zdt2.12.2 zdt4.6.2 dtlz4.10.3 dtlz7.10.3")
NETWORKS = named("training/network", "clusters.1 shells.0 friedman2.0")
TREES = named("training/trees", "friedman1.0 clusters.0 friedman3.0")
NEW_ROWS = [
    after("live/tree", "friedman1.0 friedman1.1 friedman1.2 friedman1.3"),
    after("live/kernel_ridge", "friedman2.0 friedman2.1 friedman2.2 friedman2.3"),
    after("live/svm", "friedman3.0 friedman3.1 friedman3.2 friedman3.3"),
    after("live/families", "clusters.0 clusters.1 clusters.2 clusters.3"),
]
OTHER_DATA = [
    after("live/tree", "friedman3.0 friedman1.1 friedman2.1 diabetes"),
    after("live/kernel_ridge", "friedman1.0 diabetes friedman2.1 friedman3.1"),
    after("live/svm", "friedman2.0 diabetes friedman1.1 friedman3.1"),
    after("live/families", "shells.2 clusters.1 digits.1 moons.1"),
]
RESAMPLED = [
    *named("resampled/tree", "friedman1.0 friedman2.0 friedman3.1"),
    *named("resampled/svm", "friedman1.1 friedman2.1 friedman3.0"),
]
FEW = (25, 50, 100)
SLOW = {"GP": 2, "SMAC3": 2}


def pruned(tasks):
    also = (("auto, median", "TPE, median"),)
    return Suite(tasks, (10, 20, 30), dict.fromkeys(PRUNED, 12), PRUNED, CurveRun, also)


def related(tasks):
    seeds = dict.fromkeys(["auto", "auto, misled", "TPE", "TPE, bests first", "cold start"], 10)
    also = (("auto, misled", "cold start"),)
    return Suite(tasks, (10, 25, 100), seeds, RELATED, RelatedRun, also)


def each(seeds, names):
    return dict.fromkeys(names.split(";"), seeds)


SUITES = {
    "one model": Suite(
        MODELS,
        FEW,
        {
            **each(10, "auto;TPE"),
            **SLOW,
            **each(4, "CMA-ES;random;ACRO/BP;no catalyst;one molecule"),
        },
    ),
    "8 workers": Suite(MODELS, FEW, each(4, "auto;TPE"), EIGHT_OPEN),
    "model families": Suite(
        FAMILIES, FEW, {**each(12, "auto;TPE"), **SLOW, "GP": 1, **each(12, "random;one molecule")}
    ),
    "several objectives": Suite(
        OBJECTIVES, FEW, {**each(6, "auto;TPE;NSGA-II;random"), "GP": 1}, run=FrontRun
    ),
    "pruned networks": pruned(NETWORKS),
    "pruned trees": pruned(TREES),
    "retuning, new rows": related(NEW_ROWS),
    "retuning, other data": related(OTHER_DATA),
    "noise": Suite(RESAMPLED, FEW, each(10, "auto;TPE;random;not told of noise"), NOISY, NoisyRun),
    "no noise": Suite(FLAT, (100,), {"auto": 3}, EXACT),
    "long study": Suite(MODELS, (600,), each(3, "auto;TPE")),
    "ZDT and DTLZ": Suite(TRADEOFFS, (1000,), each(3, "auto;NSGA-II"), run=FrontRun),
    "BBOB 10-D, Optuna": Suite(bbob(10), FEW, {**each(4, "auto;TPE;CMA-ES"), "GP": 1}),
    "BBOB 10-D": Suite(bbob(10), (1000,), {**each(6, "auto;IPOP-CMA-ES"), "lq-CMA-ES": 2}, DIRECT),
    "BBOB 40-D": Suite(bbob(40), (4000,), each(3, "auto;IPOP-CMA-ES"), DIRECT),
    "BBOB 10-D, long": Suite(bbob(10), (10_000,), each(3, "auto;IPOP-CMA-ES"), DIRECT),
}
