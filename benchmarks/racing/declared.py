"""Tasks define their space by running. For those who need it declared, it is read off samples."""

import optuna
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from acro_asktell import Categorical, Float, Int

SAMPLES = 1000


def read_space(task):
    """Each parameter's distribution, and for a conditional one its (parent, values)."""
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=0))
    for _ in range(SAMPLES):
        task.define(study.ask())
    trials = study.get_trials(deepcopy=False)
    kinds = {name: kind for trial in trials for name, kind in trial.distributions.items()}
    points = [trial.params for trial in trials]
    optional = [name for name in kinds if not all(name in point for point in points)]
    return kinds, {name: _condition(name, kinds, points) for name in optional}


def _condition(name, kinds, points):
    """The parent that is suggested before it, and whose value alone says whether it exists."""
    example = list(next(point for point in points if name in point))
    for parent in example[: example.index(name)]:
        if not isinstance(kinds[parent], FloatDistribution):
            values = {point.get(parent) for point in points if name in point} - {None}
            if all((name in point) == (point.get(parent) in values) for point in points):
                return parent, sorted(values)
    raise ValueError(f"no one parameter decides whether {name} exists")


def for_acro(task):
    def parameter(kind, condition):
        when = dict([condition]) if condition else None
        if isinstance(kind, CategoricalDistribution):
            return Categorical(kind.choices, when=when)
        number = Int if isinstance(kind, IntDistribution) else Float
        return number(kind.low, kind.high, log=kind.log, when=when)

    kinds, conditions = read_space(task)
    return {name: parameter(kind, conditions.get(name)) for name, kind in kinds.items()}


def for_smac(task, seed):
    import ConfigSpace

    def parameter(name, kind):
        if isinstance(kind, CategoricalDistribution):
            return ConfigSpace.Categorical(name, kind.choices)
        number = ConfigSpace.Integer if isinstance(kind, IntDistribution) else ConfigSpace.Float
        return number(name, (kind.low, kind.high), log=kind.log)

    (kinds, conditions), space = read_space(task), ConfigSpace.ConfigurationSpace(seed=seed)
    space.add([parameter(*entry) for entry in kinds.items()])
    for child, (parent, values) in conditions.items():
        space.add(ConfigSpace.InCondition(space[child], space[parent], values))
    return space
