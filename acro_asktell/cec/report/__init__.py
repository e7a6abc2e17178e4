"""From a folder's journal to its tables, report and plots."""

import warnings
from importlib.util import find_spec
from pathlib import Path

from acro_asktell.cec.folder import Folder
from acro_asktell.cec.functions.data import INSTALL
from acro_asktell.cec.report import markdown as md
from acro_asktell.cec.report import published, reproduction, sections, tables
from acro_asktell.cec.report.results import Results

REPORT = "report.md"


def read(folder: Folder) -> Results:
    protocol, selections = folder.settings()
    return Results(protocol, folder.runs(), [v for chosen in selections for v in chosen.variants])


def write(folder: Folder) -> Path:
    """Write everything that derives from the journal, and return the report's path."""
    results = read(folder)
    if not results.runs:
        raise ValueError(f"{folder.path} has no finished run to report yet")
    tables.write_runs(results, folder.path / "runs.csv")
    tables.write_checkpoints(results, folder.path / "checkpoints")
    asked = {task for selection in folder.settings()[1] for task in selection.tasks()}
    page = md.blocks(
        sections.heading(results, len(asked)),
        md.blocks("## Ranks", sections.ranking(results)),
        md.blocks("## Head to head", sections.head_to_head(results)),
        _against_the_paper(results),
        md.blocks("## Errors", sections.errors(results)),
        md.blocks("## Plots", _plots(results, folder.path)),
    )
    path = folder.path / REPORT
    path.write_text(page + "\n", "utf-8")
    return path


def _against_the_paper(results: Results) -> str:
    if not (published.is_comparable(results.protocol) and published.variants_in(results)):
        return ""
    return md.blocks(
        "## Against Table V of the paper",
        reproduction.agreement(results),
        reproduction.claims(results),
        reproduction.side_by_side(results),
    )


def _plots(results: Results, path: Path) -> str:
    if find_spec("matplotlib") is None:
        message = f"No plots, since matplotlib is missing: {INSTALL} and repeat the command."
        warnings.warn(message, stacklevel=1)
        return message
    from acro_asktell.cec.report import plots

    return md.blocks(*(f"![{Path(name).stem}]({name})" for name in plots.draw(results, path)))
