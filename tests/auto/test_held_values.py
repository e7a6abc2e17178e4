"""The search under values that the user holds, and beside a first guess."""

from statistics import median

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, Int

pytestmark = pytest.mark.filterwarnings("error")

SPACE = {"heat": Float(0, 1), "time": Float(0, 1), "salt": Float(0, 1)}
SEEDS = range(3)


def loss(p):
    """The best time depends on the heat."""
    return (p["heat"] - 0.2) ** 2 + 4 * (p["time"] - p["heat"]) ** 2 + (p["salt"] - 0.5) ** 2


def run(opt, count, fixed=None, loss=loss):
    for _ in range(count):
        c = opt.ask(fixed=fixed)
        opt.tell(c, loss(c.params))
    return opt


@pytest.mark.parametrize("before", [0, 25, 160])
def test_the_rest_is_chosen_to_suit_a_held_value(before):
    def regret(seed):
        held = run(run(ACRO(SPACE, seed=seed), before), 15, {"heat": 0.7}).history[before:]
        assert {result.params["heat"] for result in held} == {0.7}
        return min(result.value for result in held) - 0.25

    assert median(map(regret, SEEDS)) < 0.003  # 15 random points reach 0.04


def test_the_first_ask_with_a_held_value_uses_what_is_known():
    def miss(seed):
        opt = ACRO(SPACE, seed=seed)
        for row in np.random.default_rng(seed).random((60, 3)).tolist():
            opt.add(params := dict(zip(SPACE, row, strict=True)), loss(params))
        return abs(opt.ask(fixed={"heat": 0.7}).params["time"] - 0.7)

    assert median(map(miss, range(5))) < 0.12


def test_a_held_value_keeps_to_the_rules_and_to_its_family():
    space = {"on": Categorical(["a", "b"]), "n": Int(1, 9)}
    space |= {f"{m}{i}": Float(0, 1, when={"on": m}) for m in "ab" for i in range(2)}
    opt = ACRO(space, seed=0, rules=["b0 + b1 <= 1"])
    run(run(opt, 12, loss=lambda p: p["n"] + ("b0" in p)), 12, {"b0": 0.75}, lambda p: 3 - p["b1"])
    assert all(r.params["b0"] == 0.75 and r.params["b1"] <= 0.25 for r in opt.history[12:])


def test_a_held_value_repeats_no_point_until_its_part_of_a_grid_is_used_up():
    opt = ACRO({"a": Int(1, 3), "b": Int(1, 6), "c": Int(1, 10)}, seed=0)
    assert (
        len({tuple(r.x) for r in run(opt, 60, {"a": 2}, lambda p: p["b"] * p["c"]).history}) == 60
    )


def test_a_first_guess_draws_the_search_and_a_wrong_one_is_left():
    def runs(guess, enqueued):
        for seed in range(5):
            opt = ACRO([(0, 1)] * 6, seed=seed)
            opt.enqueue(guess) if enqueued else opt.add(guess, 6 * (guess[0] - 0.3) ** 2)
            for _ in range(45):
                opt.tell(c := opt.ask(), float(((c.x - 0.3) ** 2).sum()))
            yield opt

    def distance(enqueued):
        near = [r.x for opt in runs([0.15] * 6, enqueued) for r in opt.history[7:12]]
        return np.abs(np.array(near) - 0.15).mean()

    assert distance(True) < distance(False)
    assert median(opt.best.value for opt in runs([0.95] * 6, True)) < 0.01
