"""Refresh the tables and figures of docs/reproduction.md from a race under the paper's protocol.

    python benchmarks/reproduction.py results/paper-30d

It rewrites what stands between each `<!-- NAME -->` and `<!-- /NAME -->`, and nothing else.
"""

import argparse
import re
import shutil
from pathlib import Path
from statistics import fmean

from acro_asktell.cec import report
from acro_asktell.cec.contenders import PUBLISHED
from acro_asktell.cec.folder import Folder
from acro_asktell.cec.report import markdown as md
from acro_asktell.cec.report import published, reproduction
from acro_asktell.cec.report.results import Results

DOCS = Path(__file__).parents[1] / "docs"
FUNCTIONS = 24
CLAIMED_BEST = 14  # The functions on which the paper finds an ACRO variant best.
ACRO_VARIANTS = [variant for variant in PUBLISHED if variant.startswith("ACRO")]
CRO_VARIANTS = [variant for variant in PUBLISHED if variant not in ACRO_VARIANTS]


def summary(seven: Results) -> str:
    """How much was run, and every function on which ACRO/BP misses the paper."""
    runs = min(map(len, seven.cells.values()))
    ratios = {f: published.ratio(seven, f, "ACRO/BP") for f in seven.functions}
    misses = []
    for function in (f for f, ratio in ratios.items() if ratio > published.FACTOR):
        errors, theirs = seven.errors(function, "ACRO/BP"), published.table_v()[function, "ACRO/BP"]
        figures = map(md.number, (errors.mean(), errors.min(), theirs))
        misses.append([seven.protocol.rules.label(function), *figures, f"{ratios[function]:,.1f}"])
    header = ["ACRO/BP misses", "Our mean", "Our best run", "Table V", "Times worse"]
    return md.blocks(
        f"Each of the seven variants made **{runs} runs** on each of the {FUNCTIONS} functions, "
        "where the paper made 51.",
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


def image(name: str) -> str:
    return f"![{name}](images/cec-{name}.png)"


def main() -> None:
    parser = argparse.ArgumentParser(description="Refresh docs/reproduction.md from a race.")
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    seven = report.read(Folder(folder)).only(PUBLISHED)
    if not published.is_comparable(seven.protocol) or len(seven.cells) < FUNCTIONS * len(PUBLISHED):
        parser.error("the race must have every published variant and function, at full length")

    parts = {
        "summary": summary(seven),
        "agreement": md.blocks(reproduction.agreement(seven), image("table-v")),
        "claims": verdicts(seven),
    }
    path = DOCS / "reproduction.md"
    page = re.sub(
        r"(<!-- (\w+) -->).*?(<!-- /\2 -->)",
        lambda region: md.blocks(region[1], parts[region[2]], region[3]),
        path.read_text("utf-8"),
        flags=re.DOTALL,
    )
    path.write_text(page, "utf-8")
    for name in "table-v.png", "comparison.png":
        shutil.copy(folder / name, DOCS / "images" / f"cec-{name}")


if __name__ == "__main__":
    main()
