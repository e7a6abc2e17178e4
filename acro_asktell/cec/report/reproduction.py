"""The sections of the report that hold a race under the paper's protocol against the paper."""

import numpy as np

from acro_asktell.cec.contenders import PUBLISHED
from acro_asktell.cec.functions import Array
from acro_asktell.cec.report import markdown as md
from acro_asktell.cec.report.published import FACTOR, ratio, table_v, variants_in
from acro_asktell.cec.report.ranks import ranks_of
from acro_asktell.cec.report.results import Results


def agreement(results: Results) -> str:
    """For each published variant, where our mean is far from the paper's."""
    rows = []
    for variant in variants_in(results):
        ratios = {f: ratio(results, f, variant) for f in results.functions_of(variant)}
        worse = [function for function, value in ratios.items() if value > FACTOR]
        better = [function for function, value in ratios.items() if value < 1 / FACTOR]
        kept = f"{len(ratios) - len(worse)} of {len(ratios)}"
        rows.append([variant, kept, md.functions(worse), md.functions(better)])
    times = f"{FACTOR:g} times"
    header = ["Variant", f"At most {times} worse", f"Over {times} worse", f"Over {times} better"]
    return md.table(header, rows)


def side_by_side(results: Results) -> str:
    """Table V's layout, with our mean and the paper's in each cell."""
    rows = [
        [f"f{function}", *(_cell(results, function, variant) for variant in results.variants)]
        for function in results.functions
    ]
    return md.blocks(
        f"Our mean error, then Table V's in brackets. Bold is over {FACTOR:g} times worse.",
        md.table(["", *map(md.text, results.variants)], rows),
    )


def _cell(results: Results, function: int, variant: str) -> str:
    if (function, variant) not in results.cells:
        return md.MISSING
    ours = md.number(results.mean(function, variant))
    if (function, variant) not in table_v():
        return ours
    if ratio(results, function, variant) > FACTOR:
        ours = f"**{ours}**"
    return f"{ours} ({md.number(table_v()[function, variant])})"


def claims(results: Results) -> str:
    """ACRO against CRO, worked out alike from our means and from the paper's."""
    seven = results.only(PUBLISHED)
    if len(seven.variants) < len(PUBLISHED) or not seven.shared:
        return ""
    theirs = np.array([[table_v()[f, variant] for variant in PUBLISHED] for f in seven.shared])
    measures = (
        "Mean rank of the ACRO variants",
        "Mean rank of the CRO variants",
        "Functions where an ACRO variant is best",
        "Functions where a CRO variant is best",
        "Functions where they tie for best",
    )
    rows = zip(measures, _standing(seven.means()), _standing(theirs), strict=True)
    return md.table(["Among the seven published variants", "Here", "Table V"], rows)


def _standing(means: Array) -> list[str]:
    adaptive = np.array([variant.startswith("ACRO") for variant in PUBLISHED])
    ranks = ranks_of(means)
    acro, cro = means[:, adaptive].min(axis=1), means[:, ~adaptive].min(axis=1)
    return [
        *(f"{ranks[:, side].mean():.2f}" for side in (adaptive, ~adaptive)),
        *(str(outcome.sum()) for outcome in (acro < cro, cro < acro, acro == cro)),
    ]
