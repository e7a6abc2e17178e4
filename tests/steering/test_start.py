import math
import pickle

import numpy as np
import pytest

from acro_asktell import ACRO, VARIANTS, Categorical, Float, Int, minimize

SPACE = {
    "rate": Float(1e-5, 1, log=True, start=1e-3),
    "depth": Int(1, 12, start=6),
    "weight": Categorical(["balanced", None], start=None),
    "shift": Float(-math.inf, math.inf, start=2, scale=1),
}
START = {"rate": 1e-3, "depth": 6, "weight": None, "shift": 2.0}


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_start_is_the_first_candidate_and_only_that(variant, tmp_path):
    ACRO(pickle.loads(pickle.dumps(SPACE)), variant=variant).save(tmp_path / "run.acro")
    opt = ACRO.load(tmp_path / "run.acro")
    assert opt.space == SPACE
    assert opt.ask().params == START
    assert pickle.loads(pickle.dumps(opt)).ask().params != START


def test_a_start_that_has_been_tried_is_not_tried_again():
    opt = ACRO(SPACE)
    opt.add(START, 1.0)
    assert opt.ask().params != START
    other = {**START, "depth": 2}
    run = minimize(lambda p: p["depth"], SPACE, 4, x0=[other, START])
    tried = [result.params for result in run.history]
    assert tried[:2] == [other, START] and START not in tried[2:]


def test_some_starts_make_a_partial_guess_within_the_rules_and_conditions():
    space = {
        "model": Categorical(["tree", "net", "line"]),
        "depth": Int(1, 9, start=7, when={"model": "tree"}),
        "width": Int(1, 9, start=3, when={"model": "net"}),
        "trees": Int(1, 100),
    }
    for seed in range(5):
        params = ACRO(space, seed=seed, rules=["depth * trees <= 21"]).ask().params
        assert (params["model"], params["depth"]) == ("tree", 7) and params["trees"] <= 3


def test_an_unbounded_start_alone_is_no_guess():
    assert ACRO({"x": SPACE["shift"]}, seed=0).ask().reaction == "initial"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Float(0, 1, start=2), "start must lie between"),
        (lambda: Float(0, 1, start=math.nan), "start must lie between"),
        (lambda: Int(0, 9, start=2.5), "whole"),
        (lambda: Categorical(["a"], start="b"), r"start must be one of \['a'\]"),
        (lambda: ACRO({"x": Int(0, 9, step=3, start=2)}), "start: x must be .* in steps of 3"),
        (lambda: ACRO({"x": Int(0, 9, start=2)}, rules=["x > 4"]), "start: this point breaks"),
        (lambda: ACRO({"x": Int(0, 9, start=2)}, pool=[{"x": 1}]), "start: no row of the pool"),
    ],
)
def test_a_start_that_cannot_be_tried_is_refused(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_a_start_that_comes_with_a_changed_space_is_tried_once():
    opt = ACRO(SPACE, seed=0)
    opt.tell(opt.ask(), 1.0)
    opt.change_space({**SPACE, "heat": Float(20, 90, start=37)})
    assert [opt.ask().params["heat"] == 37 for _ in range(2)] == [True, False]


def test_the_search_knows_the_guesses_from_before_the_first_result(requests):
    opt = ACRO({"x": Float(0, 10, start=5), "y": Float(0, 10)}, seed=0)
    opt.enqueue({"x": 1, "y": 2})
    opt.tell(opt.ask(), 1.0)
    opt.enqueue({"x": 9, "y": 9})
    opt.correct(0, 2.0)
    opt.change_space({"x": Float(0, 20, start=5), "y": Float(0, 10)})
    opt = pickle.loads(pickle.dumps(opt))
    for _ in range(3):
        opt.ask()
    np.testing.assert_allclose(requests[-1].guesses, [[0.05, 0.2], [0.25, np.nan]])
