import math
import subprocess
import sys

import pytest

from acro_asktell import ACRO, Categorical, Float, Int, minimize

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error")


def test_each_trial_is_a_row_with_proper_types():
    space = {
        "rate": Float(1e-3, 1, log=True),
        "kind": Categorical(["tree", "line"]),
        "depth": Int(1, 9, when={"kind": "tree"}),
        "batch": Categorical([16, 32]),
        "bias": Categorical([True, False]),
    }
    opt, same = ACRO(space, seed=0), {"rate": 0.1, "batch": 32, "bias": True}
    record = {"cost": 2, "metrics": {"epochs": 3, "host": "a", "f1": 1}, "told_at": 86_400.5}
    opt.add({**same, "kind": "tree", "depth": 4}, 0.5, standard_error=0.1, **record)
    opt.add({**same, "kind": "line"}, math.nan, reason="out of memory", metrics={"f1": 0.5})
    opt.add({**same, "kind": "line"}, 0.1, constraints=[-1, 2])
    waiting = opt.ask()
    frame = opt.to_dataframe()
    assert frame.dtypes.astype(str).to_dict() == {
        "id": "int64",
        "status": "category",
        "value": "float64",
        "rate": "float64",
        "kind": "category",
        "depth": "Int64",
        "batch": "int64",
        "bias": "bool",
        **dict.fromkeys(["standard_error", "constraint_0", "constraint_1", "cost"], "float64"),
        "epochs": "Int64",
        "host": "string",
        "f1": "float64",
        "reason": "string",
        **dict.fromkeys(["asked_at", "told_at"], "datetime64[us, UTC]"),
    }
    assert frame.status.tolist() == ["ok", "failed", "infeasible", "open"]
    first, second, third, last = frame.to_dict("records")
    assert (first["kind"], first["depth"], first["cost"], first["epochs"]) == ("tree", 4, 2, 3)
    assert first["told_at"] == pd.Timestamp("1970-01-02 00:00:00.5Z") and pd.isna(first["asked_at"])
    assert second["reason"] == "out of memory" and pd.isna(second["depth"])
    assert (third["constraint_1"], last["rate"]) == (2, waiting.params["rate"])


def test_a_name_that_is_used_twice_loses_no_column():
    space = dict.fromkeys(["cost", "id", "trial_cost"], (0, 9))
    opt = ACRO(space, objectives={"cost": "min", "status": "max"})
    metrics = {"cost": 7, "metric_cost": 8}
    opt.add({"cost": 1, "id": 2, "trial_cost": 3}, [4, 5], cost=6, metrics=metrics)
    row = opt.to_dataframe().iloc[0]
    names = "cost id trial_cost objective_cost status trial_trial_cost metric_metric_cost"
    assert row[[*names.split(), "metric_cost"]].tolist() == [1, 2, 3, 4, 5, 6, 7, 8]
    assert (row["trial_id"], row["trial_status"]) == (0, "ok")


def test_odd_choices_and_huge_integers_come_back_as_they_were():
    choices = [1, True, None, (1, 2), [3, 4], "a"]
    opt = ACRO({"odd": Categorical(choices), "huge": Int(0, 2**80)})
    for choice in choices:
        opt.add({"odd": choice, "huge": 2**70 + 1}, 0)
    frame = opt.to_dataframe()
    assert all(cell is choice for cell, choice in zip(frame.odd, choices, strict=True))
    assert set(frame.huge) == {2**70 + 1}


def test_an_outcome_has_one_and_so_has_an_empty_campaign():
    outcome = minimize(math.fsum, [(0, 1)] * 2, 5, 0, "ACRO/BP")
    frame, empty = outcome.to_dataframe(), ACRO([(0, 1)] * 2).to_dataframe()
    assert frame.value.min() == outcome.value and (frame.told_at >= frame.asked_at).all()
    assert empty.empty and empty.dtypes.equals(frame.dtypes)
    with pytest.raises(ValueError, match="history=False"):
        ACRO([(0, 1)], history=False).to_dataframe()


def test_a_history_given_to_pandas_names_the_way():
    with pytest.raises(AttributeError, match="to_dataframe"):
        pd.DataFrame(minimize(math.fsum, [(0, 1)], 2).history)


def test_without_pandas_the_error_says_what_to_install():
    code = "import sys; sys.modules['pandas'] = None; from acro_asktell import ACRO\n"
    code += "ACRO([(0, 1)]).to_dataframe()"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install pandas" in done.stderr.splitlines()[-1]
