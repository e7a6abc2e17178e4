import json
import math

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, Int, NarrowRange, minimize
from acro_asktell.cli import main


def searched(space, objective, trials=25, seed=0, **options):
    opt = ACRO(space, seed=seed, **options)
    for _ in range(trials):
        c = opt.ask()
        opt.tell(c, objective(c.params))
    return opt


def too_cold(p):
    return ((p["heat"] - 120) / 60) ** 2 + (p["time"] / 10 - 0.6) ** 2


OVEN = {"heat": Float(20, 80), "time": Float(2, 10), "idle": Float(3, 4)}


@pytest.mark.parametrize("seed", range(3))
def test_a_bound_that_cuts_off_the_optimum_is_named_and_no_other(seed):
    opt = searched(OVEN, too_cold, seed=seed)
    twin = ACRO.from_state(opt.to_state())
    assert opt.narrow_ranges() == [NarrowRange("heat", "high", 110.0)]
    assert opt.ask().params == twin.ask().params
    assert searched({**OVEN, "heat": Float(20, 200)}, too_cold, seed=seed).narrow_ranges() == []


@pytest.mark.parametrize(
    ("name", "parameter", "side", "suggested"),
    [
        ("x", Float(0, 1), "high", None),
        ("x", Float(0, 5), "low", None),
        ("x", Int(1, 30), "low", None),
        ("x", Float(-5, 0), "high", None),
        ("ethanol (%)", Float(10, 100), "high", None),
        ("x", Float(0, math.inf, start=1, scale=1), "low", None),
        ("x", Float(10, 100), "high", 140.0),
        ("x", Float(0.5, 0.9), "high", 1.0),
        ("x", Float(0.1, 5), "low", 0.0),
        ("x", Int(4, 30), "low", 1),
        ("x", Int(16, 128, step=16), "low", None),
        ("x", Int(48, 112, step=16), "low", 16),
        ("x", Float(0.3, 0.7, step=0.05), "low", 0.1),
        ("x", Float(1e-4, 1e-2, log=True), "low", 1e-5),
        ("x", Int(16, 256, log=True), "high", 1000),
    ],
)
def test_a_suggestion_is_round_and_stops_at_a_natural_bound(name, parameter, side, suggested):
    scale, sign = math.log if parameter.log else float, 1 if side == "low" else -1
    width = min(scale(parameter.high) - scale(parameter.low), 1e3)
    opt = searched(
        {name: parameter, "y": Float(0, 1)},
        lambda p: sign * scale(p[name]) / width + (p["y"] - 0.5) ** 2,
        trials=20,
    )
    found = opt.narrow_ranges()
    assert found == ([] if suggested is None else [NarrowRange(name, side, suggested)])
    assert not found or type(found[0].suggested) is type(suggested)


def test_a_parameter_that_does_not_matter_is_not_named_however_the_results_crowd():
    rng, opt = np.random.default_rng(0), ACRO({"x": Float(2, 3), "idle": Float(2, 3)})
    for x in np.linspace(2, 3, 30):
        idle = 3.0 if abs(x - 2.5) < 0.1 else rng.uniform(2, 3)
        opt.add({"x": x, "idle": idle}, (x - 2.5) ** 2)
    assert opt.narrow_ranges() == []


def test_nothing_is_said_where_a_rule_or_a_pool_is_the_limit():
    assert searched(OVEN, too_cold, rules=["heat <= 80"]).narrow_ranges() == []
    assert searched(OVEN, too_cold, rules=["heat + time <= 95"]).narrow_ranges()
    pool = [{"heat": h, "time": t, "idle": 3} for h in (20, 50, 70, 80) for t in range(2, 11)]
    assert searched(OVEN, too_cold, pool=pool).narrow_ranges() == []


def test_of_several_objectives_none_may_lose():
    goals = {"objectives": {"a": "min", "b": "max"}}
    shared = searched(
        OVEN, lambda p: (p["time"] - p["heat"] / 5, p["time"] + p["heat"] / 5), 30, **goals
    )
    assert [(one.name, one.side) for one in shared.narrow_ranges()] == [("heat", "high")]
    assert searched(OVEN, lambda p: (p["heat"], p["heat"]), **goals).narrow_ranges() == []


def test_few_results_and_choices_give_no_advice_and_a_published_variant_says_why():
    assert searched(OVEN, too_cold, trials=4).narrow_ranges() == []
    assert searched({"n": Categorical(range(30))}, lambda p: p["n"]).narrow_ranges() == []
    with pytest.raises(ValueError, match='needs variant="auto"'):
        ACRO(OVEN, variant="CRO/BP").narrow_ranges()


def test_minimize_and_status_say_it(tmp_path, caplog, capsys):
    minimize(too_cold, OVEN, 25, seed=0, checkpoint=(path := str(tmp_path / "run.acro")))
    assert "the range of heat seems too narrow; try high = 110.0" in caplog.text
    main(["status", path])
    assert "crowd the high end of heat; try high = 110.0" in capsys.readouterr().out
    main(["status", path, "--json"])
    [narrow] = json.loads(capsys.readouterr().out)["narrow_ranges"]
    assert narrow == {"name": "heat", "side": "high", "suggested": 110.0}


def test_an_optuna_study_is_judged_too():
    optuna = pytest.importorskip("optuna")
    from acro_optuna import ACROSampler, narrow_ranges

    def objective(trial):
        return too_cold({n: trial.suggest_float(n, p.low, p.high) for n, p in OVEN.items()})

    study = optuna.create_study(sampler=ACROSampler(seed=0))
    assert narrow_ranges(study) == []
    study.optimize(objective, n_trials=25)
    assert narrow_ranges(study) == [NarrowRange("heat", "high", 110.0)]
