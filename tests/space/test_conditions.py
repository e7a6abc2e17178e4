import itertools
import math

import pytest

from acro_asktell import ACRO, Categorical, Float, Int

TREE = {  # children come before their parents, which must not matter
    "degree": Int(2, 5, when={"kernel": "poly"}),
    "kernel": Categorical(["rbf", "poly"], when={"model": ["svm"]}),
    "width": Int(1, 9, when={"model": "net", "layers": range(2, 4)}),
    "model": Categorical(["svm", "net"]),
    "layers": Int(1, 3),
}


def test_a_parameter_exists_just_while_all_its_conditions_hold():
    optimizer, shapes = ACRO(TREE, seed=0, variant="ACRO/BP"), set()
    for candidate in (optimizer.ask() for _ in range(100)):
        params = candidate.params
        assert ("kernel" in params) == (params["model"] == "svm")
        assert ("degree" in params) == (params.get("kernel") == "poly")
        assert ("width" in params) == (params["model"] == "net" and params["layers"] > 1)
        assert [not math.isnan(x) for x in candidate.x] == [name in params for name in TREE]
        shapes.add(tuple(params))
    assert len(shapes) == 4


def test_a_value_for_an_inactive_parameter_is_dropped():
    optimizer = ACRO(TREE)
    optimizer.add({"model": "net", "layers": 1, "kernel": "poly", "degree": 99}, 1.0)
    assert optimizer.best.params == {"model": "net", "layers": 1}


def test_an_active_parameter_may_not_be_missing():
    with pytest.raises(ValueError, match="degree is missing"):
        ACRO(TREE).add({"model": "svm", "kernel": "poly", "layers": 1}, 1.0)


@pytest.mark.parametrize("values", [(1, 2), [(1, 2)], iter([(1, 2)])])
def test_a_condition_may_name_a_choice_that_is_itself_a_sequence(values):
    space = {"shape": Categorical([1, 2, (1, 2)]), "p": Float(0, 1, when={"shape": values})}
    for _ in range(2):  # a space can be used again
        optimizer = ACRO(space, seed=0, variant="ACRO/BP")
        points = [optimizer.ask().params for _ in range(30)]
        assert {point["shape"] for point in points if "p" in point} == {(1, 2)}


def test_a_stored_condition_keeps_its_meaning_beside_a_choice_that_is_a_list():
    space = {"shape": Categorical([1, 2, [1, 2]]), "p": Float(0, 1, when={"shape": (1, 2)})}
    optimizer = ACRO(space, seed=0, variant="ACRO/BP")
    twin = ACRO.from_state(optimizer.to_state())
    assert all(optimizer.ask().params == twin.ask().params for _ in range(30))


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ({"knid": "a"}, "p: when= names an unknown parameter 'knid'; did you mean 'kind'"),
        ({"kind": "c"}, "kind='c', which must be one of"),
        ({"kind": []}, "lists no value"),
        ({"count": 0}, "count=0, which must be a whole number from 1"),
        ({"count": itertools.count(1)}, "more than 10000 values"),
        ({"rate": 0.5}, "'rate' is continuous"),
        ({"p": 1}, "runs in a circle"),
    ],
)
def test_a_bad_condition_is_refused_with_its_cause(when, message):
    parents = {"kind": Categorical(["a", "b"]), "count": Int(1, 10**6), "rate": Float(0, 1)}
    with pytest.raises(ValueError, match=message):
        ACRO({**parents, "p": Int(0, 1, when=when)})
