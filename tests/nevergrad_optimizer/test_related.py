import math
import pickle

import nevergrad as ng
import numpy as np
import pytest

from acro_asktell import Categorical, Float, minimize
from acro_nevergrad import ACRO, ParametrizedACRO

p = ng.p


def loss(value):
    return (math.log10(value["rate"]) + 4) ** 2 + 3 * (value["kind"] != "tree")


def now():
    return p.Dict(
        added=p.Scalar(lower=0, upper=1),
        kind=p.Choice(["net", "svm", "tree"]),
        rate=p.Log(lower=1e-5, upper=1),
    )


def before():
    space = p.Dict(rate=p.Log(lower=1e-6, upper=0.1), kind=p.Choice(["tree", "knn", "net"]))
    space.random_state.seed(0)
    return space


def finished(kind, budget):
    optimizer = kind(before(), budget)
    optimizer.minimize(loss)
    return optimizer


def outcome():
    space = {"rate": Float(1e-6, 1, log=True), "kind": Categorical(["tree", "net"])}
    return minimize(lambda value: -loss(value), space, 20, 0, maximize=True)


def pairs():
    values = [{"rate": 10.0**-i, "kind": kind} for i in range(7) for kind in ("net", "tree")]
    return [(value, loss(value)) for value in values]


@pytest.mark.parametrize(
    "earlier",
    [lambda: finished(ACRO, 25), lambda: finished(ng.optimizers.RandomSearch, 80), outcome, pairs],
    ids=["ours", "another optimizer", "an outcome", "pairs"],
)
def test_an_earlier_study_is_matched_by_key_and_value_and_gives_a_good_start(earlier, drive):
    optimizer = ParametrizedACRO(related=[earlier()])(now(), 20)
    optimizer.parametrization.random_state.seed(0)
    values = drive(optimizer, lambda value: 10 + loss(value), 2)
    assert loss(values[1]) < 0.5  # the first is the initial value
    assert optimizer._core.told == 2 and optimizer.recommend().loss >= 10


def seen(space, value):
    """What the core is told of an earlier value."""
    [[(params, _, _)]] = ParametrizedACRO(related=[[(value, 1.0)]])(space)._related
    return list(params.values())


def test_options_with_parameters_are_matched_by_their_contents():
    svm = p.Dict(name="svm", c=p.Scalar(lower=0, upper=9))
    logistic = p.Dict(name="logistic", c=p.Scalar(lower=0, upper=9))
    space = p.Choice(["none", svm, logistic])
    assert seen(space, {"name": "logistic", "c": 4.0, "dropped": 1}) == [2, 4]
    assert seen(space, "none") == [0]
    ranges = p.Choice([p.Scalar(lower=0, upper=1), p.Scalar(lower=5, upper=6)])
    assert seen(ranges, 5.5) == [1, 5.5]
    assert seen(p.Choice(["a", "b"], repetitions=3), ("b", "z", "a")) == [1, 0]


def test_keywords_arrays_and_values_outside_the_bounds_are_understood():
    whole = p.Scalar(lower=0, upper=9).set_integer_casting()
    space = p.Instrumentation(n=whole, w=p.Array(shape=(2,), lower=0, upper=1))
    for value in ({"n": 3, "w": [0.5, 1.25]}, ((), {"n": 3, "w": np.array([0.5, 1.25])})):
        assert seen(space, value) == [3, 0.5, 1.25]
    assert seen(space, {"n": 3, "w": [1, 2, 3]}) == [3]


def test_a_study_of_several_losses_informs_another(drive):
    def losses(x):
        return [float(np.sum((x - 3) ** 2)), float(np.sum((x - 4) ** 2))]

    earlier = ACRO(p.Array(shape=(2,), lower=-5, upper=5), 20)
    earlier.parametrization.random_state.seed(0)
    earlier.minimize(losses)
    optimizer = ParametrizedACRO(related=[earlier])(p.Array(shape=(2,), lower=-5, upper=5))
    optimizer.parametrization.random_state.seed(0)
    values = drive(optimizer, losses, 3)
    assert min(sum(losses(x)) for x in values) < 4
    assert len(optimizer._core.trust) == 1 and len(optimizer._core.objectives) == 2


def test_a_dump_holds_plain_results_and_the_name_stays_short(drive):
    earlier = finished(ng.optimizers.RandomSearch, 10)
    earlier.register_callback("tell", lambda *_: None)  # which cannot be pickled
    configured = ParametrizedACRO(related=[earlier], noisy=True)
    assert repr(configured) == "ParametrizedACRO(noisy=True, related=[<10 results>])"
    optimizer = configured(now())
    optimizer.parametrization.random_state.seed(0)
    for _ in range(3):  # before the first ask, and after the first tell
        assert b"acro_nevergrad.related" not in (dumped := pickle.dumps(optimizer))
        assert drive(pickle.loads(dumped), loss, 1) == drive(optimizer, loss, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"related": "run.pkl"}, "must be a list"),
        ({"related": ["run.pkl"]}, r"related\[0\] must be.*load a file first"),
        ({"related": [pairs(), [({"depth": 3}, 1.0)]]}, r"related\[1\] has no parameter in common"),
        ({"related": [[]]}, r"related\[0\].*no result"),
        ({"related": [pairs()], "variant": "CRO/D"}, "related="),
        ({"noisy": True, "variant": "CRO/D"}, "noisy="),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ParametrizedACRO(**options)(now())
