"""How long `acro ask` and `acro tell` take with 1,000 results, beside `import optuna`.

python benchmarks/campaign_commands.py
"""

import math
import os
import shutil
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from acro_asktell import Categorical, Float, Int, minimize

RESULTS, REPEATS = 1_000, 15
BASELINE = "import optuna"
SPACE: dict[str, Any] = {
    "rate": Float(1e-5, 1, log=True),
    "depth": Int(1, 12),
    "kind": Categorical(["a", "b", "c"]),
    **{f"x{i}": Float(-5, 5) for i in range(7)},
}


def objective(params: dict[str, Any]) -> float:
    bowl = sum((params[f"x{i}"] - 1) ** 2 for i in range(7))
    shape = (math.log10(params["rate"]) + 3) ** 2 + abs(params["depth"] - 4)
    return float(bowl + shape + (params["kind"] != "b"))


def timed(*command: Any) -> tuple[float, float]:
    """Seconds on the clock, and of CPU."""
    start, before = time.perf_counter(), os.times()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def main() -> None:
    acro = shutil.which("acro", path=sysconfig.get_path("scripts"))
    times = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.acro")
        minimize(objective, SPACE, RESULTS, seed=0).optimizer.save(path)
        for id in range(RESULTS, RESULTS + REPEATS):
            times[BASELINE].append(timed(sys.executable, "-c", BASELINE))
            times["acro ask"].append(timed(acro, "ask", path, "--json"))
            times["acro tell"].append(timed(acro, "tell", path, str(id), "3.5"))
    medians = {
        name: list(map(statistics.median, zip(*t, strict=True))) for name, t in times.items()
    }
    for name, (clock, cpu) in medians.items():
        ratio = clock / medians[BASELINE][0]
        print(f"{name:14} {clock:.2f} s ({ratio:.2f} of the import), CPU {cpu:.2f} s")


if __name__ == "__main__":
    main()
