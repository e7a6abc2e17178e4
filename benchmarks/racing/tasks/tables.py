"""Recorded training runs, from the package simple-hpo-bench."""

from functools import lru_cache

import numpy as np

TABLES = {
    "HPOLib": "naval_propulsion parkinsons_telemonitoring protein_structure slice_localization",
    "HPOBench": "australian blood_transfusion car credit_g kc1 phoneme segment vehicle",
    "NASBench201": "cifar10 cifar100 imagenet",
}
TABLE_NAMES = [f"{family}.{data}" for family, names in TABLES.items() for data in names.split()]


@lru_cache(maxsize=1)
def _table(name):
    """The space, the usual metric, and each cell's metrics, one value for each training run."""
    import hpo_benchmarks

    family, data = name.split(".")
    bench = getattr(hpo_benchmarks, family)(data)
    [metric] = bench.directions
    # The public call returns one run at random; scoring needs them all.
    return bench.search_space, metric, bench._dataset


class Table:
    """A numeric grid is searched by index, as an ordered parameter. The loss is the runs' mean."""

    def __init__(self, name):
        self.space, self.metric, self.cells = _table(name)

    def define(self, trial):
        return [
            values.index(trial.suggest_categorical(name, values))
            if isinstance(values[0], str)
            else trial.suggest_int(name, 0, len(values) - 1)
            for name, values in self.space.items()
        ]

    def runs(self, indices, metric):
        sign = -1 if metric == "val_acc" else 1
        return sign * np.array(self.cells["".join(map(str, indices))][metric])

    def mean(self, indices):
        return float(self.runs(indices, self.metric).mean())

    __call__ = mean


class NoisyTable(Table):
    """An evaluation is one of the training runs."""

    def __init__(self, name, seed):
        super().__init__(name)
        self.rng = np.random.default_rng(seed)

    def __call__(self, indices):
        return float(self.rng.choice(self.runs(indices, self.metric)))


class CostedTable(Table):
    """ "table/cost/cost": the loss against one or more of the recorded costs."""

    def __init__(self, name):
        table, *costs = name.split("/")
        super().__init__(table)
        self.metrics, self.count = [self.metric, *costs], 1 + len(costs)

    def __call__(self, indices):
        return [float(self.runs(indices, metric).mean()) for metric in self.metrics]
