"""Learning from earlier studies."""

import math
from statistics import median

import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, minimize

pytestmark = pytest.mark.filterwarnings("error")

SPACE = {name: Float(0, 1) for name in "abcde"}


def loss(params, shift=0.0):
    return sum((params.get(name, 0.85) - 0.85 + shift) ** 2 for name in "abcde")


def run(count, related=None, objective=loss, space=SPACE, seed=0, **options):
    opt = ACRO(space, seed=seed, related=related, **options)
    for _ in range(count):
        c = opt.ask()
        opt.tell(c, objective(c.params))
    return opt


@pytest.fixture(scope="module")
def earlier():
    return run(50, objective=lambda p: 90 - 40 * loss(p, 0.05), maximize=True, seed=9)


def test_a_study_of_another_scale_and_direction_makes_the_start_cheap(earlier):
    warm = run(12, [earlier])
    assert warm.history[0].value < 0.03
    bests = [[run(12, related, seed=s).best.value for s in range(5)] for related in ([earlier], [])]
    assert np.median(bests[0]) < min(0.012, np.median(bests[1]) / 3)
    assert warm.told == len(warm.history) == 12
    assert warm.trust[0] > 0.6


def test_the_model_learns_the_shape_and_not_only_the_best_point():
    points = np.random.default_rng(0).random((150, 5))
    pairs = [(p, 3 * loss(p)) for x in points if loss(p := dict(zip(SPACE, x, strict=True))) > 0.4]
    opt = run(6, [pairs])
    errors = [opt.predict(params).value - value / 3 for params, value in pairs[:30]]
    assert np.abs(errors).mean() < 0.25


def test_a_misleading_study_loses_its_trust_and_costs_little(earlier):
    wrong = run(50, objective=loss, maximize=True)
    runs = [run(40, [wrong], seed=seed) for seed in range(3)]
    assert median(opt.best.value for opt in runs) < 0.003
    misleading, helpful = np.median([run(15, [wrong, earlier], seed=s).trust for s in range(5)], 0)
    assert misleading < 0.2 < 0.8 < helpful


def test_parameters_ranges_and_choices_may_differ():
    def objective(p):
        return math.nan if p["a"] < 0.1 else loss(p) + (p["kind"] != "good")

    before = {"a": Float(0, 3), "b": Float(0.5, 1), "gone": Float(0, 1)}
    old = run(50, None, objective, before | {"kind": Categorical(["old", "good", "poor"])})
    now = {"kind": Categorical(["new", "poor", "good"]), **{name: Float(0, 1) for name in "abc"}}
    first = ACRO(now, seed=0, related=[old]).ask().params
    assert first["kind"] == "good"
    assert (first["a"], first["b"]) == pytest.approx((0.85, 0.85), abs=0.1)


def test_outcomes_and_files_serve_and_a_checkpoint_goes_on_without_them(tmp_path):
    run(30, history=False).save(tmp_path / "old.acro")
    opt = run(7, [tmp_path / "old.acro", minimize(loss, SPACE, 5, variant="ACRO/BP")])
    opt.save(tmp_path / "new.acro")
    (tmp_path / "old.acro").unlink()
    loaded = ACRO.load(tmp_path / "new.acro")
    assert (loaded.ask(), loaded.trust) == (opt.ask(), opt.trust)


def test_only_a_bounded_digest_of_a_large_study_is_kept():
    pairs = [({"a": x}, abs(x - 0.3)) for x in np.random.default_rng(0).random(20_000)]
    opt = ACRO(SPACE, seed=0, related=[pairs] * 2)
    assert [len(source["points"]) for source in opt.to_state()["options"]["related"]] == [100] * 2
    assert opt.ask().params["a"] == pytest.approx(0.3, abs=0.01)


def test_objectives_are_matched_by_name():
    def both(p):
        return {"near": loss(p), "far": -loss(p, 0.7)}

    old = run(40, None, both, objectives={"far": "max", "near": "min"})
    new = run(3, [old], both, objectives={"near": "min", "far": "max"})
    nears = [result.values["near"] for result in old.history]
    assert new.history[0].values["near"] <= np.quantile(nears, 0.25)
    assert max(result.values["far"] for result in new.history) > -0.3  # a random point has -1


@pytest.mark.parametrize(
    ("related", "message"),
    [
        ([[({"z": 1.0}, 2.0)]], r"related\[0\]: it has no parameter in common.*'z'"),
        ([[({"a": 0.5}, math.nan)]], "no result with a value"),
        ([3], "expected an ACRO, an Outcome"),
        ("old.acro", "must be a list"),
        ([[({"a": 0.5}, 1.0)]] * 51, "limited to 50"),
    ],
)
def test_what_cannot_be_learned_from_is_refused_by_name(related, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ACRO(SPACE, related=related)
