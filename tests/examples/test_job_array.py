import math
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from acro_asktell import ACRO


@pytest.mark.skipif(not shutil.which("sh"), reason="the example is a shell script")
def test_the_job_array_runs_locally_and_tells_each_task_its_own_value(tmp_path):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    script = Path(__file__).parents[2] / "examples/job_array.sh"
    environment = {**os.environ, "PATH": path, "SLURM_ARRAY_TASK_ID": ""}
    subprocess.run(["sh", script], cwd=tmp_path, env=environment, check=True)
    optimizer = ACRO.load(tmp_path / "run.acro")
    assert (optimizer.told, optimizer.open) == (12, [])
    for result in optimizer.history:
        rate, layers = result.x
        assert result.value == pytest.approx((math.log10(rate) + 2) ** 2 + (layers - 3) ** 2 / 10)
