import numpy as np
import pytest
from hypothesis import given, settings

from acro_asktell import Categorical, Float, Int
from acro_asktell.space import Space
from acro_asktell.space.families import Families
from tests.space.strategies import spaces


def floats(names, **when):
    return {name: Float(0, 1, when=when or None) for name in names.split()}


MODELS = {
    "model": Categorical(["a", "b", "c"]),
    **floats("a1 a2", model="a"),
    **floats("b1", model="b"),
}
LAYERS = {f"units{i}": Int(8, 64, when={"layers": list(range(i + 1, 7))}) for i in range(1, 6)}
NESTED = {
    "inner": Categorical([0, 1], when={"model": "c"}),
    **floats("p q", inner=0),
    **floats("r s", inner=1),
}


@pytest.mark.parametrize(
    ("space", "count"),
    [
        (floats("x y"), 1),
        (MODELS, 3),
        (MODELS | floats("shared"), 2),  # "b" and the bare "c" have half in common
        (MODELS | floats("s1 s2 s3 s4"), 1),
        (MODELS | NESTED, 4),
        ({"layers": Int(1, 6), **floats("units0 rate"), **LAYERS}, 1),
    ],
    ids=["plain", "models", "one shared", "most shared", "nested", "layers"],
)
def test_branches_are_families_if_they_share_few_parameters(space, count):
    assert len(Families(Space(space)).members) == count


@settings(max_examples=60, derandomize=True, deadline=None)
@given(spaces())
def test_any_point_can_be_moved_into_any_family(declared):
    space, rng = Space(declared), np.random.default_rng(0)
    families = Families(space)
    for position, family in enumerate(families.members):
        points = space.canonical(families.enter(family, rng.random((20, space.size)), rng))
        assert (families.label(points) == position).all()
        assert not np.isnan(points[:, family.always]).any()
