"""`acro bench`: race variants on a benchmark suite."""

import argparse
import re
from itertools import chain
from typing import Any

DESCRIPTION = """\
Race variants on a benchmark suite, and write tables, a report and plots. Whatever is left out
follows the suite's own protocol. Each run is saved as it finishes, so after an interruption the
same command continues."""
EXAMPLE = "example: acro bench paper --functions 1,15 --variants ACRO/BP --runs 2 --out race"


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "bench",
        help="reproduce the paper, or race variants on a CEC suite",
        description=DESCRIPTION,
        epilog=EXAMPLE,
    )
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("suite", nargs="?", help="paper, cec2013, cec2017 or cec2022")
    what.add_argument("--report", metavar="DIR", help="run nothing: report what DIR holds so far")
    option = parser.add_argument
    option("--out", metavar="DIR", help="the folder for the results (default: under results/)")
    option("--functions", metavar="LIST", type=_ranges, help="such as 1,3,10-15 (default: all)")
    option(
        "--variants",
        metavar="LIST",
        type=_names,
        help="such as auto,ACRO/BP,CMA: ours, or Nevergrad's (default: the seven published)",
    )
    option("--runs", metavar="N", type=int, help="runs of each variant on each function")
    option("--dimension", metavar="D", type=int, help="default: 30, or 10 for cec2022")
    option("--budget", metavar="N", type=int, help="evaluations a run")
    option("--seed", metavar="N", type=int, default=0, help="picks another set of runs")
    option("--quick", action="store_true", help="a small part of the suite: about a minute")
    option("--add", action="store_true", help="add functions, variants or runs to a used folder")
    option("--workers", metavar="N", type=int, help="processes (default: one a core)")
    option("--data", metavar="DIR", help="a folder of the official CEC 2013 data files")
    option("--quiet", action="store_true", help="show no estimate and no progress bar")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from acro_asktell import cec  # Here, so that the other commands start fast.

    if args.report is not None:
        print(cec.write_report(args.report))
        return
    try:
        cec.bench(
            args.suite,
            out=args.out,
            functions=None if args.functions is None else chain.from_iterable(args.functions),
            variants=args.variants,
            runs=args.runs,
            dimension=args.dimension,
            budget=args.budget,
            seed=args.seed,
            quick=args.quick,
            add=args.add,
            workers=args.workers,
            data=args.data,
            progress=not args.quiet,
        )
    except KeyboardInterrupt:
        raise KeyboardInterrupt("finished runs are saved, and the same command continues") from None


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _ranges(text: str) -> list[range]:
    """Ranges stay lazy, so that an absurd one is refused at its first bad number."""
    ranges = []
    for part in _names(text):
        match = re.fullmatch(r"(\d+)(?:-(\d+))?", part)
        numbers = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
        if not numbers:
            raise argparse.ArgumentTypeError(f"{part!r} is not a number or a range like 10-15")
        ranges.append(numbers)
    return ranges
