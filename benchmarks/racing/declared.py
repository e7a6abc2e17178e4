"""Tasks define their space by running. For those who need it declared, it is read off samples."""

from functools import cache

import optuna
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from acro_asktell import Categorical, Float, Int

SAMPLES = 1000


def read_space(task):
    """Each parameter's distribution, and for a conditional one its (parent, values)."""
    return _read(task.define)


@cache
def _read(define):
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=0))
    for _ in range(SAMPLES):
        define(study.ask())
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


def for_flaml(task):
    from flaml import tune

    def parameter(kind):
        if isinstance(kind, CategoricalDistribution):
            return tune.choice(list(kind.choices))
        if isinstance(kind, IntDistribution):  # FLAML leaves the upper end out
            return (tune.lograndint if kind.log else tune.randint)(kind.low, kind.high + 1)
        return (tune.loguniform if kind.log else tune.uniform)(kind.low, kind.high)

    return {name: parameter(kind) for name, kind in read_space(task)[0].items()}


def for_hebo(task):
    from hebo.design_space.design_space import DesignSpace

    def parameter(kind):
        if isinstance(kind, CategoricalDistribution):
            return {"type": "cat", "categories": list(kind.choices)}
        linear, log = ("int", "pow_int") if isinstance(kind, IntDistribution) else ("num", "pow")
        return {"type": log if kind.log else linear, "lb": kind.low, "ub": kind.high}

    kinds = read_space(task)[0]
    return DesignSpace().parse([{"name": name, **parameter(kinds[name])} for name in kinds])


def point(task, params):
    """The task's point for a peer's values, which rounding may have put just outside a range."""

    def inside(value, kind):
        if isinstance(kind, CategoricalDistribution):
            return kind.choices[kind.choices.index(value)]
        return type(kind.low)(min(max(value, kind.low), kind.high))

    kinds = read_space(task)[0]
    values = {name: inside(params[name], kinds[name]) for name in kinds if name in params}
    return task.define(optuna.trial.FixedTrial(values))
