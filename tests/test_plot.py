import io
import math

import matplotlib
import moocore
import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, Int, minimize, plot
from tests.fixtures import checkpoints as recipe

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plot.pyplot.close("all")


def told(values, space=((0, 1),), **options):
    optimizer = ACRO(space, seed=0, variant="ACRO/BP", **options)
    for value in values:
        optimizer.tell(optimizer.ask(), value)
    return optimizer


def line(axes, label):
    return next(line for line in axes.lines if line.get_label() == label)


@pytest.mark.parametrize(("maximize", "best"), [(False, [3, 3, 1]), (True, [3, 4, 4])])
def test_best_so_far_follows_the_direction_and_marks_failures(maximize, best):
    [axes] = plot.best(told([math.nan, 3, 4, 1], maximize=maximize)).axes
    np.testing.assert_array_equal(line(axes, "best so far").get_ydata(), [math.nan, *best])
    assert list(line(axes, "failed").get_xdata()) == [1]


def test_each_parameter_gets_a_panel_on_its_own_scale():
    optimizer = recipe.campaign("ACRO/BP", None)
    rate, _, kind, _, _ = plot.parameters(optimizer).axes
    good = [[r.params["rate"], r.value] for r in optimizer.history if r.status == "ok"]
    assert rate.get_xscale() == "log" and rate.collections[0].get_offsets().tolist() == good
    assert [label.get_text() for label in kind.get_xticklabels()][:3] == ["tree", "(1, 2)", "True"]


def test_a_wide_space_shows_the_first_parameters_or_those_named():
    outcome = minimize(math.fsum, [(0, 1)] * 100, 3, 0, "ACRO/BP")
    assert "24 of 100" in plot.parameters(outcome).get_suptitle()
    assert plot.parameters(outcome, names=["x77"]).axes[0].get_xlabel() == "x77"
    with pytest.raises(ValueError, match="unknown parameter 'y'"):
        plot.parameters(outcome, names=["y"])


@pytest.mark.parametrize("variant", ["auto", "CRO/BP"])
def test_the_reactor_picture_ends_at_the_reactor_as_it_is(variant):
    outcome = minimize(lambda x: x @ x, [(-1, 1)] * 2, 40, 0, variant)
    energy, population, _, gains = plot.reactor(outcome).axes
    now = outcome.optimizer.snapshot()
    assert line(energy, "potential").get_ydata()[-1] == pytest.approx(now.potential)
    assert population.lines[0].get_ydata()[-1] == now.population
    counts = np.array([label.get_text().split()[1::2] for label in gains.get_yticklabels()], int)
    records = set(np.minimum.accumulate([result.value for result in outcome.history]))
    assert counts.sum(0).tolist() == [len(records), 40]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[0.0], [math.nan, math.inf], [-1e308, 1e308, 1e-300, 0, 1]])
def test_odd_values_and_names_are_drawn_without_complaint(values):
    space = {r"$\nosuch$": Categorical([r"$\frac{$", None]), "fixed": Float(2, 2)}
    image = io.BytesIO()
    plot.overview(told(values, space)).savefig(image, dpi=40)
    assert image.getvalue().startswith(b"\x89PNG")


def test_an_empty_campaign_is_refused():
    with pytest.raises(ValueError, match="no results to plot"):
        plot.best(told([]))


def rows_told(rows, objectives):
    optimizer = ACRO([(0, 1)], objectives=objectives)
    for i, row in enumerate(rows):
        optimizer.add([i / len(rows)], row)
    return optimizer


def dots(axes, label):
    return next(c for c in axes.collections if c.get_label() == label).get_offsets().tolist()


ROWS = [(4, 4), (2, 1), (3, 1), (math.nan, 9), (1, 0), (2, 3)]
TWO = {"error": ("min", 5), "speed": ("max", -1)}


def test_the_front_of_two_objectives_follows_their_directions_and_names_its_results():
    [axes] = plot.front(rows_told(ROWS, TWO)).axes
    assert dots(axes, "front") == [[1, 0], [2, 3], [4, 4]]
    assert dots(axes, "dominated") == [[2, 1], [3, 1]]
    assert [text.get_text() for text in axes.texts] == ["4", "5", "0"]
    assert axes.get_ylabel() == "speed (higher is better)"


def test_a_few_objectives_are_drawn_in_pairs_and_many_on_parallel_axes():
    optimizer = rows_told([[1, 2, 3, 4, 5], [2, 1, 3, 4, 9]], dict.fromkeys("abcde", "max"))
    [lines] = plot.front(optimizer).axes[0].collections
    assert [path[:, 1].tolist() for path in lines.get_segments()] == [
        [0, 1, 1, 1, 0],
        [1, 0, 1, 1, 1],
    ]
    pairs = plot.front(optimizer, objectives=["e", "a", "b"]).axes
    assert [axes.get_xlabel()[0] + axes.get_ylabel()[0] for axes in pairs] == ["ea", "eb", "ab"]
    with pytest.raises(ValueError, match="unknown objective 'z'"):
        plot.front(optimizer, objectives=["a", "z"])


def test_the_hypervolume_is_moocores_up_to_the_limits():
    drawn = line(plot.hypervolume(rows_told(ROWS, TWO)).axes[0], "hypervolume")
    assert drawn.get_xdata().tolist() == [1, 2, 5, 6, 6]
    for count, share in drawn.get_xydata():
        so_far = [row for row in ROWS[: int(count)] if not math.isnan(row[0])]
        volume = moocore.hypervolume(so_far, ref=[5, -1], maximise=[False, True])
        assert share == pytest.approx(volume / ((5 - 1) * (4 + 1)))


def test_the_older_pictures_take_several_objectives():
    optimizer = rows_told(ROWS, TWO)
    error, speed = plot.best(optimizer).axes
    assert line(error, "best so far").get_ydata().tolist() == [4, 2, 2, 2, 1, 1]
    assert line(speed, "best so far").get_ydata().tolist() == [4] * 6
    panel = plot.parameters(optimizer, objective="speed").axes[0]
    assert panel.lines[-1].get_ydata().tolist() == [4, 0, 3]
    assert plot.reactor(optimizer).axes[3].get_yticklabels()[0].get_text() == "foreign: 4 of 6"


def trained(curves, stopped, **options):
    optimizer = ACRO([(0, 1)], **options)
    for i, curve in enumerate(curves):
        candidate = optimizer.adopt([i / len(curves)])
        for step, value in enumerate(curve):
            optimizer.report(candidate, step, value)
        optimizer.stop(candidate) if i in stopped else optimizer.tell(candidate, curve[-1])
    return optimizer


def test_curves_show_where_each_was_stopped_and_the_steps_that_saved():
    optimizer = trained([[9, 8, 7, 6], [9, 1], [9, 7, 5, 4], [12]], stopped={1, 3})
    lines, cost = plot.curves(optimizer).axes
    assert line(lines, "stopped").get_xydata().tolist() == [[1, 1], [0, 12]]
    assert line(lines, "best").get_xydata().tolist() == [[3, 4]]
    assert line(cost, "spent").get_ydata().tolist() == [0, 4, 6, 10, 11]
    assert "31%" in cost.get_title("left")  # 5 of 16 steps
    [axes] = plot.best(optimizer).axes
    assert line(axes, "best so far").get_ydata().tolist() == [6, 6, 4, 4]
    assert dots(axes, "stopped: last report") == [[2, 1], [4, 12]]


@pytest.fixture(scope="module")
def tuned():
    space = {
        "idle": Float(0, 1),
        "x": Float(-1, 1),
        "kind": Categorical(["a", "b"]),
        "depth": Int(1, 9, when={"kind": "b"}),
    }
    return minimize(lambda p: 5 * (p["x"] - 0.3) ** 2 + (p["kind"] == "b"), space, 25, 0).optimizer


def test_importance_is_the_optimizers_in_falling_order(tuned):
    [axes] = plot.importance(tuned).axes
    names = [label.get_text() for label in axes.get_yticklabels()]
    assert dict(zip(names, axes.containers[0].datavalues, strict=True)) == tuned.importance()
    assert names[0] == "x"


def test_importance_says_when_no_effect_shows():
    opt = ACRO([(0, 1)] * 2, seed=0)
    for _ in range(8):
        opt.tell(opt.ask(), 1.0)
    [axes] = plot.importance(opt).axes
    assert [text.get_text() for text in axes.texts] == ["no effect shows yet"]


def test_effects_are_predictions_around_the_recommended_point(tuned):
    figure, centre = plot.effects(tuned), tuned.recommend().params
    _, x, kind = figure.axes
    for value, height in line(x, "prediction").get_xydata()[::10]:
        assert height == pytest.approx(tuned.predict({**centre, "x": value}).value)
    assert line(x, "recommended").get_xdata().tolist() == [centre["x"]]
    first, second = line(kind, "prediction").get_ydata()  # the second switches depth on
    assert first < second and "inactive there: depth" in figure.get_suptitle()
    with pytest.raises(ValueError, match="depth is inactive"):
        plot.effects(tuned, names=["depth"])


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("front", "needs several objectives"),
        ("hypervolume", "needs several objectives"),
        ("curves", "no result has a curve"),
        ("cost", "no result has a cost"),
        ("importance", "auto"),
        ("effects", "auto"),
    ],
)
def test_a_picture_that_does_not_apply_says_why_and_leaves_no_figure_open(kind, message):
    with pytest.raises(ValueError, match=message):
        getattr(plot, kind)(told([1, 2, 3]))
    assert not plot.pyplot.get_fignums()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [2, 5])
@pytest.mark.parametrize("values", [[0.0], [math.nan], [-1e308, 1e308, 1e-300, 0]])
def test_odd_fronts_and_curves_are_drawn_without_complaint(count, values):
    names = [rf"$\nosuch{i}$" for i in range(count)]
    curves = [[{names[0]: value}, [value, *[-value] * (count - 1)]] for value in values]
    optimizer = trained(curves, stopped={3}, objectives=dict.fromkeys(names, "min"))
    for kind in (plot.front, plot.hypervolume, plot.curves):
        image = io.BytesIO()
        kind(optimizer).savefig(image, dpi=20)
        assert image.getvalue().startswith(b"\x89PNG")


def test_effects_leave_blue_only_what_the_rules_allow_and_cope_with_an_open_range():
    space = {"a": Float(0, 1), "b": Float(0, math.inf, start=1, scale=1)}
    objectives = {"cost": "min", "gain": "max"}
    outcome = minimize(
        lambda p: [p["b"], p["a"]], space, 10, 0, objectives=objectives, rules=["a <= 0.51"]
    )
    figure = plot.effects(outcome, objective="gain")
    a, gain = line(figure.axes[0], "prediction").get_xydata().T
    assert (np.isnan(gain) == (a > 0.51)).all() and "breaks a rule" in figure.get_suptitle()
    assert line(figure.axes[0], "recommended").get_xdata()[0] > 0.4
    tried = max(result.params["b"] for result in outcome.history)
    assert line(figure.axes[1], "prediction").get_xdata().max() == pytest.approx(tried)


def test_tiny_costs_get_short_labels():
    optimizer = ACRO([(0, 1)])
    optimizer.add([0.5], 1.0, cost=0.00012)
    (figure := plot.cost(optimizer)).draw_without_rendering()
    assert max(len(label.get_text()) for label in figure.axes[0].get_xticklabels()) <= 4


def test_the_best_is_drawn_against_the_cost_spent_which_counts_failures_too():
    optimizer = ACRO([(0, 1)], cost_budget=20)
    for value, cost in (3, 1), (math.nan, 4), (5, None), (2, 2.5):
        optimizer.add([0.5], value, cost=cost)
    [axes] = plot.cost(optimizer).axes
    assert line(axes, "best so far").get_xydata().tolist() == [[1, 3], [5, 3], [5, 3], [7.5, 2]]
    assert line(axes, "cost budget").get_xdata()[0] == 20
    assert "1 of 4 results have no cost" in axes.get_xlabel()


def test_the_overview_shows_progress_and_what_matters_and_no_energy(tuned):
    labels = [axes.get_xlabel() for axes in plot.overview(tuned).axes]
    assert labels[:4] == ["results told", "cost spent", "importance", "x"] and len(labels) == 8


def test_the_pictures_show_an_optuna_study_in_its_own_terms():
    optuna = pytest.importorskip("optuna")

    def objective(trial):
        trial.suggest_int("fixed", 3, 3)
        kind = trial.suggest_categorical("kind", ["tree", "line"])
        x = trial.suggest_float("x", -1 if trial.number < 20 else 0.5, 1)  # narrowed past the best
        trial.suggest_float("below", -2, x)
        trial.report(value := 5 * x**2 + (kind == "tree"), 0)
        if trial.number == 3:
            raise optuna.TrialPruned
        return -value

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0), direction="maximize")
    study.optimize(objective, 24)
    assert f"(id {study.best_trial.number})" in plot.best(study).axes[0].get_title("left")
    seconds = sum(trial.duration.total_seconds() for trial in study.trials)
    assert line(plot.cost(study).axes[0], "best so far").get_xdata()[-1] == pytest.approx(seconds)
    assert "1 of 24" in plot.curves(study).axes[0].get_title("left")
    assert plot.importance(study).axes[0].get_yticklabels()[0].get_text() == "x"
    kind, _, below = plot.effects(study).axes
    assert [label.get_text() for label in kind.get_xticklabels()] == ["tree", "line"]
    assert below.get_xlabel() == "position of below"
    drawn = plot.parameters(study, names=["below"]).axes[0].collections[0].get_offsets()
    assert drawn[:3, 0].tolist() == [trial.params["below"] for trial in study.trials[:3]]
    assert "fixed" in [axes.get_xlabel() for axes in plot.overview(study).axes]
    with pytest.raises(TypeError, match="keeps no reactor"):
        plot.reactor(study)
