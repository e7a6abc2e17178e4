import math
import pickle

import nevergrad as ng
import numpy as np
import pytest

from acro_nevergrad.flat_space import FlatSpace
from acro_nevergrad.pieces import Pieces

p = ng.p
CENTRE, RADIUS = np.array([3.0, -2.0]), np.sqrt(1 / np.pi)  # a disc of 1% of the box


def slack(x):
    return float(RADIUS - np.linalg.norm(x - CENTRE))


def inside(x):
    return slack(x) >= 0


def norm(x):
    return float(np.linalg.norm(x))


def never(x):
    return False


def at_least_four(x):
    return x >= 4


def box():
    return p.Array(shape=(2,), lower=-5, upper=5)


@pytest.mark.parametrize(
    ("name", "constraint"), [("ACRO", slack), ("ACRO", inside), ("ACROBP", slack)]
)
def test_a_cheap_constraint_that_most_of_the_space_violates(name, constraint, seeded, drive):
    optimizer = seeded(box(), 60, name=name)
    optimizer.parametrization.register_cheap_constraint(constraint)
    values = drive(optimizer, norm, 60)
    assert all(map(inside, values))
    assert len({value.tobytes() for value in values}) == 60
    assert optimizer.recommend().loss < norm(CENTRE) - 0.8 * RADIUS
    assert not optimizer._core.open


@pytest.mark.filterwarnings("ignore:Could not bypass the constraint")
def test_rejected_candidates_take_no_memory(seeded, drive):
    optimizer = seeded(box(), name="ACROBP")
    optimizer.parametrization.register_cheap_constraint(inside)
    sizes = []
    for _ in range(2):
        drive(optimizer, norm, 25)
        sizes.append(len(pickle.dumps(optimizer.__getstate__()["acro"])))
    assert sizes[1] < 1.2 * sizes[0]
    assert inside(optimizer.recommend().value)


def test_a_constraint_that_nothing_satisfies_ends_in_nevergrads_warning(seeded):
    optimizer = seeded(box(), 10)
    optimizer.parametrization.register_cheap_constraint(never)
    with pytest.warns(ng.errors.FailedConstraintWarning):
        candidate = optimizer.ask()
    optimizer.tell(candidate, 1.0)
    assert not optimizer._core.open


def test_a_constraint_on_an_option_does_not_rule_out_the_other_options(seeded, drive):
    option = p.Scalar(init=0, lower=0, upper=5)
    option.register_cheap_constraint(at_least_four)
    values = drive(seeded(p.Choice([-1, option]), name="ACROBP"), float, 15)
    assert -1 in values and all(value == -1 or value >= 4 for value in values)


def test_violations_told_with_the_loss_lead_to_the_boundary(seeded):
    best = seeded(box(), 120).minimize(norm, constraint_violation=[lambda x: 2 - x[0] - x[1]])
    assert best.value.sum() >= 2
    assert best.loss < np.sqrt(2) + 0.05


def test_a_penalty_never_reaches_the_reactor(seeded):
    def run(style):
        optimizer, values = seeded(box(), 40), []
        for _ in range(25):
            candidate = optimizer.ask()
            values.append(candidate.value.tolist())
            optimizer.tell(candidate, norm(candidate.value), [1 - candidate.value[0]], style)
        return values

    assert run(None) == run([1, 1, 1, 1, 1, 1])


def test_a_point_that_a_constraint_layer_moved_is_learned_where_it_was_evaluated(seeded, drive):
    space = ng.ops.constraints.Constraint(lambda x: 2 - x[0], optimizer="OnePlusOne")(box())
    optimizer = seeded(space, name="ACROBP")
    values = drive(optimizer, norm, 15)
    assert optimizer._core.best.x.tolist() == min(values, key=norm).tolist()
    assert not optimizer._core.open


def test_candidates_on_the_tabu_list_are_given_up_and_not_called_failures(seeded, drive):
    space = p.TransitionChoice(12)
    space.specify_tabu_length(4)
    optimizer = seeded(space, name="ACROBP")
    drive(optimizer, float, 30)
    assert optimizer._core.told == 30 and not optimizer._core.open


def positive(x):
    return bool(x[0] > 0)


def logarithm_below_one(x):
    return 1 - math.log(x["x"][0] if isinstance(x, dict) else x[0])


@pytest.mark.parametrize("nested", [False, True])
def test_a_cheap_constraint_may_rely_on_those_that_are_checked_before_it(nested, seeded, drive):
    inner = box()
    space = p.Dict(x=inner) if nested else inner
    inner.register_cheap_constraint(positive)
    space.register_cheap_constraint(logarithm_below_one)
    values = drive(seeded(space, 25), lambda x: norm(x["x"] if nested else x), 25)
    assert all(0 < (x["x"] if nested else x)[0] <= math.e for x in values)


SLABS = np.array([-3.7, 0.0, 4.1])


def in_a_slab(x):
    return float(0.3 - abs(x[0] - SLABS).min())


@pytest.mark.parametrize("seed", range(4))
def test_the_best_of_three_separate_slabs_is_found(seed, seeded):
    best = SLABS[2 * (seed % 2)]
    optimizer = seeded(box(), 8, seed=seed)
    optimizer.parametrization.register_cheap_constraint(in_a_slab)
    found = optimizer.minimize(lambda x: float(abs(x[0] - best) > 1) + x[1] ** 2).value
    assert abs(found[0] - best) <= 0.3


def test_a_convex_region_costs_no_visit():
    space = box()
    space.register_cheap_constraint(inside)
    pieces = Pieces(FlatSpace(space), 0)
    assert pieces.visits(0, None) == pieces.visits(1, CENTRE) == []


def off_the_middle(value):
    return abs(value["n"]) > 3


def test_visits_go_with_choices_and_whole_numbers_and_across_a_dump(seeded, drive):
    option = p.Dict(inner=p.Log(lower=0.1, upper=9))
    whole = p.Scalar(init=5, lower=-9, upper=9).set_integer_casting()
    space = p.Dict(n=whole, kind=p.Choice(["plain", option]), free=p.Scalar())
    space.register_cheap_constraint(off_the_middle)
    optimizer = seeded(space)

    def loss(value):  # so that only a visit goes to the piece below 0
        return value["free"] ** 2 + 100 * (value["n"] < 0)

    drive(optimizer, loss, 5)
    twin = pickle.loads(pickle.dumps(optimizer))
    runs = [drive(each, loss, 9) for each in (optimizer, twin)]
    assert runs[0] == runs[1] and {value["n"] > 0 for value in runs[0]} == {True, False}
