import re
import runpy
from pathlib import Path


def test_the_manual_loop_spends_its_budget_and_beats_the_first_guess(capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples/manual_loop.py"), run_name="__main__")
    output = capsys.readouterr().out
    assert output.startswith("60 trials")
    assert "first guess: Result(id=0, value=0.7" in output
    assert float(re.search(r"best loss (\S+)", output)[1]) < 0.3
