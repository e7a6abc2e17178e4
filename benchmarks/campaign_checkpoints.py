"""How saving and loading grow with the number of results, in 10 dimensions.

python benchmarks/campaign_checkpoints.py [VARIANT]
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from acro_asktell import ACRO

SIZES, REPEATS = (1_000, 10_000, 100_000), 5


def milliseconds(action: Callable[[Path], object], path: Path) -> str:
    """The least of a few runs, on the clock and of CPU. The difference is the wait for the disk."""
    clock, cpu = [], []
    for _ in range(REPEATS):
        start = time.perf_counter(), time.process_time()
        action(path)
        clock.append(time.perf_counter() - start[0])
        cpu.append(time.process_time() - start[1])
    return f"{min(clock) * 1e3:6.1f} ms (CPU {min(cpu) * 1e3:5.1f})"


def main(variant: str = "auto") -> None:
    optimizer = ACRO([(-5, 5)] * 10, SIZES[-1], 0, variant)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.acro")
        for size in SIZES:
            while optimizer.told < size:
                candidate = optimizer.ask()
                optimizer.tell(candidate, candidate.x @ candidate.x)
            save, load = milliseconds(optimizer.save, path), milliseconds(ACRO.load, path)
            print(
                f"{size:7} results: {path.stat().st_size / 1e6:5.2f} MB, save {save}, load {load}"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
