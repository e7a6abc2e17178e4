import pytest

from acro_asktell.cec import plan
from acro_asktell.cec.plan import Protocol, Task
from acro_asktell.cec.suites import suite_named


@pytest.mark.parametrize(
    ("name", "dimension", "functions", "runs", "budget"),
    [
        ("paper", None, 24, 51, 300_000),
        ("cec2013", 50, 28, 51, 500_000),
        ("cec2017", None, 29, 51, 300_000),
        ("cec2022", None, 12, 30, 200_000),
        ("cec2022", 20, 12, 30, 1_000_000),
    ],
)
def test_the_defaults_are_the_suites_own_protocol(name, dimension, functions, runs, budget):
    suite = suite_named(name)
    chosen = plan.select(suite, None, None, None, quick=False)
    assert (len(chosen.functions), len(chosen.variants), chosen.runs) == (functions, 7, runs)
    size = suite.check_dimension(dimension)
    assert plan.choose_budget(suite, size, chosen, None, quick=False) == budget


def test_checkpoints_are_the_competitions():
    tenths = list(range(30_000, 300_001, 30_000))
    assert Protocol("cec2013", 30, 300_000, 0).checkpoints() == [3_000, *tenths]
    early = [3_000, 6_000, 9_000, 15_000]
    assert Protocol("cec2017", 30, 300_000, 0).checkpoints() == [*early, *tenths]
    geometric = Protocol("cec2022", 10, 200_000, 0).checkpoints()
    assert geometric[:3] == [200, 316, 502]
    assert geometric[::5] == [200, 2_000, 20_000, 200_000]


def test_a_quick_race_keeps_the_papers_budget_unless_a_variant_is_costly():
    suite = suite_named("paper")
    published, costly = (
        plan.choose_budget(suite, 30, plan.select(suite, None, names, None, True), None, True)
        for names in (None, ["auto", "ACRO/BP"])
    )
    assert (costly, published) == (9_000, 300_000)


def test_every_run_of_the_papers_protocol_has_a_seed_of_its_own():
    tasks = plan.select(suite_named("paper"), None, None, None, quick=False).tasks()
    assert len(set(map(Protocol("paper", 30, 300_000, 0).seed_of, tasks))) == 24 * 7 * 51


def test_another_seed_gives_other_runs():
    task = Task(1, "ACRO/BP", 1)
    assert Protocol("paper", 30, 100, 0).seed_of(task) != Protocol("paper", 30, 100, 1).seed_of(
        task
    )
