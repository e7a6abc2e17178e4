import re
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

from examples import demo


def test_both_tuners_are_reported_and_drawn(tmp_path):
    command = [sys.executable, Path(demo.__file__), "--runs", "1", "--seconds", "0.5"]
    output = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert re.findall(r"^(\w+): log loss \d", output, re.MULTILINE) == ["TPE", "ACRO"]
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")


def test_a_trial_counts_from_when_it_ended():
    start = datetime(2020, 1, 1)
    trials = [
        SimpleNamespace(
            value=value, datetime_start=start, datetime_complete=start + timedelta(0, t)
        )
        for t, value in [(1, 0.5), (2, 0.7), (5, 0.1)]
    ]
    assert list(demo.best_so_far(trials, [0, 1, 4])) == [demo.GUESSING, 0.5, 0.5]
