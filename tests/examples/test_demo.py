import re
import subprocess
import sys
from pathlib import Path


def test_the_warm_start_is_ahead_from_the_first_trial_and_is_drawn(tmp_path):
    command = [sys.executable, Path(__file__).parents[2] / "examples/demo.py", "--runs", "1"]
    output = subprocess.check_output(command, cwd=tmp_path, text=True)
    tpe, cold, warm = map(float, re.findall(r": (\S+) after 1,", output))
    assert warm < min(tpe, cold)
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")
