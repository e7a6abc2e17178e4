"""Random combinations of all features, through the core and through Optuna."""

import math
import pickle
from functools import cache

import numpy as np
import optuna
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, Categorical, Float, Int
from acro_optuna import ACROPruner, ACROSampler, recommend

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
quick = settings(
    max_examples=25, derandomize=True, deadline=None, phases=[Phase.explicit, Phase.generate]
)

FEATURES = (
    "families objectives curves related noisy rules failures constraints open wild forgetful "
    "costs held guess"
)
combinations = st.lists(st.booleans(), min_size=14, max_size=14).map(
    lambda flags: {name for name, on in zip(FEATURES.split(), flags, strict=True) if on}
)
RULE = "x + n / 10 <= 1.2"


def space_of(features):
    space = {"x": Float(0, 1, start=0.25 if "guess" in features else None), "n": Int(1, 9)}
    if "families" in features:
        space["model"] = Categorical(["a", "b", "c"])
        space |= {f"{m}{i}": Float(0, 1, when={"model": m}) for m in "ab" for i in range(3)}
    return space


def values_of(params, features, rng):
    numbers = np.array([v for v in params.values() if not isinstance(v, str)], float)
    loss = ((numbers - 0.4) ** 2).sum() + ("noisy" in features) * rng.normal()
    if "wild" in features and rng.random() < 0.15:
        loss = rng.choice([1e308, -1e308, 0.0, 1e-300])
    if "failures" in features and rng.random() < 0.2:
        loss = math.nan
    return [float(loss), 2 - params["x"]][: 1 + ("objectives" in features)]


def play(optimizer, features, seed, reload):
    """The candidates that were asked for. With `reload`, it is stored and loaded at each step."""
    rng, asked = np.random.default_rng(seed), []
    for turn in range(24):
        fixed = {"n": 7} if "held" in features and turn % 3 == 2 else None
        asked.append(optimizer.ask(fixed=fixed))
        assert not fixed or asked[-1].params["n"] == 7
        if len(optimizer.open) < 3 and "open" in features:
            continue
        c = optimizer.open[rng.integers(len(optimizer.open))]
        values = values_of(c.params, features, rng)
        limits = [c.params["x"] - 0.7] if "constraints" in features else None
        cost = {5: 0, 6: None}.get(c.id % 7, c.params["n"] ** 2)
        for step in range(1, 7 if "curves" in features else 0):
            optimizer.report(c, step, {"loss": values[0] + 1 / step - 1 / 6})
            if reload and step == 2:
                optimizer = pickle.loads(pickle.dumps(optimizer))
            if optimizer.should_stop(c):
                optimizer.stop(c, constraints=limits, cost=cost)
                break
        else:
            optimizer.tell(c, values, constraints=limits, cost=cost)
        if reload:
            optimizer = pickle.loads(pickle.dumps(optimizer))
    return optimizer, asked


@cache
def earlier_run():
    return play(ACRO(space_of({}), seed=1, objectives={"loss": "min"}), set(), 0, False)[0]


@quick
@given(combinations, st.integers(0, 99))
@example(set(FEATURES.split()) - {"related", "noisy"}, 31)  # a warp's unit of 1e-300
def test_any_combination_works_in_the_core_and_survives_a_checkpoint(features, seed):
    goals = {"loss": "min", **({"speed": ("max", 1.1)} if "objectives" in features else {})}

    def run(reload):
        optimizer = ACRO(
            space_of(features),
            seed=seed,
            objectives=goals,
            related=[earlier_run()] if "related" in features else None,
            noisy="noisy" in features,
            rules=[RULE] if "rules" in features else None,
            history="forgetful" not in features,
            cost_budget=400 if "costs" in features else None,
        )
        return play(optimizer, features, seed, reload)

    (optimizer, asked), (reloaded, again) = run(False), run(True)
    assert (asked, optimizer.front) == (again, reloaded.front)
    assert all(result.status == "ok" for result in optimizer.front)
    assert "rules" not in features or all(c.x[0] + c.x[1] / 10 <= 1.2 for c in asked)
    now = optimizer.snapshot()
    assert now.population >= 1
    assert "wild" in features or now.potential + now.buffer == pytest.approx(now.imported)
    advice = optimizer.recommend()
    assert all(a.id in {c.id for c in asked} for a in (advice if len(goals) > 1 else [advice]))


def cost_of(trial):
    return trial.params.get("n", 0) ** 2


@settings(quick, max_examples=12)
@given(combinations, st.integers(0, 99))
def test_any_combination_works_in_optuna(features, seed):
    rng, several = np.random.default_rng(seed), "objectives" in features

    def objective(trial, features=features):
        trial.suggest_float("x", 0, 1), trial.suggest_int("n", 1, 9)
        if "families" in features:
            model = trial.suggest_categorical("model", ["a", "b", "c"])
            for i in range(3 * (model != "c")):
                trial.suggest_float(f"{model}{i}", 0, 1)
        values = values_of(trial.params, features, rng)
        for step in range(1, 7 if "curves" in features and not several else 0):
            trial.report(values[0] + 1 / step - 1 / 6, step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return values

    earlier = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    earlier.optimize(lambda trial: objective(trial, set()), n_trials=10)
    sampler = ACROSampler(
        seed=seed,
        related=[earlier] if "related" in features else None,
        noisy="noisy" in features,
        rules=[RULE] if "rules" in features else None,
        **({"cost_budget": 400, "cost_func": cost_of} if "costs" in features else {}),
    )
    directions = ["minimize", "maximize"][: 1 + several]
    study = optuna.create_study(sampler=sampler, pruner=ACROPruner(), directions=directions)
    if "guess" in features:
        study.enqueue_trial({"x": 0.25})
    for turn in range(3):
        if "held" in features:
            study.enqueue_trial({"n": 5 + turn})
        if "open" in features:
            study.ask().suggest_float("x", 0, 1)  # and its worker dies
        study.optimize(objective, n_trials=8)
        study.sampler, study.pruner = pickle.loads(pickle.dumps((study.sampler, study.pruner)))
    done = [t.params for t in study.trials if t.state == optuna.trial.TrialState.COMPLETE]
    assert "rules" not in features or all(p["x"] + p["n"] / 10 <= 1.2 for p in done)
    assert "noisy" in features or len({str(params) for params in done}) == len(done)
    advice = recommend(study)
    assert all(a.params in done for a in (advice if several else [advice]))
