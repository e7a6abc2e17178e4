import math
import pickle
import tracemalloc

import pytest

from acro_asktell import ACRO, Categorical, Float, Int
from acro_asktell.reactor import dice

SPACE = {"rate": Float(1e-5, 1, log=True), "count": Int(0, 2**70), "kind": Categorical(["a", None])}


def test_results_are_listed_in_the_order_told_with_all_that_was_told():
    optimizer = ACRO(SPACE, seed=0)
    asked = [optimizer.ask() for _ in range(5)]
    optimizer.tell(asked[3], 1.5, constraints=[0, -1])
    optimizer.tell(asked[0], math.inf)
    optimizer.tell(asked[2], 0.5, constraints=[2, -1])
    optimizer.tell(asked[1], 0.25, estimate=True)
    assert [(r.id, r.value, r.constraints, r.status) for r in optimizer.history] == [
        (3, 1.5, (0, -1), "ok"),
        (0, math.inf, (), "failed"),
        (2, 0.5, (2, -1), "infeasible"),
        (1, 0.25, (), "estimate"),
    ]
    assert all(result.params == asked[result.id].params for result in optimizer.history)


def test_a_result_keeps_its_candidates_ticket():
    optimizer, tickets = ACRO(SPACE, seed=0), []
    for value in range(40):
        candidate = optimizer.ask()
        tickets.append(candidate.ticket)
        optimizer.tell(candidate, value % 7)
    assert [result.ticket for result in optimizer.history] == tickets


def test_a_point_from_the_user_is_kept_to_the_last_digit():
    optimizer, params = ACRO(SPACE), {"rate": 0.003, "count": 2**69 + 1, "kind": None}
    optimizer.add(params, 1)
    assert optimizer.history[0].params == params
    assert pickle.loads(pickle.dumps(optimizer)).history[0].params == params


def test_the_history_behaves_as_a_list():
    optimizer = ACRO([(0, 1)])
    assert not optimizer.history and optimizer.history == []
    for value in range(4):
        optimizer.add([value / 4], value)
    history = optimizer.history
    assert history[-1].value == 3 and [r.value for r in history[::-2]] == [3, 1]
    assert optimizer.best in history and history.index(optimizer.get(2)) == 2
    assert repr(history).startswith("[Result(id=0, value=0.0, params={'x0': 0.0}), ")
    with pytest.raises(IndexError):
        history[4]


def test_results_may_be_told_while_the_history_is_being_read():
    optimizer = ACRO([(0, 1)], seed=0)
    optimizer.tell(optimizer.ask(), 0)
    for result in optimizer.history:
        if optimizer.get(result.id).value < 3:
            optimizer.tell(optimizer.ask(), result.value + 1)
    assert optimizer.told == 4


@pytest.mark.parametrize(("history", "limit"), [(True, 1.2 * (8 * 30 + 96)), (False, 30)])
def test_memory_for_each_result_is_compact_or_none(history, limit):
    optimizer = ACRO([(-1, 1)] * 30, seed=0, variant="ACRO/BP", history=history)
    held = []
    dice._block.cache_clear()  # so that it fills while memory is traced, whatever ran before
    tracemalloc.start()
    for _ in range(2):
        for _ in range(2560):
            candidate = optimizer.ask()
            optimizer.tell(candidate, candidate.x[0])
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert (held[1] - held[0]) / 2560 < limit


def test_without_a_history_the_run_and_its_best_are_the_same():
    kept, forgetful = (ACRO(SPACE, seed=0, history=history) for history in (True, False))
    for optimizer in (kept, forgetful):
        for _ in range(30):
            candidate = optimizer.ask()
            optimizer.tell(candidate, candidate.params["rate"])
    assert (forgetful.best, forgetful.told, len(forgetful.history)) == (kept.best, 30, 0)
    with pytest.raises(ValueError, match="history=False"):
        forgetful.tell(0, 1.0)
