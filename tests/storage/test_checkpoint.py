import collections
import enum
import errno
import json
import math
import os
import stat
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell import ACRO, VARIANTS, Categorical
from acro_asktell.storage import checkpoint
from tests.fixtures import checkpoints as recipe

FIXTURES = Path(__file__).parents[1] / "fixtures"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs modes, links or limits")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.acro"


@pytest.fixture
def saved(path):
    optimizer = ACRO([(0, 1)] * 2, seed=0, variant="ACRO/BP")
    optimizer.tell(optimizer.ask(), 1.0)
    optimizer.save(path)
    return optimizer


def step(optimizer):
    """Ask for one, and tell the oldest, so that some are always open."""
    asked, oldest = optimizer.ask(), optimizer.open[0]
    optimizer.tell(oldest.id, recipe.loss(oldest.params))
    return asked.id, asked.params, asked.ticket


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_run_that_is_reloaded_at_every_step_equals_the_unbroken_one(variant, path):
    unbroken = recipe.campaign(variant, None)
    unbroken.save(path)
    for _ in range(15):
        loaded = ACRO.load(path)
        assert step(loaded) == step(unbroken)
        loaded.save(path)
    assert (loaded.history, loaded.open) == (unbroken.history, unbroken.open)
    assert loaded.best == unbroken.best


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("name", recipe.VARIANTS)
def test_a_released_file_still_loads_and_goes_on(name, version):
    path = FIXTURES / f"checkpoint_v{version}_{name}.acro"
    optimizer = ACRO.load(path)
    assert recipe.facts(optimizer) == json.loads(path.with_suffix(".json").read_text())
    assert optimizer.ask().params["rate"] == 0.5  # the guess that was waiting
    for _ in range(10):
        step(optimizer)
    assert optimizer.told == 41


def test_a_file_of_version_1_from_a_long_run_still_loads_and_goes_on():
    path = FIXTURES / "checkpoint_v1_long.acro"
    optimizer = ACRO.load(path)
    assert recipe.facts(optimizer) == json.loads(path.with_suffix(".json").read_text())
    for _ in range(240):
        candidate = optimizer.ask()
        optimizer.tell(candidate, candidate.x @ candidate.x)
    assert optimizer.best.value < 1e-8


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_published_fixture_goes_on_as_if_it_had_never_been_saved(version):
    loaded = ACRO.load(FIXTURES / f"checkpoint_v{version}_published.acro")
    unbroken = recipe.campaign(*recipe.VARIANTS["published"])
    for _ in range(30):
        step(loaded), step(unbroken)
        np.testing.assert_allclose(loaded.open[-1].x, unbroken.open[-1].x, rtol=1e-9)


atoms = (
    st.one_of(
        st.none(), st.booleans(), st.integers(), st.floats(), st.text(), st.binary(max_size=4)
    )
    | st.complex_numbers()
)
keys = st.text("$afloty", max_size=6) | st.integers() | st.just("$float")
nested = st.recursive(
    atoms,
    lambda inner: st.lists(inner) | st.lists(inner).map(tuple) | st.dictionaries(keys, inner),
    max_leaves=8,
)


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(nested)
def test_plain_data_comes_back_with_its_types(tmp_path_factory, value):
    path = tmp_path_factory.getbasetemp() / "plain.acro"
    checkpoint.write(path, value)
    assert repr(checkpoint.read(path)) == repr(value)


def test_choices_come_back_with_their_types(path):
    choices = [1, True, 1.0, "1", (1,), [1], None, math.nan, {"a": (1,)}, frozenset([1]), {2}]
    choices += [np.float32(0.1), np.int64(7), np.str_("x"), np.True_, np.arange(4).reshape(2, 2)]
    choices += [np.zeros((0, 2)), np.array(3.0), np.str_("")]
    ACRO({"$choice": Categorical(choices)}).save(path)
    assert repr(list(ACRO.load(path).space["$choice"].choices)) == repr(choices)


class Level(enum.IntEnum):
    LOW = 1


Pair = collections.namedtuple("Pair", "a b")


@pytest.mark.parametrize("choice", [len, Level.LOW, Pair(1, 2), [object()], np.array([None])])
def test_a_choice_that_would_not_come_back_is_refused_by_name(choice, path, saved):
    before = path.read_bytes()
    with pytest.raises(TypeError, match="activation: a checkpoint cannot hold the choice"):
        ACRO({"activation": Categorical(["relu", choice])}).save(path)
    assert path.read_bytes() == before


def test_the_file_is_as_documented(path, saved):
    first, text, arrays = path.read_bytes().split(b"\n", 2)
    assert first.split()[:5] == [
        b"acro",
        b"checkpoint",
        b"3",
        b"%d" % (len(text) + 1),
        b"%d" % len(arrays),
    ]
    state = json.loads(text, parse_constant=pytest.fail)
    dtype, shape, offset = state["history"]["rows"]["$array"]
    assert np.frombuffer(arrays, dtype, math.prod(shape), offset)[:2].tolist() == [0, 1.0]


def test_every_truncation_and_every_flipped_bit_is_noticed(path, saved):
    good = path.read_bytes()
    for place in range(0, len(good), 7):
        for bad in good[:place], good[:place] + bytes([good[place] ^ 4]) + good[place + 1 :]:
            path.write_bytes(bad)
            with pytest.raises(ValueError, match=r"damaged|not an ACRO checkpoint|newer"):
                ACRO.load(path)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda good: good[:-10], "truncated"),
        (lambda good: b"id,x,value\n0,1,2\n", "not an ACRO checkpoint"),
        (lambda good: b"acro checkpoint 9 is laid out in another way", "version 9.*upgrade"),
    ],
)
def test_a_bad_file_is_neither_loaded_nor_replaced(spoil, message, path, saved):
    bad = spoil(path.read_bytes())
    path.write_bytes(bad)
    for action in ACRO.load, saved.save:
        with pytest.raises(ValueError, match=message):
            action(path)
    assert path.read_bytes() == bad


def test_a_newer_state_is_named_with_its_file(path, saved):
    checkpoint.write(path, {**saved.to_state(), "version": 99})
    with pytest.raises(ValueError, match=r"run\.acro: .*version 99"):
        ACRO.load(path)


def test_a_file_past_the_limit_is_neither_read_nor_written(path, saved, monkeypatch):
    monkeypatch.setattr(checkpoint, "MAX_BYTES", 200)
    for action in ACRO.load, saved.save:
        with pytest.raises(ValueError, match="2 GiB"):
            action(path)


def test_an_empty_file_may_be_saved_over(path):
    path.touch()
    ACRO([(0, 1)], seed=5).save(path)
    assert ACRO.load(path).seed == 5


def test_a_missing_folder_is_reported_under_the_given_name(tmp_path, saved):
    with pytest.raises(FileNotFoundError, match=r"run\.acro"):
        saved.save(tmp_path / "nowhere" / "run.acro")


@posix_only
def test_a_write_that_runs_out_of_room_leaves_the_last_good_file(path, saved):
    import resource

    saved.tell(saved.ask(), 0.5)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, limits[1]))
    try:
        with pytest.raises(OSError) as caught:
            saved.save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert caught.value.errno == errno.EFBIG
    assert ACRO.load(path).told == 1
    assert os.listdir(path.parent) == [path.name]


def test_the_new_file_is_on_disk_before_it_replaces_the_old(path, saved, monkeypatch):
    saved.tell(saved.ask(), 0.5)
    told_at_flush = []
    monkeypatch.setattr(os, "fsync", lambda _: told_at_flush.append(ACRO.load(path).told))
    saved.save(path)
    assert told_at_flush == ([1, 2] if os.name == "posix" else [1])  # the file, then the folder


SAVER = """
import sys
from acro_asktell import ACRO
optimizer = ACRO.load(sys.argv[1])
while True:
    optimizer.tell(optimizer.ask(), 1.0)
    optimizer.save(sys.argv[1])
    print(optimizer.told, flush=True)
"""


def test_a_kill_at_any_moment_leaves_a_good_file(path, saved):
    for delay in np.linspace(0, 0.03, 6):
        with subprocess.Popen([sys.executable, "-c", SAVER, path], stdout=subprocess.PIPE) as saver:
            first = saver.stdout.readline()
            time.sleep(delay)
            saver.kill()
            confirmed = int((first + saver.stdout.read()).split()[-1])
        assert ACRO.load(path).told in (confirmed, confirmed + 1)


@posix_only
def test_saving_keeps_a_link_and_the_permissions(path, saved):
    link = path.with_name("link.acro")
    link.symlink_to(path)
    path.chmod(0o640)
    saved.tell(saved.ask(), 0.5)
    saved.save(link)
    assert link.is_symlink() and ACRO.load(path).told == 2
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
