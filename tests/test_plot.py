import io
import math

import matplotlib
import numpy as np
import pytest

from acro_asktell import ACRO, Categorical, Float, minimize, plot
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
