import os
import subprocess
import sysconfig
from pathlib import Path

import pytest

from acro_asktell import ACRO


@pytest.mark.skipif(os.name != "posix", reason="acro run needs process groups")
def test_the_script_is_tuned_and_the_last_line_repeats_the_best(tmp_path):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    options = {"cwd": tmp_path, "env": {**os.environ, "PATH": path}, "text": True}
    script = Path(__file__).parents[2] / "examples/tune_script/tune.sh"
    pasted = subprocess.check_output(["sh", script, "4"], **options).splitlines()[-1]
    optimizer = ACRO.load(tmp_path / "tune.acro")
    assert optimizer.told == 4 and len(optimizer.best.curve) == 20
    again = subprocess.check_output(pasted, shell=True, **options)
    assert float(again.split("=")[-1]) == pytest.approx(optimizer.best.value, rel=1e-3)
