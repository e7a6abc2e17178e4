"""Hydra's grammar as a space, the way back to a job's overrides, and the settings."""

from pathlib import Path

import pytest
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from acro_asktell import ACRO, Categorical, Float, Int
from hydra_plugins.acro_sweeper._jobs import Jobs
from hydra_plugins.acro_sweeper._receipts import Receipt, Receipts
from hydra_plugins.acro_sweeper._settings import read_settings
from hydra_plugins.acro_sweeper._space import SweepSpace

LOADER = ConfigLoaderImpl(create_config_search_path(str(Path(__file__).parent / "app")))
TREES = {
    "params": {"model": "linear,tree,forest", "+model.depth": "1,2", "leaf": "3,4", "n": "5,6"},
    "conditions": {"model.depth": {"model": ["tree", "forest"]}, "leaf": {"model.depth": 2}},
}


def settings(**given):
    return read_settings(OmegaConf.create({"hydra": {"sweeper": given, "sweep": {"dir": "out"}}}))


def read(*arguments, **given):
    return SweepSpace(settings(**given), list(arguments), LOADER)


def jobs(space):
    optimizer, found = ACRO(space.parameters, rules=space.rules or None, seed=0), []
    while not optimizer.exhausted:
        found.append(" ".join(space.overrides(optimizer.ask().params)))
    return sorted(found)


@pytest.mark.parametrize(
    ("sweep", "parameter"),
    [
        ("interval(0, 1)", Float(0, 1)),
        ("tag(log, interval(1e-5, 1))", Float(1e-5, 1, log=True)),
        ("int(interval(1, 9))", Int(1, 9)),
        ("tag(log, int(interval(1, 9)))", Int(1, 9, log=True)),
        ("range(2, 12)", Int(2, 11)),
        ("range(4)", Int(0, 3)),
        ("range(10, 0, -4)", Int(2, 10, step=4)),
        ("range(0, 0.9, 0.3)", Float(0, 0.6, step=0.3)),
        ("tag(log, range(1, 1000000000))", Int(1, 999_999_999, log=True)),
        ("shuffle(range(1, 4))", Int(1, 3)),
        ("shuffle(a, b, c, d, e)", Categorical(list("abcde"))),
        ("sort(3, 1, 2)", Categorical([1, 2, 3])),
        (
            "a, 'a', null, true, 1, '1', [1, 2]",
            Categorical(["a", None, True, 1, "1", "[1,2]"]),
        ),
        ("str(choice(1, 2))", Categorical(["1", "2"])),
        ("glob(*, exclude=lin*)", Categorical(["tree"])),
    ],
)
def test_the_grammar(sweep, parameter):
    assert repr(read(f"model={sweep}").parameters) == repr({"model": parameter})


def test_a_job_gets_each_choice_as_it_was_written():
    written = ["'1'", "1", "'a,b'", r"a\ b", "null", "[1,[2]]", "{k:'v=1'}", "${x}", "1e-07", "''"]
    parse = OverridesParser.create().parse_override
    found = jobs(read(f"++a@b={','.join(written)}"))
    assert all(line.startswith("++a@b=") for line in found)
    values = sorted(repr(parse(line).value()) for line in found)
    assert values == sorted(repr(parse(f"a={text}").value()) for text in written)


def test_the_command_line_wins_over_the_config():
    space = read("a=7", "~b", "c=1,2", "~d", "+d='x y'", params={"a": "1,2", "b": "3,4"})
    assert jobs(space) == ["a=7 ~b c=1 ~d +d='x y'", "a=7 ~b c=2 ~d +d='x y'"]


def test_conditions_follow_a_parent_that_the_command_line_fixes_or_narrows():
    assert jobs(read("model=linear", **TREES)) == ["model=linear n=5", "model=linear n=6"]
    assert jobs(read("model=linear,tree", "n=0", "leaf=9", **TREES)) == [
        "model=linear n=0",
        "model=tree +model.depth=1 n=0",
        "model=tree +model.depth=2 leaf=9 n=0",
    ]


def test_a_rule_may_name_dotted_keys_and_fixed_values():
    space = read("a.b=1,2,3", "a.bc=2", "c=x,a.b", rules=["a.b > `a.bc`", "c != 'a.b'"])
    assert jobs(space) == ["a.b=3 a.bc=2 c=x"]


def test_the_older_search_space_includes_its_bounds():
    entries = {
        "a": {"type": "int", "low": 1, "high": 9, "step": 2},
        "b": {"type": "float", "low": 0, "high": 1, "step": 0.1},
        "c": {"type": "float", "low": 1, "high": 9, "log": True},
        "d": {"type": "categorical", "choices": ["x", None, True, 2]},
    }
    assert list(read(search_space=entries).parameters.values()) == [
        Int(1, 9, step=2),
        Float(0, 1, step=0.1),
        Float(1, 9, log=True),
        Categorical(["x", None, True, 2]),
    ]


def test_a_stored_study_gets_a_checkpoint_that_outlives_the_sweeps_folder(caplog):
    assert settings(storage="sqlite:///a.db", study_name="a/b").checkpoint == str(
        Path("a%2Fb.acro").absolute()
    )
    assert "neither read nor written" in caplog.text
    assert (settings().n_trials, settings(time_limit=5).n_trials) == (20, None)


@pytest.mark.parametrize(
    ("argument", "given", "message"),
    [
        ("a=1", {}, "nothing is swept"),
        ("a=range(3, 3)", {}, r"a=range\(3, 3\): the range is empty"),
        ("a=tag(log, interval(0, 1))", {}, "needs low > 0"),
        ("a=1,2", {"rules": ["b > 1"]}, "names b, which no override sets"),
        ("a=1,2", {"conditions": {"a": "b"}}, "must look like"),
        ("a=1,2", {"direction": "up"}, "minimize, maximize"),
        ("a=1,2", {"n_jobs": 0}, "n_jobs must be above 0"),
        ("a=1,2", {"max_failure_rate": 2}, "from 0 to 1"),
        ("a=1,2", {"sampler": {"seed": 1}}, "sampler is no setting"),
        ("a=1,2", {"custom_search_space": "m.f"}, "conditions and rules"),
        ("a=1,2", {"search_space": {"b": {"type": "int"}}}, "search_space.b needs"),
    ],
)
def test_bad_input_is_refused(argument, given, message):
    with pytest.raises(ValueError, match=message):
        read(argument, **given)


def test_jobs_that_died_together_run_again_alone_under_their_own_numbers(tmp_path):
    receipts, launches = Receipts(tmp_path), []

    class Pool:
        """Job 1 brings down whatever runs beside it."""

        def launch(self, batch, initial_job_idx):
            launches.append(numbers := list(range(initial_job_idx, initial_job_idx + len(batch))))
            for number in numbers:
                receipts._write(number, Receipt() if 1 in numbers else Receipt(1.0, [number]))
            if 1 in numbers:
                raise OSError("broken pool")
            return [None] * len(batch)

    ends = dict(Jobs(Pool(), receipts).run({0: [], 1: [], 5: []}))
    assert launches == [[0, 1], [0], [1], [5]]
    assert [end.error or end.values for end in ends.values()] == [[0], "OSError: broken pool", [5]]
