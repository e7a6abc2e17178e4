"""Refresh the tables and figures of docs/reproduction.md from a race under the paper's protocol.

    python benchmarks/reproduction.py results/paper-30d

It rewrites what stands between each `<!-- NAME -->` and `<!-- /NAME -->`, and nothing else.
"""

import argparse
import re
import tempfile
from pathlib import Path

from acro_asktell.cec import report
from acro_asktell.cec.contenders import PUBLISHED
from acro_asktell.cec.folder import Folder
from acro_asktell.cec.report import markdown as md
from acro_asktell.cec.report import plots, published, reproduction, sections
from acro_asktell.cec.report.results import Results

DOCS = Path(__file__).parents[1] / "docs"
FUNCTIONS = 24


def auto_section(results: Results) -> str:
    """`auto` beside the published variants, on as many functions as it has run."""
    if "auto" not in results.variants:
        return "`auto` has not been run under this protocol."
    rows = []
    for function in results.functions_of("auto"):
        auto = results.mean(function, "auto")
        best, name = min((results.mean(function, variant), variant) for variant in PUBLISHED)
        theirs = min(published.table_v()[function, variant] for variant in PUBLISHED)
        verdict = "ahead" if auto < best else "level" if auto == best else "**behind**"
        means = map(md.number, (auto, results.mean(function, "ACRO/BP")))
        label, rival = results.protocol.rules.label(function), f"{md.number(best)} ({name})"
        rows.append([label, *means, rival, verdict, md.number(theirs)])
    header = ["Mean error", "auto", "ACRO/BP", "Best of the seven", "auto is", "Best in Table V"]
    return md.blocks(sections.ranking(results), md.table(header, rows))


def main() -> None:
    parser = argparse.ArgumentParser(description="Refresh docs/reproduction.md from a race.")
    parser.add_argument("folder", type=Path)
    results = report.read(Folder(parser.parse_args().folder)).only([*PUBLISHED, "auto"])
    seven = results.only(PUBLISHED)
    if not published.is_comparable(seven.protocol) or len(seven.cells) < FUNCTIONS * len(PUBLISHED):
        parser.error("the race must have every published variant and function, at full length")

    parts = {
        "agreement": reproduction.agreement(seven),
        "means": reproduction.side_by_side(seven),
        "claims": reproduction.claims(seven),
        "ranks": md.blocks(sections.ranking(seven), sections.head_to_head(seven)),
        "auto": auto_section(results),
    }
    path = DOCS / "reproduction.md"
    page = re.sub(
        r"(<!-- (\w+) -->).*?(<!-- /\2 -->)",
        lambda region: md.blocks(region[1], parts[region[2]], region[3]),
        path.read_text("utf-8"),
        flags=re.DOTALL,
    )
    path.write_text(page, "utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        complete = results if len(results.shared) == FUNCTIONS else seven
        for name in plots.draw(complete, Path(scratch)):
            (DOCS / "images" / f"cec-{name}").write_bytes(Path(scratch, name).read_bytes())


if __name__ == "__main__":
    main()
