import re
import runpy
from pathlib import Path


def test_the_warm_start_is_ahead_from_the_first_trial_and_is_drawn(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["retune.py", "--runs", "2"])
    runpy.run_path(str(Path(__file__).parents[2] / "examples/retune.py"), run_name="__main__")
    early = dict(re.findall(r"^(cold|warm): (\S+) after 1,", capsys.readouterr().out, re.M))
    assert float(early["warm"]) < float(early["cold"])
    assert (tmp_path / "retune.png").read_bytes().startswith(b"\x89PNG")
