"""Who races on what, how far, and how often. No constant of `auto` was tuned on these runs."""

from typing import NamedTuple

from .entrants import DIRECT, EIGHT_OPEN, EXACT, NOISY, PRUNED, RELATED, TIMED, TUNERS
from .runs import ClockRun, CurveRun, FrontRun, NoisyRun, PricedRun, RelatedRun, Run, TimedRun
from .tasks.tables import TABLES

SLOW = {"GP": 50, "SMAC3": 50, "HEBO": 25}  # peers that take far longer than we, and their trials


class Suite(NamedTuple):
    tasks: list[str]
    checkpoints: tuple[int, ...]  # the last is the budget
    seeds: dict[str, float]  # runs on each task, by entrant; 0.5 is one on the first half
    entrants: dict = TUNERS
    run: type = Run
    # `auto` is set against every other entrant. These are further pairs: ours, and the rival.
    also: tuple[tuple[str, str], ...] = ()
    # Entrants that are not run here, but scored by time: their suite, and their name in it.
    borrowed: tuple[tuple[str, str, str], ...] = ()
    # The checkpoint that all runs reach, if only the first on each task goes on to the last.
    common: int | None = None

    @property
    def moments(self):
        """When a run is scored: at the checkpoints, and at each twentieth of the budget."""
        step = max(self.checkpoints[-1] // 20, 1)
        return sorted({*self.checkpoints, *range(step, self.checkpoints[-1], step)})

    def moments_of(self, entrant, repeat):
        last = self.common if repeat and self.common else self.checkpoints[-1]
        return [n for n in self.moments if n <= SLOW.get(entrant, last)]

    def jobs(self, entrant, seeds=None):
        """Each run's task and repeat."""
        count = round(len(self.tasks) * (self.seeds[entrant] if seeds is None else seeds))
        return [(self.tasks[k % len(self.tasks)], k // len(self.tasks)) for k in range(count)]


def named(prefix, names):
    return [f"{prefix}/{name}" for name in names.split()]


def bbob(size):
    return [f"bbob/{function}.{size}" for function in range(1, 25)]


def after(prefix, names):
    """The first is the task, and the rest had the earlier studies."""
    return " < ".join(named(prefix, names))


KINDS = ("boosting", "forest", "kernel", "network")
# Every kind on every data set. Each quarter of the list has all data sets, and all kinds in turn.
PUBLIC = [
    f"public/{KINDS[(row + turn) % len(KINDS)]}/{table}"
    for turn in range(len(KINDS))
    for row, table in enumerate(TABLES)
]
EACH_TABLE = PUBLIC[: len(TABLES)]
LARGE = [f"public/large/{table}" for table in TABLES]
FAMILIES = [
    *named("live/families", "digits.0 moons.1 shells.3 clusters.0"),
    *named("live/nested", "digits.1 moons.0 shells.1 clusters.1"),
]
OBJECTIVES = [
    *named("sized", "tree/friedman1.0 tree/friedman3.1 svm/friedman2.0 svm/friedman3.0"),
    *named("sized", "boosting/clusters.1"),
    *named("tradeoff", "zdt1.5.2 zdt2.5.2 dtlz7.5.3"),
]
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
PERCENTS = (10, 25, 50, 100)


def pruned(tasks):
    also = (("auto, median", "TPE, median"),)
    return Suite(tasks, (10, 20, 30), dict.fromkeys(PRUNED, 4), PRUNED, CurveRun, also)


def related(tasks):
    seeds = dict.fromkeys(["auto", "auto, misled", "TPE", "TPE, bests first", "cold start"], 4)
    also = (("auto, misled", "cold start"),)
    return Suite(tasks, (10, 25, 50), seeds, RELATED, RelatedRun, also)


def each(seeds, names):
    return dict.fromkeys(names.split(";"), seeds)


BLIND = [(name, "equal trials", name) for name in ("TPE", *SLOW, "random")]
SUITES = {
    "equal trials": Suite(
        PUBLIC,
        FEW,
        {"auto": 2, "TPE": 3, "GP": 1 / 8, "SMAC3": 1 / 8, "HEBO": 1 / 72}
        | {"BlendSearch": 0.5, "random": 3},
        run=PricedRun,
        common=50,
    ),
    "equal time": Suite(
        PUBLIC,
        PERCENTS,
        {"auto": 3, "BlendSearch": 2, "CFO": 1},
        TIMED,
        TimedRun,
        borrowed=(*BLIND, ("no cost budget", "equal trials", "auto")),
    ),
    "the clock": Suite(LARGE, PERCENTS, each(1, "auto;TPE;BlendSearch;random"), TIMED, ClockRun),
    "8 workers": Suite(EACH_TABLE, (25, 50), each(1, "auto;TPE"), EIGHT_OPEN),
    "model families": Suite(FAMILIES, FEW, each(4, "auto;TPE;random")),
    "several objectives": Suite(OBJECTIVES, FEW, each(3, "auto;TPE;NSGA-II;random"), run=FrontRun),
    "pruning": pruned(NETWORKS + TREES),
    "retuning": related(NEW_ROWS + OTHER_DATA),
    "noise": Suite(RESAMPLED, FEW, each(4, "auto;TPE;random"), NOISY, NoisyRun),
    "no noise": Suite(EACH_TABLE[:12], (100,), {"auto": 1}, EXACT),
    "BBOB 10-D, Optuna": Suite(bbob(10), FEW, each(2, "auto;TPE;CMA-ES")),
    "BBOB 10-D": Suite(bbob(10), (1000,), each(1, "auto;IPOP-CMA-ES;lq-CMA-ES"), DIRECT),
    "BBOB 40-D": Suite(bbob(40), (4000,), each(1, "auto;IPOP-CMA-ES"), DIRECT),
}
