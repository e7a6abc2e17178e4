import json
import math
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acro_asktell.programs import output
from acro_asktell.programs.output import Output, read_file
from acro_asktell.programs.values import Finder, names_in

KERAS = (
    "Epoch 1/2\n\r\x1b[1m1/9\x1b[0m \x1b[32m━\x1b[0m 9ms/step - loss: 0.9\b\b\b\r"
    "\x1b[1m9/9\x1b[0m ━━ - loss: 0.8 - val_loss: 0.5000\nEpoch 2/2\n"
    "\r9/9 ━━ - loss: 0.7 - val_loss: \x1b[1m0.3100\x1b[0m - lr: 1.0000e-03\n"
)
TQDM = "".join(
    f"\r {i}0%|██  | {i}/9 [00:01<00:02, 3.1it/s, val_loss={value}]"
    for i, value in enumerate([0.5, 0.5, 0.5, 0.31, 0.31])
)


def read(*pieces, names=("val_loss",), patterns=(), curve=()):
    reader = Output(Finder(names, patterns), curve)
    reports = [r for p in pieces for r in reader.feed(0, p if type(p) is bytes else p.encode())]
    reports += reader.finish()
    return reports if curve else reader.values


@pytest.mark.parametrize(
    "text",
    [
        "val_loss=0.31",
        "val_loss: 3.1e-1\r\n",
        "Final val_loss = .31.",
        " val_loss =  0.31000D+00",
        "val_loss=0.9\nval_loss=0.5, val_loss=0.31,acc=3\nDone\n",
        "val_loss=0.31 best_val_loss=0.1 val_loss_std=2 old/val_loss=3 a.val_loss=4 --val_loss=5",
        "val_loss=0.31\nval_loss improved from 0.5\nval_loss: information follows",
        '{"epoch": 3, "val_loss": 0.31, "best": {"val_loss": 0.1}}',
        'INFO {"metrics":{"val_loss":"0.31"}}',
        '{"message": "val_loss=0.31"}',
        "{'loss': 1.2, 'val_loss': 0.31, 'epoch': 1.0}",
        "{'val_loss': '0.31', 'epoch': '1'}",
        "{'val_loss': np.float64(0.31)}",
        "val_loss: tensor(0.3100, device='cuda:0')",
        "val_loss=0.31ms",
        "\x1b[32mval_loss\x1b[0m=\x1b[1;36m0.31\x1b[0m",
        b"\xff\xfe\0 val_loss=0.31",
        KERAS,
        TQDM,
    ],
)
def test_the_last_value_is_read(text):
    assert read(text) == {"val_loss": 0.31}


@pytest.mark.parametrize("odd", ["0,31", "1,234.5", "1.2.3", "12:30", "95/100", "null", "*****"])
def test_what_is_no_plain_number_is_neither_guessed_nor_skipped(odd):
    assert repr(odd) in read(f"val_loss=1\nval_loss={odd}\n")["val_loss"]


@pytest.mark.parametrize("text", ["val_loss=nan", "val_loss: -Inf", '{"val_loss": NaN}'])
def test_a_divergence_replaces_earlier_values(text):
    assert not math.isfinite(read(f"val_loss=1\n{text}")["val_loss"])


def test_nested_json_is_read_by_path():
    line = '{"train": {"loss": 1}, "val": {"loss": 2}}'
    found = read(line, names=["val.loss", "loss"])
    assert found["val.loss"] == 2 and "train.loss or val.loss" in found["loss"]


@pytest.mark.parametrize("name", ["eval/loss", "val loss", "acc@1", "Verlust (ä)", "損失"])
def test_a_name_may_hold_anything(name):
    for line in f"{name}: 2", json.dumps({name: 2}), str({name: 2}):
        assert read(line, names=[name]) == {name: 2}


def test_patterns_serve_odd_formats():
    patterns = [r"energy is (\S+)", r"(?P<steps>\d+) steps"]
    assert read("energy is -3\ne=1, 12 steps", names=["e"], patterns=patterns) == {
        "e": -3,
        "steps": 12,
    }
    for bad in "(", "no group", "(a)(b)":
        with pytest.raises(ValueError, match="--pattern"):
            Finder(["e"], [bad])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sampled_from([KERAS, TQDM]), st.lists(st.integers(0, 300), max_size=8))
def test_a_bar_gives_one_curve_wherever_its_output_is_cut(text, cuts):
    data, cuts = text.encode(), sorted(cuts)
    pieces = [data[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    assert read(*pieces, curve=["val_loss"]) == [(1, {"val_loss": 0.5}), (2, {"val_loss": 0.31})]
    assert read(*pieces) == {"val_loss": 0.31}


def test_a_plateau_takes_steps_and_objectives_share_them():
    assert read("a=1\nb=2\na=1\nb=2\n", names="ab", curve="ab") == [
        (step, {name: value}) for step in (1, 2) for name, value in [("a", 1), ("b", 2)]
    ]


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_a_plateau_of_finished_bars_takes_steps_and_a_bar_around_another_does_not(size):
    def steps(text):
        pieces = [text[i : i + size] for i in range(0, len(text), size)]
        return [step for step, _ in read(*pieces, curve=["val_loss"])]

    assert steps("Epoch\n\r1/9 - loss: 1\r9/9 - loss: 1 - val_loss: 2.3\n" * 3) == [1, 2, 3]
    assert steps("\r1/9 val_loss=2.3\n\rinner 1/2\x1b[A\r   \ra note\n" * 3) == [1]


def test_the_streams_do_not_cut_into_each_other():
    reader = Output(Finder(["loss"]))
    for stream, data in (0, b"loss=0.3"), (1, b"99 warnings\n"), (0, b"1\n7\n\n"), (1, b"bye\n"):
        reader.feed(stream, data)
    assert (reader.values, reader.bare_number()) == ({"loss": 0.31}, 7)


def test_a_long_curve_is_thinned():
    steps = [step for step, _ in read("a=1\n" * 20_000, names="a", curve="a")]
    assert steps[:200] == list(range(1, 201)) and len(steps) < 1200 and steps[-1] > 19_800


@pytest.mark.parametrize("filler", [b"x", b"word ", b"line\n"])
def test_memory_is_bounded_and_no_value_is_cut(filler, monkeypatch):
    monkeypatch.setattr(output, "MAX_LINE", 5000)
    reader, block = Output(Finder(["loss"])), filler * 6000
    tracemalloc.start()
    for piece in *[block] * 300, block + b" loss: 0.3", b"1 " + block, block:
        reader.feed(0, piece)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert reader.values == {"loss": 0.31} and peak < 10**6


@pytest.mark.parametrize(
    "data",
    [
        b'{\n  "loss":\n    0.31\n}',
        '{"loss": 0.31}'.encode("utf-16"),
        '{"loss": 0.31}'.encode("utf-8-sig"),
        b'{"loss": [0.9, 0.31]}',
        b'[{"loss": 0.9}, {"loss": 0.31}]',
        b'{"loss": 0.9}\n{"loss": 0.31}\n',
        b"loss: 0.31",
        b"0.31\n",
    ],
)
def test_a_result_file_is_read(data):
    assert read_file(data, Finder(["loss"])) == {"loss": 0.31}


def test_the_names_that_were_seen_are_listed():
    assert names_in("a=1 {'eval/b': 2} a=3 note: text 12:30") == ["a", "eval/b"]
