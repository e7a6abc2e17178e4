import re
import runpy
from pathlib import Path


def test_the_wave_is_fitted_almost_down_to_its_noise(capsys):
    runpy.run_path(
        str(Path(__file__).parents[2] / "examples/nevergrad_fit.py"), run_name="__main__"
    )
    assert float(re.search(r"^ACRO: misfit (\S+)", capsys.readouterr().out, re.M)[1]) < 0.1
