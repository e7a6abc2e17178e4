"""What `acro run` adds to a trial, and how much output it can take.

python benchmarks/run_overhead.py
"""

import resource
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

TRIALS, PARAMETERS, GIGABYTES = 200, 10, 1
NAMES = [f"x{i}" for i in range(PARAMETERS)]
BOWL = 'BEGIN { for (i = 1; i < ARGC; i++) s += (ARGV[i] - 1) ^ 2; print "loss=" s }'
FLOOD = f"yes 'step 7 of 9, and all is well' | head -c {GIGABYTES * 10**9}; echo; echo loss=1"


def timed(*commands: list[str], folder: str) -> tuple[float, float]:
    """Seconds on the clock, and of CPU."""

    def now() -> tuple[float, float]:
        return time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = now()
    for command in commands:
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=folder)
    clock, cpu = (after - earlier for after, earlier in zip(now(), before, strict=True))
    return clock, cpu


def main() -> None:
    acro = shutil.which("acro", path=sysconfig.get_path("scripts")) or "acro"
    with tempfile.TemporaryDirectory() as folder:
        space = "".join(f"[{name}]\nlow = -5.0\nhigh = 5.0\n" for name in NAMES)
        Path(folder, "space.toml").write_text(space)

        def run(file: str, trials: int, *words: str) -> tuple[float, float]:
            options = f"--space space.toml --metric loss --seed 0 --trials {trials}".split()
            return timed([acro, "run", file, *options, *words], folder=folder)

        alone = timed(*[["awk", BOWL, *["0.5"] * PARAMETERS]] * TRIALS, folder=folder)
        for name, options in ("plain", []), ("--prune", ["--prune"]), ("--time", ["--time", "1m"]):
            program = ["awk", BOWL, *(f"{{{name}}}" for name in NAMES)]
            ours = run(name.strip("-"), TRIALS, *options, "--", *program)
            clock, cpu = (1000 * (a - b) / TRIALS for a, b in zip(ours, alone, strict=True))
            print(f"{name:8} {clock:.0f} ms a trial, CPU {cpu:.0f} ms, with the start and search")
        clock, cpu = run("flood", 1, "--", "sh", "-c", FLOOD)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        print(
            f"{GIGABYTES} GB of output: {clock:.1f} s, CPU {cpu:.1f} s, {megabytes:.0f} MB at most"
        )


if __name__ == "__main__":
    main()
