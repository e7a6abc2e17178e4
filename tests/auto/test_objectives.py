"""Several objectives."""

import math
import pickle

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float
from acro_asktell.observations.pareto import hypervolume

pytestmark = pytest.mark.filterwarnings("error")

BOX = [(0, 1)] * 4
TWO = {"error": "min", "cost": "min"}
WHOLE = 1.1**2 - 1 / 3  # the hypervolume of `trade`'s true front


def trade(c):
    off = 3 * ((c.x[1:] - 0.7) ** 2).sum()
    return [c.x[0] + off, 1 - math.sqrt(c.x[0]) + off]


def run(objective, count, objectives=TWO, space=BOX, constraints=None, **options):
    opt = ACRO(space, seed=0, objectives=objectives, **options)
    for _ in range(count):
        c = opt.ask()
        opt.tell(c, objective(c), constraints=constraints and constraints(c))
    return opt


def table(results):
    return np.array([list(result.values.values()) for result in results])


def test_the_front_is_found_and_is_the_population():
    opt = run(trade, 60)
    assert hypervolume(table(opt.front), np.full(2, 1.1)) > 0.94 * WHOLE
    assert opt.snapshot().population == len(opt.front) > 15
    assert opt.snapshot().potential == pytest.approx(table(opt.front)[:, 0].sum())


def test_directions_scales_and_names_do_not_change_the_run():
    def on_a_binary_grid(c):
        return np.round(np.multiply(trade(c), 1024)) / 1024

    def restated(c):
        error, cost = on_a_binary_grid(c)
        return {"speed": -cost * 2.0**30, "error": error / 2.0**30}

    plain, other = run(on_a_binary_grid, 25), run(restated, 25, {"error": "min", "speed": "max"})
    np.testing.assert_allclose([r.x for r in other.history], [r.x for r in plain.history])


def test_little_is_spent_past_a_limit():
    limited = table(run(trade, 60, {"error": ("min", 0.3), "cost": "min"}).history[20:])
    free = table(run(trade, 60).history[20:])
    assert (limited[:, 0] > 0.3).mean() < 0.3 < 0.5 < (free[:, 0] > 0.3).mean()


def test_the_front_keeps_to_constraints_and_leaves_failures():
    def objective(c):
        return math.nan if c.x[0] > 0.8 else trade(c)

    opt = run(objective, 70, constraints=lambda c: [0.3 - c.x[0]])
    assert len(opt.front) > 12
    assert all(0.3 <= result.x[0] <= 0.8 for result in opt.front)
    assert np.mean([result.status != "ok" for result in opt.history[30:]]) < 0.35


def test_each_family_holds_its_part_of_the_front():
    space = {"model": Categorical(["fast", "exact"])}
    space |= {f"{m}{i}": Float(0, 1, when={"model": m}) for m in ("fast", "exact") for i in "01"}

    def objective(c):
        along, off = c.x[~np.isnan(c.x)][1:]
        along = along / 2 + (c.params["model"] == "fast") / 2
        return along + (off - 0.2) ** 2, 1 - along + (off - 0.2) ** 2

    models = [result.params["model"] for result in run(objective, 60, space=space).front]
    assert min(models.count("fast"), models.count("exact")) > 8


@pytest.mark.parametrize(
    "second", [lambda loss: 3 * loss, lambda loss: 7.0], ids=["agrees", "flat"]
)
def test_an_objective_that_adds_nothing_does_no_harm(second):
    opt = run(lambda c: [loss := ((c.x - 0.3) ** 2).sum(), second(loss)], 50)
    [best] = opt.front
    assert best.values["error"] < 0.003


def test_a_result_with_one_failed_objective_is_kept_and_still_informs():
    opt = run(lambda c: [trade(c)[0], math.nan if c.id % 3 == 0 else trade(c)[1]], 45)
    partial = opt.history[3]
    assert partial.status == "failed"
    assert partial.values["error"] == trade(partial)[0]
    assert opt.predict(partial.params).value["error"] == pytest.approx(trade(partial)[0], abs=0.02)
    assert all(result.id % 3 for result in opt.front)


def test_ten_objectives_are_searched():
    def objective(c):
        return np.cos(np.arange(10) + 4 * c.x[0]) / 5 + ((c.x[1:] - 0.8) ** 2).sum()

    opt = run(objective, 60, {f"f{i}": "min" for i in range(10)})
    assert np.median([((r.x[1:] - 0.8) ** 2).sum() for r in opt.history[35:]]) < 0.05


def test_a_front_of_thousands_is_kept_whole_without_a_history(tmp_path):
    opt = ACRO([(0, 1)] * 2, seed=0, objectives=TWO, history=False)
    for x in np.random.default_rng(0).random(2500):
        opt.add([x, 0.5], [x, 1 - x])
    opt.save(tmp_path / "run.acro")
    loaded = ACRO.load(tmp_path / "run.acro")
    assert len(loaded.front) == 2500
    assert loaded.snapshot().population <= 60
    assert loaded.ask() == opt.ask()


def test_a_correction_mends_the_front():
    opt = run(trade, 12)
    before, id = opt.front, opt.add([0.5] * 4, [-1, -1])
    assert [result.id for result in opt.front] == [id]
    opt.correct(id, {"cost": 9, "error": 9})
    assert opt.front == before == pickle.loads(pickle.dumps(before))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (1.0, "a value for each of error, cost; got 1"),
        ([1, 2, 3], "got 3"),
        ({"error": 1}, "'cost' is missing"),
        ({"error": 1, "cost": 2, "costs": 2}, "unknown objective 'costs'; did you mean 'cost'"),
        ([1, "2"], "'cost'.*must be one real number"),
    ],
)
def test_wrong_values_are_refused_with_nothing_changed(value, message):
    opt = run(trade, 3)
    candidate, before = opt.ask(), repr(opt.to_state())
    with pytest.raises((TypeError, ValueError), match=message):
        opt.tell(candidate, value)
    assert repr(opt.to_state()) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": ["a", "b"]}, "must be a dict"),
        ({"objectives": {}}, "from 1 to 100"),
        ({"objectives": {"a": "low"}}, 'a: expected "min", "max"'),
        ({"objectives": {"a": ("min", math.nan)}}, "limit must be finite"),
        ({"objectives": TWO, "maximize": True}, "drop maximize"),
        ({"objectives": TWO, "variant": "ACRO/BP"}, 'second objective needs variant="auto"'),
    ],
)
def test_wrong_objectives_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ACRO(BOX, **options)


def test_what_needs_one_objective_says_where_to_look():
    opt = run(trade, 2)
    with pytest.raises(ValueError, match=r"2 objectives.*\.front"):
        _ = opt.best
    with pytest.raises(ValueError, match=r"\.values"):
        _ = opt.history[0].value


def test_one_named_objective_has_a_best():
    opt = run(lambda c: {"yield": c.x[0]}, 8, {"yield": "max"})
    assert opt.maximize
    assert opt.front == [opt.best]
    assert opt.best.values == {"yield": max(result.x[0] for result in opt.history)}
