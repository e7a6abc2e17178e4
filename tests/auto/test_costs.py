"""A search under a cost budget."""

import math
import pickle
from statistics import median

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, Int
from acro_asktell.catalyst.evidence import STOPPED, Evidence
from acro_asktell.catalyst.models.cost import fit_cost
from acro_asktell.catalyst.models.features import Features
from acro_asktell.space import Space

pytestmark = pytest.mark.filterwarnings("error")

SPACE = {"size": Float(1, 100, log=True), "a": Float(0, 1), "b": Float(0, 1)}
SEEDS = range(3)


def loss(p):
    return (p["a"] - 0.2) ** 2 + (p["b"] - 0.8) ** 2 + 0.1 / p["size"]


def size(p):
    return p["size"]


def spend(budget, seed, cost=size, loss=loss, space=SPACE, most=200, **options):
    opt = ACRO(space, seed=seed, **{"cost_budget": budget} | options)
    while opt.cost_spent < budget and opt.told < most:
        c = opt.ask()
        opt.tell(c, loss(c.params), cost=cost(c.params))
    return opt


def costs(opt):
    return [result.cost for result in opt.history]


def test_it_opens_cheaply_grows_dearer_and_ends_in_time():
    runs = [spend(500, seed) for seed in SEEDS]
    assert median(median(costs(opt)[2:7]) for opt in runs) < 5  # a random point costs 21
    assert median(opt.best.cost for opt in runs) > 40
    assert max(opt.cost_spent for opt in runs) < 505
    blind = [spend(500, seed, cost_budget=None) for seed in SEEDS]
    assert median(opt.told for opt in runs) > 1.3 * median(opt.told for opt in blind)


def test_costs_steer_nothing_without_a_budget():
    runs = [
        spend(1e9, 0, cost, most=15, cost_budget=None) for cost in (size, lambda p: 1 / size(p))
    ]
    assert [r.params for r in runs[0].history] == [r.params for r in runs[1].history]


def test_with_nothing_known_an_integer_starts_small():
    space = {"trees": Int(1, 1000, log=True), "rate": Float(0, 1)}
    assert all(ACRO(space, seed=s, cost_budget=60).ask().params["trees"] < 10 for s in SEEDS)


def test_the_unit_of_cost_does_not_matter():
    seconds, cents = (spend(500 * k, 0, lambda p, k=k: k * size(p), most=9) for k in (1, 1024))
    assert [r.x for r in seconds.history] == pytest.approx(np.array([r.x for r in cents.history]))


@pytest.mark.parametrize("cost", [1.0, 0.0, None])
def test_equal_free_or_missing_costs_leave_a_good_search(cost):
    runs = [spend(40, seed, lambda p: cost, most=40) for seed in SEEDS]
    assert median(opt.best.value for opt in runs) < 0.003


def test_noisy_costs_and_a_slow_first_trial_are_seen_through():
    def run(seed):
        rng, loading = np.random.default_rng(seed), iter([100])
        return spend(600, seed, lambda p: next(loading, 0) + size(p) * 2 ** rng.uniform(-1, 1))

    runs = list(map(run, SEEDS))
    assert median(median(r.params["size"] for r in opt.history[3:7]) for opt in runs) < 8
    assert median(opt.best.value for opt in runs) < 0.01


def test_a_budget_that_is_spent_leaves_the_plain_search():
    spent, plain = ACRO(SPACE, seed=0, cost_budget=5), ACRO(SPACE, seed=0)
    for opt in spent, plain:
        opt.add({"size": 50, "a": 0.5, "b": 0.5}, 1.0, cost=50)
    assert spent.ask().params == plain.ask().params


def test_a_dear_family_gets_fewer_turns_and_none_that_it_cannot_finish():
    space = {"on": Categorical(["cheap", "dear"])}
    space |= {name: Float(0, 1, when={"on": name}) for name in ("cheap", "dear")}
    for seed in SEEDS:
        opt = spend(100, seed, lambda p: 20 if "dear" in p else 1, lambda p: p[p["on"]], space)
        assert 1 <= costs(opt).count(20) <= 4
        assert opt.cost_spent == 100


def test_an_earlier_studys_costs_are_a_first_guess():
    rng = np.random.default_rng(0)
    points = [{"size": 100**s, "a": a, "b": b} for s, a, b in rng.random((40, 3)).tolist()]
    earlier = [(p, 1 / size(p), size(p)) for p in points]  # its best points are the dearest
    assert all(costs(spend(20, seed, related=[earlier], most=1))[0] < 20 for seed in SEEDS)


@pytest.mark.parametrize(
    "options",
    [{"noisy": True}, {"rules": ["a + b <= 1"]}, {"objectives": {"loss": "min", "a": "max"}}],
)
def test_it_composes_with_other_features_and_survives_a_checkpoint(options):
    values = (lambda p: [loss(p), p["a"]]) if "objectives" in options else loss
    opt = spend(300, 0, loss=values, most=12, **options)
    assert median(costs(opt)[2:5]) < 10
    assert pickle.loads(pickle.dumps(opt)).ask().params == opt.ask().params


def test_open_candidates_share_what_is_left():
    opt = spend(500, 0, most=12)
    opt.cost_budget = opt.cost_spent + 60
    assert sum(opt.ask().params["size"] for _ in range(4)) < 90  # the best ones would cost 400


def test_a_long_run_of_cheap_trials_ends_in_time():
    opt = spend(3000, 0, lambda p: 1 + 200 * p["a"] ** 4, most=3000)
    assert "inter-molecular" in {result.reaction for result in opt.history}
    assert opt.cost_spent < 3005


def model_of(x, costs, stopped=()):
    points = np.array(x, float)[:, None]
    told = Evidence.of(points, points)._replace(costs=np.array(costs, float))
    told = told._replace(ids=told.ids + 1)
    told.status[list(stopped)] = STOPPED
    return fit_cost(Features(Space([(0, 1)]), points), told, lambda p: np.zeros(len(p)), None)


def test_cheap_results_predict_the_dear_ones():
    x = np.linspace(0, 0.4, 6)
    assert 20 < math.exp(model_of(x, 100**x)(np.ones((1, 1))).mean[0]) < 200


def test_a_stopped_trials_cost_is_a_lower_bound():
    def predicted(*last):
        model = model_of(
            [0, 0.1, 0.2, 0.3, 0.9][: 4 + len(last)], [5] * 4 + [*last], [4] * len(last)
        )
        return math.exp(model(np.array([[0.9]])).mean[0])

    assert predicted(0.1) == pytest.approx(predicted())
    assert predicted(500) > 300
