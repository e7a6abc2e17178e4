"""The results as data: `runs.csv`, and the competition's checkpoint tables."""

import csv
import re
from pathlib import Path

from acro_asktell.cec.report.results import Results

RUN_COLUMNS = ("function", "variant", "run", "seed", "evaluations", "error")


def write_runs(results: Results, path: Path) -> None:
    """One row a run. Times are left out, so that equal races give equal files."""
    protocol = results.protocol
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("suite", "dimension", *RUN_COLUMNS))
        for run in results.runs:
            values = (getattr(run, column) for column in RUN_COLUMNS)
            writer.writerow((protocol.suite, protocol.dimension, *values))


def write_checkpoints(results: Results, folder: Path) -> None:
    """VARIANT_FUNCTION_DIMENSION.txt, with a row for each checkpoint and a column for each run."""
    protocol = results.protocol
    folder.mkdir(exist_ok=True)
    for (function, variant), runs in results.cells.items():
        traces = [dict(run.trace) for run in runs]
        rows = [[f"{trace[mark]:.8e}" for trace in traces] for mark in protocol.checkpoints()]
        if protocol.rules.tables_end_with_evaluations:
            rows.append([str(run.evaluations) for run in runs])
        name = re.sub(r"[^\w.+-]", "-", variant)
        path = folder / f"{name}_{function}_{protocol.dimension}.txt"
        path.write_text("".join(" ".join(row) + "\n" for row in rows), "ascii")
