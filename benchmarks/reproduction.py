"""Refresh the tables and figures of docs/reproduction.md from a race under the paper's protocol.

    python benchmarks/reproduction.py results/paper-30d

It rewrites what stands between each `<!-- NAME -->` and `<!-- /NAME -->`, and nothing else.
"""

import argparse
import re
import tempfile
from pathlib import Path
from statistics import fmean

from acro_asktell.cec import report
from acro_asktell.cec.contenders import PUBLISHED
from acro_asktell.cec.folder import Folder
from acro_asktell.cec.report import markdown as md
from acro_asktell.cec.report import plots, published, reproduction, sections
from acro_asktell.cec.report.results import Results

DOCS = Path(__file__).parents[1] / "docs"
FUNCTIONS = 24
CLAIMED_BEST = 14  # The functions on which the paper finds an ACRO variant best.
ACRO_VARIANTS = [variant for variant in PUBLISHED if variant.startswith("ACRO")]
CRO_VARIANTS = [variant for variant in PUBLISHED if variant not in ACRO_VARIANTS]


def summary(seven: Results) -> str:
    """How much was run, and every function on which ACRO/BP misses the paper."""
    runs = min(map(len, seven.cells.values()))
    minutes = sum(run.seconds for run in seven.runs) / 60
    ratios = {f: published.ratio(seven, f, "ACRO/BP") for f in seven.functions}
    misses = []
    for function in (f for f, ratio in ratios.items() if ratio > published.FACTOR):
        errors, theirs = seven.errors(function, "ACRO/BP"), published.table_v()[function, "ACRO/BP"]
        figures = map(md.number, (errors.mean(), errors.min(), theirs))
        misses.append([seven.protocol.rules.label(function), *figures, f"{ratios[function]:,.1f}"])
    header = ["ACRO/BP misses", "Our mean", "Our best run", "Table V", "Times worse"]
    return md.blocks(
        f"Each of the seven variants made **{runs} runs** on each of the {FUNCTIONS} functions, "
        f"where the paper made 51. That took {minutes:.0f} minutes of processor time.",
        f"ACRO/BP is no more than {published.FACTOR:g} times worse than the paper on "
        f"**{FUNCTIONS - len(misses)} of {FUNCTIONS}** functions.",
        md.table(header, misses) if misses else "",
    )


def verdicts(seven: Results) -> str:
    def best_on(rivals: list[str]) -> int:
        ours, theirs = (seven.only(side).means().min(axis=1) for side in (ACRO_VARIANTS, rivals))
        return int((ours < theirs).sum())

    def verdict(holds: bool) -> str:
        return "confirmed" if holds else "not confirmed"

    ranks = dict(zip(seven.variants, seven.ranks().mean(axis=0), strict=True))
    acro, cro = (fmean(map(ranks.__getitem__, side)) for side in (ACRO_VARIANTS, CRO_VARIANTS))
    best = best_on(CRO_VARIANTS)
    return md.blocks(
        f"**ACRO is ahead of CRO overall: {verdict(acro < cro)}**, by each family's mean rank. "
        f"The best single variant is {min(ranks, key=ranks.__getitem__)}.",
        f"**ACRO is best on {CLAIMED_BEST} of {FUNCTIONS}: {verdict(best >= CLAIMED_BEST)}.** "
        f"Here it is best on {best}, "
        f"or on {best_on([v for v in CRO_VARIANTS if v != 'CRO/D'])} if CRO/D, "
        "which we do not reproduce, is left out.",
        reproduction.claims(seven),
    )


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


def image(name: str) -> str:
    return f"![{name}](images/cec-{name}.png)"


def main() -> None:
    parser = argparse.ArgumentParser(description="Refresh docs/reproduction.md from a race.")
    parser.add_argument("folder", type=Path)
    results = report.read(Folder(parser.parse_args().folder)).only([*PUBLISHED, "auto"])
    seven = results.only(PUBLISHED)
    if not published.is_comparable(seven.protocol) or len(seven.cells) < FUNCTIONS * len(PUBLISHED):
        parser.error("the race must have every published variant and function, at full length")

    parts = {
        "summary": summary(seven),
        "agreement": md.blocks(reproduction.agreement(seven), image("table-v")),
        "means": reproduction.side_by_side(seven),
        "claims": verdicts(seven),
        "ranks": md.blocks(sections.ranking(seven), sections.head_to_head(seven)),
        "auto": auto_section(results),
        "plots": md.blocks(image("comparison"), image("convergence")),
    }
    path = DOCS / "reproduction.md"
    page = re.sub(
        r"(<!-- (\w+) -->).*?(<!-- /\2 -->)",
        lambda region: md.blocks(region[1], parts[region[2]], region[3]),
        path.read_text("utf-8"),
        flags=re.DOTALL,
    )
    path.write_text(page, "utf-8")
    (DOCS / "images").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        complete = results if len(results.shared) == FUNCTIONS else seven
        for name in plots.draw(complete, Path(scratch)):
            (DOCS / "images" / f"cec-{name}").write_bytes(Path(scratch, name).read_bytes())


if __name__ == "__main__":
    main()
