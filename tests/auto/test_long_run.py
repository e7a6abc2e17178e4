"""Long runs: valleys, precision, restarts, and the handover that leads to them."""

import math

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, Int
from acro_asktell.auto.constants import Constants
from acro_asktell.auto.long.descent import Descent
from acro_asktell.auto.long.rates import first_rates

pytestmark = pytest.mark.filterwarnings("error")


def run(objective, space, count, budget, seed=0, constraints=None):
    opt = ACRO(space, budget, seed)
    for _ in range(count):
        c = opt.ask()
        opt.tell(c, objective(c.x), constraints=constraints and constraints(c.x))
    return opt


def bowl(x):
    return float(((x - 1) ** 2).sum())


@pytest.mark.parametrize("budget", [2500, None])
def test_a_rotated_ill_conditioned_valley_is_solved_to_1e_8(budget):
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0]
    weights = np.logspace(0, 6, 6)
    opt = run(lambda x: weights @ (rotation @ (x - 1)) ** 2, [(-5, 5)] * 6, 2500, budget)
    assert opt.best.value < 1e-8


def test_a_population_shrinks_by_synthesis_and_starts_afresh_by_decomposition():
    opt = run(bowl, [(-5, 5)] * 2, 1500, 1500)
    sizes = np.array([snapshot.population for snapshot in opt.trace()[150:]])  # past the short run
    reactions = [result.reaction for result in opt.history[150:]]
    shrunk = {reactions[i + 1] for i in np.flatnonzero(np.diff(sizes) == -1)}
    assert shrunk == {"synthesis"}
    emptied = np.flatnonzero(sizes == 0)[0]
    assert reactions[emptied + 1] == "decomposition"
    assert min(result.value for result in opt.history[: 150 + emptied + 1]) < 1e-16


def test_the_handover_keeps_what_was_learned():
    opt = run(bowl, [(-5, 5)] * 8, 400, None)
    before = min(result.value for result in opt.history[:200])
    assert opt.best.value < before / 10


def test_an_optimum_far_outside_the_starting_region_is_found():
    space = [Float(-math.inf, math.inf, start=0, scale=1)] * 2
    assert run(lambda x: bowl(x - [1000, -500]), space, 500, 500).best.value < 1e-6


def test_an_optimum_in_a_corner_is_reached():
    assert run(np.sum, [(0, 1)] * 5, 600, 600).best.value < 1e-9


def test_an_optimum_on_a_constraint_is_reached_precisely():
    opt = run(bowl, [(-5, 5)] * 4, 1000, 1000, constraints=np.sum)
    assert opt.best.value == pytest.approx(4, abs=1e-4)


def test_a_population_forms_where_nearly_everything_fails():
    opt = run(lambda x: bowl(x) if bowl(x) < 4 else math.nan, [(-5, 5)] * 3, 1200, 1200)
    assert opt.best.value < 1e-4


def test_a_mixed_space_is_optimized_without_repeats():
    space = {f"n{i}": Int(-50, 50) for i in range(4)}
    space |= {"kind": Categorical(range(6)), "x": Float(-5, 5, when={"kind": [1, 2]})}
    opt = ACRO(space, seed=0)
    rng = np.random.default_rng(0)
    for _ in range(1000):  # takes it past the first regime, and tells it little
        params = {f"n{i}": int(rng.integers(-50, -10)) for i in range(4)}
        opt.add({**params, "kind": 0}, 1e4 + rng.random())
    for _ in range(1500):
        c = opt.ask()
        opt.tell(c, bowl(np.nan_to_num(c.x, nan=3)))
    assert opt.best.value < 0.01
    assert len({str(result.params) for result in opt.history[1000:]}) == 1500


def test_a_thousand_dimensions_make_progress():
    opt = run(bowl, [(-5, 5)] * 1000, 2000, 2000)
    assert opt.best.value < 3000  # the best of 50 random points has about 8,700


def test_rates_move_toward_those_that_gained():
    rates, constants = first_rates(Constants()), Constants()
    for _ in range(12):  # a scale is negative where the basis was rotated
        rates.outcomes += [-0.9, 0.1, 1.0] * 5 + [0.2, 0.9, 0.0] * 5
        rates.learn(constants)
    scales, crossovers, rotated = rates.draw(200, False, True, np.random.default_rng(0), constants)
    assert np.median(scales) == pytest.approx(0.9, abs=0.05)
    assert rotated.mean() > 0.8
    assert np.median(crossovers[rotated]) == pytest.approx(0.1, abs=0.05)


def test_the_descent_follows_the_one_fifth_rule():
    descent = Descent(step=1.0)
    descent.adapt(True, 1.4)
    assert descent.step == 1.4
    for _ in range(4):
        descent.adapt(False, 1.4)
    assert descent.step == pytest.approx(1.0)


def test_the_best_molecule_descends_and_a_trusted_model_polishes():
    walls = [r for r in run(bowl, [(-5, 5)] * 6, 600, 600).history[150:] if r.reaction == "on-wall"]
    assert {len(result.ticket["rates"]) for result in walls} == {0, 1}


def test_the_catalyst_speeds_a_long_run_up():
    def best(catalyst):
        opt = ACRO([(-5, 5)] * 6, 700, 0, settings={"constants": Constants(catalyst=catalyst)})
        for _ in range(700):
            opt.tell(c := opt.ask(), bowl(c.x))
        return opt.best.value

    assert best(True) < best(False) / 1e4


def test_collisions_cross_over_along_a_rotated_valley():
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]
    opt = run(lambda x: np.logspace(0, 4, 4) @ (rotation @ (x - 1)) ** 2, [(-5, 5)] * 4, 600, 600)
    scales = [r.ticket["rates"][0] for r in opt.history[150:] if r.reaction == "inter-molecular"]
    assert np.mean(np.less(scales, 0)) > 0.3  # which marks the population's own axes
