import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, VARIANTS, Categorical, Float, Int, minimize

SPACE = {"heat": Float(20, 80), "n": Int(1, 9), "salt": Categorical(["a", "b", "c"])}


def loss(p):
    return ((p["heat"] - 120) / 60) ** 2 + (p.get("n", 4) - 4) ** 2 / 50 + (p["salt"] == "b") / 9


def run(opt, count, objective=loss):
    asked = []
    for _ in range(count):
        asked.append(c := opt.ask())
        opt.tell(c, objective(c.params), cost=2.0)
    return [c.params for c in asked]


def facts(opt):
    return [(r.id, r.params, r.value, r.cost, r.curve, r.asked_at, r.told_at) for r in opt.history]


def reloaded(opt, tmp_path):
    opt.save(tmp_path / "run.acro")
    return ACRO.load(tmp_path / "run.acro")


def test_old_results_teach_the_search_in_a_wider_range():
    gaps = []
    for seed in range(3):
        run(opt := ACRO(SPACE, seed=seed), 20)
        opt.change_space({**SPACE, "heat": Float(20, 160)})
        assert sum(p["heat"] > 80 for p in run(opt, 6)) >= 3
        gaps.append(opt.best.value)
    assert np.median(gaps) < 0.1  # the old range allows 0.44


HEATS = [Float(20, 80), Float(0, 200), Float(40, 60), Float(30, 90, log=True), Int(20, 80, step=5)]
COUNTS = [Int(1, 9), Int(3, 5), Float(0, 20), Categorical([2, 4, "all"]), None]
SALTS = [Categorical(["c", "a"]), Categorical(["d", "b", "a", "c"])]
EXTRAS = [None, Float(0, 1), Int(1, 3, when={"salt": "a"})]
SPACES = st.tuples(*map(st.sampled_from, (HEATS, COUNTS, SALTS, EXTRAS))).map(
    lambda four: {n: p for n, p in zip(("heat", "n", "salt", "z"), four, strict=True) if p}
)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(SPACES, min_size=1, max_size=3), st.sampled_from(["auto", "auto", *VARIANTS]))
def test_any_changes_keep_every_result_and_can_be_undone(spaces, variant):
    opt = ACRO(SPACE, seed=1, variant=variant)
    run(opt, 8)
    for space in spaces:
        waiting, before = opt.ask(), facts(opt)
        opt.change_space(space)
        opt = pickle.loads(pickle.dumps(opt))
        assert facts(opt) == before and opt.open[0].params == waiting.params
        opt.tell(waiting, 5.0)
        opt.tell(waiting, 5.0, params=waiting.params)
        assert opt.best is None or not opt.best.outside
        for params in run(opt, 2, lambda p: 9.0):
            ACRO(space).add(params, 0.0)  # which refuses a point outside
    opt.change_space(SPACE)
    assert all(r.status == "ok" for r in opt.history[:8])
    assert opt.best.value == min(r.value for r in opt.history[:8])


def test_a_result_outside_is_marked_and_never_the_best_until_it_is_inside_again(tmp_path):
    opt = ACRO(SPACE)
    hot = opt.add({"heat": 79.9, "n": 4, "salt": "a"}, 0.0)
    cool = opt.add({"heat": 30, "n": 4, "salt": "a"}, 1.0)
    opt.tell(guess := opt.adopt({"heat": 80, "n": 4, "salt": "a"}), -1.0, estimate=True)
    opt.change_space({**SPACE, "heat": Float(20, 79.8)})
    opt = reloaded(opt, tmp_path)
    assert [r.outside for r in opt.history] == [True, False, True]
    assert opt.best.id == opt.recommend().id == cool
    opt.correct(hot, -0.5)
    assert opt.best.id == cool
    opt.change_space(SPACE)
    assert (opt.best.id, opt.get(guess.id).status) == (hot, "estimate")


def test_a_new_parameter_may_have_had_a_value_and_that_may_be_said_later():
    run(opt := ACRO(SPACE, seed=0), 6)
    waiting, wider = opt.ask(), {**SPACE, "stir": Int(0, 500)}
    opt.change_space(wider)
    assert "stir" not in opt.best.params and "stir" in run(opt, 1)[0]
    last = opt.history[-1].params
    opt.change_space(wider, earlier={"stir": 100})
    opt.tell(waiting, 3.0)
    assert [r.params["stir"] for r in opt.history] == [100] * 6 + [last["stir"], 100]


def test_rules_and_the_pool_stay_unless_they_are_given():
    pool = [{"heat": h, "n": n, "salt": "a"} for h in (20, 50, 80) for n in (1, 5, 9)]
    run(opt := ACRO(SPACE, seed=0, pool=pool, rules=["n < 9"]), 6)
    against = opt.add({"heat": 33, "n": 9, "salt": "a"}, 7.0)
    opt.change_space({**SPACE, "heat": Float(30, 90)})
    assert (opt.rules, len(opt.pool), opt.get(against).status) == (["n < 9"], 4, "ok")
    opt.change_space(SPACE, rules=["heat * n <= 250"], pool=None)
    assert {(r.params["heat"], r.params["n"]) for r in opt.history if r.outside} == {(80, 5)}
    assert all(p["heat"] * p["n"] <= 250 for p in run(opt, 3))
    opt.change_space(SPACE, rules=None, pool=pool[:3])
    assert opt.best.params in pool[:3] and opt.ask().params == pool[2]


def test_curves_costs_guesses_and_related_studies_go_along(tmp_path):
    earlier = [({"heat": h, "n": 4, "salt": "c"}, abs(h - 95) / 10) for h in range(20, 110, 5)]
    opt = ACRO(SPACE, seed=0, related=[earlier], cost_budget=100)
    stopped, running, dropped = opt.ask(), opt.ask(), opt.ask()
    for c in stopped, running:
        opt.report(c, 1, 0.9)
    opt.stop(stopped, cost=3)
    opt.abandon(dropped, cost=4)
    for heat in 25, 70:
        opt.enqueue({"heat": heat})
    opt.change_space({"salt": Categorical(["c", "x"]), "heat": Float(50, 200, log=True)})
    opt = reloaded(opt, tmp_path)
    assert (opt.cost_spent, opt.get(stopped.id).status) == (7, "stopped")
    opt.tell(running, 0.8)
    opt.tell(dropped, 0.7)
    assert opt.get(running.id).curve == [(1, 0.9)] and opt.ask().params["heat"] == 70
    fresh = ACRO(SPACE, seed=0, related=[earlier])
    fresh.change_space(opt.space)
    assert fresh.ask().params == {"salt": "c", "heat": pytest.approx(95, abs=6)}


@pytest.mark.parametrize(
    ("space", "options", "message"),
    [
        ({**SPACE, "heat": Categorical(["hot", "cold"])}, {}, "heat was a number.*another name"),
        ({**SPACE, "salt": Float(0, 1)}, {}, "salt was one of"),
        ({"x": (0, 1)}, {}, "no parameter in common"),
        ({"heat": (0, 1), "salt": SPACE["salt"]}, {}, "unknown parameter 'n'"),
        (SPACE, {"rules": ["n > 10"]}, "no point obeys"),
        (SPACE, {"earlier": {"stir": 1}}, "unknown parameter 'stir'"),
        ({**SPACE, "z": Categorical(["x"])}, {"earlier": {"z": "y"}}, "earlier: z must be one of"),
        ({**SPACE, "z": (0, 1)}, {"earlier": {"z": math.nan}}, "earlier: z must be a number"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused_whole(space, options, message):
    run(opt := ACRO(SPACE, seed=0, rules=["n < 9"]), 3)
    twin = ACRO.from_state(opt.to_state())
    with pytest.raises(ValueError, match=message):
        opt.change_space(space, **options)
    assert (opt.space, opt.history, opt.ask()) == (SPACE, twin.history, twin.ask())


def test_without_a_history_it_is_refused_with_the_reason():
    run(opt := ACRO(SPACE, history=False), 1)
    with pytest.raises(ValueError, match="history=False has kept none"):
        opt.change_space(SPACE)


def test_minimize_names_the_cure_and_goes_on_after_it(tmp_path):
    path, wider = tmp_path / "run.acro", {**SPACE, "stir": Float(0, 1)}
    minimize(loss, SPACE, 5, checkpoint=path)
    with pytest.raises(ValueError, match=r"another space.*acro change.*change_space"):
        minimize(loss, wider, 8, checkpoint=path)
    opt = ACRO.load(path)
    opt.ask()  # left open, and without the new parameter
    opt.change_space(wider)
    opt.save(path)
    assert minimize(lambda p: loss(p) + p["stir"], wider, 8, checkpoint=path).nfev == 8


def test_tables_and_pictures_show_what_was_dropped():
    pytest.importorskip("pandas")
    plot = pytest.importorskip("acro_asktell.plot")
    told = run(opt := ACRO(SPACE, seed=0), 12)
    opt.change_space({"heat": SPACE["heat"], "salt": Categorical(["a", "d"]), "z": Float(0, 1)})
    assert opt.to_dataframe()[list(SPACE)].to_dict("records") == told
    run(opt, 6)
    for draw in plot.parameters, plot.importance, plot.effects:
        assert draw(opt).axes


def test_the_optuna_samplers_replay_teaches_what_a_change_does():
    """The sampler keeps no history, so it adopts the study's trials in a new optimizer."""
    new = {"heat": Float(40, 160), "salt": Categorical(["a", "b"]), "stir": Int(0, 5)}
    changed, replayed = ACRO(SPACE, seed=0), ACRO(new, seed=0)
    run(changed, 16)
    for r in changed.history:
        replayed.tell(replayed.adopt(r.params, id=r.id, ticket=r.ticket, strict=False), r.value)
    changed.change_space(new)
    assert [r.status for r in changed.history] == [r.status for r in replayed.history]
    np.testing.assert_equal(*([r.x for r in opt.history] for opt in (changed, replayed)))
    assert changed.ask().params == replayed.ask().params
