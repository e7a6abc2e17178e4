"""What the optimizer is told of a trial's reports."""

import math
from itertools import permutations

import numpy as np
import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optuna.distributions import FloatDistribution
from optuna.pruners import PatientPruner, WilcoxonPruner
from optuna.trial import TrialState, create_trial

from acro_optuna.observations.curves import POINTS, thinned, unseen
from tests.optuna_sampler.studies import GOOD, bowl, new_study, run, typical

SPACE = {"x": FloatDistribution(0, 1)}

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


def tell_all(endings, **options):
    """Each ending is a trial's reports, and its value or else its state."""
    study = new_study(**options)
    for number, (reports, end) in enumerate(endings):
        ending = {"state": end} if isinstance(end, TrialState) else {"value": end}
        point = {"params": {"x": number / 10}, "distributions": SPACE}
        study.add_trial(create_trial(intermediate_values=reports, **point, **ending))
    study.ask(SPACE)


@pytest.mark.parametrize("variant", ["auto", "ACRO/BP"])
@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_a_pruned_trial_is_stopped_with_its_curve_and_a_complete_one_is_told_with_it(
    direction, variant, results
):
    endings = [({0: 5.0, 3: 4.0, 9: 3.0}, 2.5), ({3: -7.0, 0: 6.0}, TrialState.PRUNED)]
    tell_all(endings, direction=direction, variant=variant)
    complete, pruned = results[0], results[1]
    assert (complete.status, complete.value) == ("ok", 2.5)
    assert complete.curve == [(0, 5.0), (3, 4.0), (9, 3.0)]
    assert (pruned.status, pruned.value) == ("stopped", -7.0)
    assert pruned.curve == [(0, 6.0), (3, -7.0)]


@pytest.mark.parametrize("pruner", [None, WilcoxonPruner])
@pytest.mark.parametrize("reports", [{}, {0: math.nan}, {0: 1.0, 1: math.inf}])
def test_a_pruned_trial_that_ends_without_a_number_is_a_failure(reports, pruner, results):
    endings = [({0: 1.0, 1: 1.0, 2: 1.0}, 1.0), (reports, TrialState.PRUNED)]
    tell_all(endings, pruner=pruner and pruner())
    assert results[1].status == "failed"


def test_a_trial_that_fails_after_good_reports_is_a_failure(results):
    tell_all([({0: 1.0, 1: 0.5}, TrialState.FAIL)])
    assert results[0].status == "failed"


def test_a_very_long_curve_is_thinned(results):
    tell_all([({step: 1 / step for step in range(1, 100_001)}, TrialState.PRUNED)])
    curve = results[0].curve
    assert len(curve) <= POINTS
    assert (curve[0], curve[-1]) == ((1, 1.0), (100_000, 1e-5))


@settings(max_examples=50, deadline=None, derandomize=True, database=None)
@given(st.integers(1, 3000), st.integers(0, 9))
def test_thinning_keeps_the_ends_and_leaves_no_large_gap(count, seed):
    steps = np.random.default_rng(seed).permutation(count).tolist()
    curve = thinned({step: -step for step in steps})
    kept = [step for step, value in curve if value == -step]
    assert (kept[0], kept[-1]) == (0, count - 1)
    assert len(kept) == len(curve) <= POINTS
    assert all(0 < gap <= 1 + count / 30 for gap in np.diff(kept))


@pytest.mark.parametrize("steps", list(permutations(range(3))))
def test_a_new_report_is_found_wherever_a_storage_lists_it(steps):
    assert unseen({step: step / 2 for step in steps}, {0, 1}) == {2: 1.0}


@pytest.mark.parametrize("patient", [False, True])
@pytest.mark.parametrize("returns", [False, True])
@pytest.mark.parametrize(("sign", "weight"), [(1, 1), (-1, 1), (1, 4)], ids=["min", "max", "sum"])
def test_under_wilcoxon_a_short_trial_is_estimated_from_its_differences_with_the_best(
    sign, weight, returns, patient, results
):
    def reports(values):
        return {step: sign * value for step, value in values.items()}

    endings = [
        (reports({0: 20, 1: 2, 2: 40, 3: 6}), sign * weight * 17),
        (reports({0: 10, 1: 1, 2: 30, 3: 3}), sign * weight * 11),
        (reports({3: 6, 1: 2}), sign * 4 if returns else TrialState.PRUNED),  # two easy instances
    ]
    pruner = PatientPruner(WilcoxonPruner(), 1) if patient else WilcoxonPruner()
    tell_all(endings, pruner=pruner, direction="minimize" if sign > 0 else "maximize")
    assert [results[n].status for n in range(3)] == ["ok", "ok", "estimate"]
    assert results[2].value == sign * weight * (11 + 2)
    assert results[2].standard_error == pytest.approx(weight * math.sqrt(2 * (1 / 2 - 1 / 4)))
    assert not results[2].curve


def test_under_wilcoxon_instances_of_any_hardness_and_order_do_not_mislead():
    def objective(trial):
        loss, values = bowl(trial), []
        for instance in np.random.default_rng(trial.number).permutation(12).tolist():
            values.append(100 * (instance - 5.5) + loss * (0.45 + instance / 10))
            trial.report(values[-1], instance)
            if trial.should_prune():
                raise optuna.TrialPruned
        return np.mean(values)

    def best(seed):
        study = run(objective, 45, seed, pruner=WilcoxonPruner(p_threshold=0.2))
        assert len(study.get_trials(states=[TrialState.PRUNED])) > 10
        return study.best_value

    assert typical(best) < 4 * GOOD
