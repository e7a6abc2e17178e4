"""What the page says, read without a browser."""

import math
import re
import subprocess
import sys
from html import unescape
from pathlib import Path

import pytest

from acro_asktell import ACRO, Categorical, Float, Int, minimize, report
from acro_asktell.cli import main
from tests.report import studies

pytest.importorskip("plotly")
pytestmark = pytest.mark.filterwarnings("error")


def sections(run):
    """The text of each, by its id."""
    page = report(run).html
    page = re.sub(r"(?s)<script.*?</script>", "", page[: page.index("</main>")])
    found = re.findall(r'(?s)<section id="(\w+)"[^>]*>(.*?)</section>', page)
    return {id: " ".join(unescape(re.sub("<[^>]*>", "", text)).split()) for id, text in found}


def told(values, space=((0, 1),), **options):
    opt = ACRO(space, variant="ACRO/BP", seed=0, **options)
    for value in values:
        opt.tell(opt.ask(), value)
    return opt


def test_the_answers_are_the_optimizers_own_and_asking_changes_nothing():
    opt, twin = studies.plain(), studies.plain()
    said = sections(opt)
    assert list(said) == ["best", "progress", "matters", "trouble", "trials"]
    assert f"{opt.best.value:.6g} Trial {opt.best.id} is the best" in said["best"]
    assert f"gain from the next trial is {opt.expected_gain():.2g}" in said["progress"]
    assert f"width{opt.importance()['width']:.0%}" in said["matters"]
    assert "3 × out of memory" in said["trouble"] and "1 trial still open" in said["trouble"]  # noqa: RUF001
    assert opt.ask() == twin.ask()


@pytest.mark.parametrize(
    ("kind", "shown", "section", "words"),
    [
        ("empty", "best", "best", "There is no result yet"),
        ("one", "best progress trials", "progress", "too early to tell"),
        ("failures", "best matters trouble trials", "trouble", "exit code 137"),
        ("published", "best progress matters trouble trials", "matters", "need the variant auto"),
        ("curves", "best progress matters trouble trials", "trouble", "That saved about"),
        ("three", "best progress matters trouble trials", "matters", "For speed Mostly width"),
    ],
)
def test_what_does_not_apply_is_left_out(kind, shown, section, words):
    said = sections(getattr(studies, kind)())
    assert list(said) == shown.split() and words in said[section]


def test_a_noisy_search_leads_with_the_believed_best_and_not_the_luckiest():
    opt = ACRO({"kind": Categorical(["steady", "lucky"])}, noisy=True)
    for value in 1.0, 1.1, 0.9, 1.2, 0.8, 1.0:
        opt.add({"kind": "steady"}, value)
    for value in 3.0, 0.5, 3.5, 2.8, 3.1, 3.3:
        opt.add({"kind": "lucky"}, value)
    best = sections(opt)["best"]
    assert "trial 0 is the best" in best and "0.5 in trial 7, may have been luck" in best


@pytest.mark.parametrize(
    ("values", "maximize", "verdict"),
    [
        (range(20), True, "still improving"),
        (range(20), False, "levelled off"),
        ([5] * 20, False, "levelled off"),
        ([1e6] * 10 + [0.3] * 9 + [0.2], False, "still improving"),
    ],
)
def test_the_verdict_follows_recent_progress(values, maximize, verdict):
    assert verdict in sections(told(values, maximize=maximize))["progress"]


def test_a_narrow_range_and_a_used_up_space_decide_the_verdict():
    outcome = minimize(lambda p: (p["heat"] - 120) ** 2, {"heat": Float(20, 80)}, 15, 0)
    [narrow] = outcome.optimizer.narrow_ranges()
    assert f"its high end. Try moving that to {narrow.suggested}" in sections(outcome)["progress"]
    assert "used up" in sections(minimize(lambda p: p["n"], {"n": Int(1, 3)}, 3, 0))["progress"]


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("values", [[0.0] * 6, [-1e308, 1e308, 1e-300, 0, 1, math.inf]])
def test_odd_values_and_ranges_get_a_page(count, values):
    space = {"fixed": Float(2, 2), "tiny": Float(1e-300, 1e300, log=True)}
    space["open"] = Float(0, math.inf, start=1, scale=1)
    opt = ACRO(space, objectives=dict.fromkeys("ab"[:count], "min"))
    for i, value in enumerate(values):
        opt.add({"fixed": 2, "tiny": 10.0 ** (50 * i), "open": i}, [value, -value][:count], cost=0)
    assert "trials" in sections(opt)


def test_an_optuna_study_is_shown_as_stored_with_the_advice_of_recommend():
    optuna = pytest.importorskip("optuna")
    from acro_optuna import recommend

    study = studies.study()
    said, advice = sections(study), recommend(study)
    assert f"Trial {study.best_trial.number} is the best" in said["best"]
    assert str(study.best_params) in said["best"] and f"{advice.low:.2f}"[:3] in said["best"]
    assert "1 of 30 trials failed" in said["trouble"] and "no data" in said["trouble"]
    bare = optuna.create_study(directions=["minimize", "maximize"])
    assert list(sections(bare)) == ["best"]
    bare.optimize(lambda trial: (trial.number, trial.number), 3)
    assert "3 trials of 3 are on the front" in sections(bare)["best"]


def test_the_command_writes_beside_the_campaign_and_never_over_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in "night.acro", "odd.html":
        studies.one().save(name)
    before = Path("night.acro").read_bytes(), Path("odd.html").read_bytes()
    assert main(["report", "night.acro"]) == 0
    assert "<h1>night</h1>" in Path("night-report.html").read_text("utf-8")
    assert main(["report", "night.acro", "--out", "night.acro"]) == 1
    assert main(["report", "odd.html", "--out", "odd.html"]) == 1
    assert "must end in .html" in capsys.readouterr().err
    assert (Path("night.acro").read_bytes(), Path("odd.html").read_bytes()) == before


def test_what_cannot_be_reported_is_refused_with_the_reason():
    with pytest.raises(TypeError, match="or an Optuna study"):
        report("night.acro")
    with pytest.raises(ValueError, match="history=False"):
        report(told([1], history=False))


def test_it_needs_no_matplotlib_and_says_what_it_does_need():
    code = "import sys; from acro_asktell import ACRO, report; sys.modules['matplotlib'] = None\n"
    code += "import acro_asktell.reporting.matters; sys.modules['plotly'] = None\n"
    code += "report(ACRO([(0, 1)]))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install plotly jinja2" in done.stderr.splitlines()[-1]
