"""What holds for every variant, in any space, after any order of calls."""

import json
import math
import pickle
import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, VARIANTS
from tests.space.strategies import assert_inside, spaces

LONG_RUN = "auto, in a long run"
pytestmark = [
    pytest.mark.parametrize("variant", [*VARIANTS, LONG_RUN]),
    pytest.mark.filterwarnings("error"),
]
# Shrinking a failing script takes minutes, so it is off.
quick = settings(max_examples=12, derandomize=True, deadline=None, phases=[Phase.generate])

ordinary = st.floats(-10, 10) | st.integers(0, 2)
failures = st.sampled_from([math.nan, math.inf, -math.inf])
losses = st.one_of(ordinary, ordinary, ordinary, failures)
wild_losses = losses | st.floats()
ACTIONS = ["ask", "tell"] * 3 + ["turn"] * 6
ACTIONS += ["abandon", "late", "add", "enqueue", "rerun", "estimate", "constrain"]


def scripts(values, actions=ACTIONS):
    step = st.tuples(st.sampled_from(actions), st.integers(0, 50), values)
    return st.lists(step, min_size=40, max_size=80)


def lively(variant):
    """Settings under which a short run meets all four reactions."""
    if variant.startswith("ACRO"):
        return {"population": 3, "change_rate": 0.3, "collision_rate": 0.5, "period": 2}
    if variant.startswith("CRO"):
        energies = {"initial_kinetic": 5, "buffer": 20, "synthesis_threshold": 3}
        return {"population": 3, "collision_rate": 0.5, "decomposition_threshold": 1, **energies}
    return {}


def make(space, variant, seed, **options):
    if variant != LONG_RUN:
        return ACRO(space, 60, seed, variant, settings=lively(variant), **options)
    optimizer = ACRO(space, 1600, seed, **options)
    earlier = ACRO(space, seed=0, variant="CRO/BP")
    while not optimizer._campaign.reactor.state.long:
        optimizer.add(earlier.ask().params, 10 + optimizer.told % 97 / 10)
    return optimizer


class User:
    """Follows a script, and notes each candidate that it is given."""

    def __init__(self, optimizer):
        self.optimizer, self.asked, self.abandoned = optimizer, [], []

    def ask(self):
        self.asked.append(self.optimizer.ask())
        return self.asked[-1]

    def do(self, action, pick, value):
        optimizer = self.optimizer
        waiting = optimizer.open
        if action == "ask":
            self.ask()
        elif action == "turn":
            optimizer.tell(self.ask(), value)
        elif action == "add":
            optimizer.add(self.elsewhere(pick), value)
        elif action == "enqueue":
            optimizer.enqueue(dict(list(self.elsewhere(pick).items())[pick % 2 :]))
        elif action == "late" and self.abandoned:
            optimizer.tell(self.abandoned.pop(), value)
        elif action == "abandon" and waiting:
            self.abandoned.append(waiting[pick % len(waiting)].id)
            optimizer.abandon(self.abandoned[-1])
        elif waiting:
            optimizer.tell(
                waiting[pick % len(waiting)],
                value,
                params=self.elsewhere(pick) if action == "rerun" else None,
                constraints=[pick % 3 - 1] if action == "constrain" else None,
                estimate=action == "estimate",
            )

    def elsewhere(self, seed):
        return ACRO(self.optimizer.space, seed=seed, variant="CRO/BP").ask().params


@quick
@given(spaces(), st.integers(0, 99), st.booleans(), scripts(losses) | scripts(wild_losses))
def test_energy_is_conserved_and_points_stay_in_the_space(variant, space, seed, maximize, script):
    optimizer = make(space, variant, seed, maximize=maximize)
    user, largest = User(optimizer), 1.0
    for step in script:
        user.do(*step)
        now, ledger = optimizer.snapshot(), optimizer._campaign.reactor.ledger
        molecules = ledger.molecules.values()
        largest = max(largest, now.kinetic, now.buffer, *(abs(m.potential) for m in molecules))
        assert abs(now.potential + now.kinetic + now.buffer - now.imported) <= 1e-12 * largest
        assert math.isfinite(largest) and now.buffer >= 0
        assert all(molecule.kinetic >= 0 for molecule in molecules)
    for candidate in user.asked:
        assert_inside(space, candidate.params)
    values = [result.value for result in optimizer.history if result.status == "ok"]
    best = (max if maximize else min)(values, default=None)
    assert (optimizer.best and optimizer.best.value) == best
    assert optimizer.told == len(optimizer.history) == len({r.id for r in optimizer.history})


@quick
@given(
    spaces(),
    st.integers(0, 99),
    scripts(losses),
    st.sets(st.integers(0, 39), min_size=1, max_size=5),
)
def test_a_run_that_is_stored_and_loaded_continues_exactly(variant, space, seed, script, stops):
    unbroken = User(make(space, variant, seed))
    broken = User(ACRO.from_state(unbroken.optimizer.to_state()))
    for index, step in enumerate(script):
        if index in stops:
            broken.optimizer = ACRO.from_state(
                pickle.loads(pickle.dumps(broken.optimizer.to_state()))
            )
        unbroken.do(*step)
        broken.do(*step)
    assert broken.asked == unbroken.asked
    for name in ("history", "open", "best"):
        assert getattr(broken.optimizer, name) == getattr(unbroken.optimizer, name)
    assert broken.optimizer.snapshot() == unbroken.optimizer.snapshot()


@quick
@given(spaces(), st.integers(0, 99), scripts(losses, ["turn"]))
def test_replaying_tickets_rebuilds_the_reactor(variant, space, seed, script):
    original = make(space, variant, seed)
    replica = ACRO.from_state(original.to_state())  # unlike a deep copy, it has the same choices
    for _, _, value in script:
        candidate = original.ask()
        original.tell(candidate, value)
        ticket = json.loads(json.dumps(candidate.ticket))
        replica.tell(replica.adopt(candidate.params, id=candidate.id, ticket=ticket), value)
    assert replica.history == original.history
    assert vars(replica.snapshot()) == pytest.approx(vars(original.snapshot()))
    assert_inside(space, replica.ask().params)


@quick
@given(spaces(), scripts(losses), st.integers(0, 99))
def test_results_may_be_replayed_in_any_order_with_gaps(variant, space, script, order):
    user, replica = User(make(space, variant, 0)), make(space, variant, 1)
    for step in script:
        user.do(*step)
    results = user.optimizer.history[replica.told :]
    for result in random.Random(order).sample(results, len(results) * 3 // 4):
        replica.tell(replica.adopt(result.params, id=result.id, ticket=result.ticket), result.value)
    for _ in range(5):
        candidate = replica.ask()
        assert_inside(space, candidate.params)
        replica.tell(candidate, 1.0)
    now = replica.snapshot()
    assert now.potential + now.kinetic + now.buffer == pytest.approx(now.imported, abs=1e-8)
